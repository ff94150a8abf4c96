# Well-known protein motifs, in PROSITE's notation.
#   fossick scan grammar/protein-motifs.pat proteome.faa

n-glycosylation = prosite "N-{P}-[ST]-{P}"
cell-attachment = prosite "R-G-D"
p-loop          = prosite "[AG]-x(4)-G-K-[ST]"
leucine-zipper  = prosite "L-x(6)-L-x(6)-L-x(6)-L"
c2h2-finger     = prosite "C-x(2,4)-C-x(12)-H-x(3,5)-H"

# `>` holds only at the end of the protein.
er-retention    = prosite "[KH]-D-E-L>"
