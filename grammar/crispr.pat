# Places that a guide RNA can target, and places where one guide may cut by mistake.
#   fossick scan grammar/crispr.pat gene.fa --format bed

let base = dna "N"

# Any protospacer, with the enzyme's PAM beside it.
SpCas9 = base{20} dna "NGG"    : both-strands
SaCas9 = base{21} dna "NNGRRT" : both-strands
Cas12a = dna "TTTV" base{23}   : both-strands

# A guide for SpCas9 against human EMX1, with its off-targets. The PAM must be exact, and BED's score is the mismatches.
EMX1 = dna "GAGTCCGAGCAGAAGAAGAA NGG" : both-strands, mismatches 3, exact-last 3
