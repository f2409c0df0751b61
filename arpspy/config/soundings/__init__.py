"""The formats of soundings, one to a file. `reading` tells them apart."""
