# The patterns of interface.c.
gold      = "gold"
goldstone = "goldstone"
stone     = "stone"
site      = dna "GGTCTC" : both-strands
