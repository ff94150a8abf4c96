# What the images named mismatches.* were compiled from.

name  = "kelvin"           : mismatches 1, exact-first 1
guide = dna "ACGTTGCAGGNGG" : mismatches 2, exact-last 3, both-strands
exact = dna "GGTCTC"       : mismatches 0
