"""Solar and terrestrial radiation."""
