# Places that a guide RNA can target: the protospacer, with the enzyme's PAM beside it.
#   fossick scan grammar/crispr.pat gene.fa --format bed

let base = dna "N"

SpCas9 = base{20} dna "NGG"    : both-strands
SaCas9 = base{21} dna "NNGRRT" : both-strands
Cas12a = dna "TTTV" base{23}   : both-strands
