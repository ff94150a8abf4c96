# What the images named rules.* were compiled from. Like all files here, it is never written again.

plain    = "gold"
shout    = "stop"                        : ignore-ascii-case
unit     = "kelvin"                      : ignore-case
road     = "route"                       : word
token    = /\b(?:ak|as)_[a-z0-9]{4,12}\b/ : replace "<token>"
mail     = /[\w.]{1,9}@[a-z]{2,9}(?:\.[a-z]{2,3}){1,3}/
inner    = /(?:é|ab){1,9}\b-\B-x/
opening  = /\Afirst|last\z/
heading  = /^# [A-Z]+$/                  : max-repeat 20
halves   = /\<tin\>|\b{start-half}ore\b{end-half}/
long-run = /\p{Greek}{5,6}/
number   = [0-9]{3}                      : boundary [0-9]
whole    = "a line"                      : boundary line
city     = "上海"                         : boundary prose
host     = "a.org"                       : boundary domain
site     = dna "GGTCTCNA"                : both-strands
bytes    = hex "4D 5A [1-40] 5?"
