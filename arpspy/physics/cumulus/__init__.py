"""Rain from clouds that are too small for the grid: the scheme of Kuo (1965, 1974)."""
