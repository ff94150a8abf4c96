# What the images here were compiled from, in format 1. They are never written again: every release must load them and
# find in text.txt the matches that are listed for their report. Each is named for the engine that it was forced to use
# and its report. Those of `--report ends` lack the rules that need a start.

animal = "he"
animal = "she"
animal = "hers"
twice  = "he"
road   = "route"            : word
road   = "route 6"          : word
unit   = "kelvin"           : ignore-case
greek  = "ΟΔΟΣ"             : ignore-case
shout  = "stop"             : ignore-ascii-case
swap   = "colo" "u"? "r"    : replace "hue"
wide   = "x" [é語a-c]{1,2} ("y" | "zz")
site   = dna "GANTC"        : both-strands
arrow  = dna "GGTCTC"       : both-strands
start  = prosite "<M-K"
end    = prosite "K-L-[G>]"
bytes  = hex "4D 5A [1-2] 5?"
