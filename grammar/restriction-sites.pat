# Restriction sites that cloning often has to avoid.
#   fossick scan grammar/restriction-sites.pat plasmid.fa --format bed

# A palindrome reads the same on both strands, so one strand finds each site once.
BamHI   = dna "GGATCC"
EcoRI   = dna "GAATTC"
HindIII = dna "AAGCTT"
NotI    = dna "GCGGCCGC"
PstI    = dna "CTGCAG"
XhoI    = dna "CTCGAG"
SfiI    = dna "GGCCNNNNNGGCC"

# The enzymes of Golden Gate assembly have a direction.
BsaI    = dna "GGTCTC"  : both-strands
BsmBI   = dna "CGTCTC"  : both-strands
SapI    = dna "GCTCTTC" : both-strands
