"""A case: an input file with all that it names, read and checked."""
