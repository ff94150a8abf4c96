# What the images named word.* were compiled from.

metal = "gold"
