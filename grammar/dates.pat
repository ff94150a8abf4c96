# Dates as people write them.
#   fossick scan grammar/dates.pat minutes.txt --match longest

let year  = [12] [0-9]{3}
let month = "0" [1-9] | "1" [0-2]
let day   = "0" [1-9] | [12] [0-9] | "3" [01]
let name  = (
    "Jan" "uary"? | "Feb" "ruary"? | "Mar" "ch"? | "Apr" "il"? | "May" | "Jun" "e"? | "Jul" "y"?
    | "Aug" "ust"? | "Sep" ("t" | "tember")? | "Oct" "ober"? | "Nov" "ember"? | "Dec" "ember"?
)

iso     = year "-" month "-" day                  : word
dotted  = day "." month "." year                  : word
written = (day | [1-9]) " " name " " year         : word
written = name " " (day | [1-9]) ", " year        : word
