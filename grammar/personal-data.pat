# Personal data that is known by its shape.
#   fossick replace grammar/personal-data.pat export.csv
#
# No check digit is tested, so some other numbers are hidden too. Names have no shape: give them a rule of their own,
#   name = list "names.txt" : ignore-case, ignore-accents, ignore-spacing, boundary prose

let digit = [0-9]
let octet = "25" [0-5] | "2" [0-4] digit | "1" digit{2} | [1-9]? digit
let gap   = [ .\-]

email = /[A-Za-z0-9._%+-]{1,64}@(?:[A-Za-z0-9-]{1,63}\.){1,6}[A-Za-z]{2,24}/        : replace "<email>"

# `boundary [0-9]` keeps a rule out of longer numbers. Unlike `word`, it lets a letter touch the match.
card  = [2-6] digit{3} (gap? digit{4}){3}                                           : boundary [0-9], replace "<card>"
card  = "3" [47] digit{2} gap? digit{6} gap? digit{5}                               : boundary [0-9], replace "<card>"
iban  = [A-Z]{2} digit{2} (" "? [A-Z0-9]{4}){2,7} " "? [A-Z0-9]{1,4}                : boundary [0-9], replace "<iban>"
ssn   = digit{3} "-" digit{2} "-" digit{4}                                          : boundary [0-9], replace "<ssn>"
ipv4  = octet ("." octet){3}                                                        : boundary [0-9], replace "<ip>"
phone = "+" [1-9] (gap? "("? digit ")"?){6,13} gap? digit                           : boundary [0-9], replace "<phone>"
phone = ("(" digit{3} ") " | digit{3} gap) digit{3} gap digit{4}                    : boundary [0-9], replace "<phone>"
