"""A family of runs from one input, each in a folder of its own, with a summary of them all."""
