# What the images named spellings.* were compiled from.

all     = "Müller 上海" : ignore-case, ignore-form, ignore-accents, ignore-spacing, also-utf16, boundary prose
form    = "café"       : ignore-form
accents = "resume"     : ignore-accents
spacing = "New York"   : ignore-spacing
wide    = "gold"       : also-utf16
