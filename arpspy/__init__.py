"""A nonhydrostatic atmosphere model that runs ARPS input files."""
