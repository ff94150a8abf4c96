# What the images named few.* were compiled from.

word = "gold" : ignore-case
word = "stop" : ignore-case
word = "kelvin" : ignore-case
word = "route" : ignore-case
word = "café" : ignore-case
