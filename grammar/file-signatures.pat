# The first bytes of common formats, to find files inside a disk image or a firmware.
#   fossick scan grammar/file-signatures.pat firmware.bin

png  = hex "89 50 4E 47 0D 0A 1A 0A"
jpeg = hex "FF D8 FF E? [2] 4A 46 49 46 00"
webp = "RIFF" hex "[4]" "WEBP"
elf  = hex "7F 45 4C 46 0? 0? 01"
pdf  = "%PDF-" [12] "." [0-9]
exe  = hex "4D 5A [62-1022] 50 45 00 00"
