# Words that flag a support ticket. A list takes its rule's label and attributes.
#   fossick count grammar/keywords.pat tickets/ --by pattern

urgent   = list "keywords.txt"                    : ignore-case, word
billing  = "refund" ("s" | "ed")?                 : ignore-case, word
billing  = "charge" "-"? "back"                   : ignore-case, word
leaving  = "cancel" ("led" | "ed" | "lation")?    : ignore-case, word
