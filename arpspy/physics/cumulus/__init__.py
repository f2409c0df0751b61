"""Cumulus parameterization after Kuo (1965, 1974), and grid-scale condensation."""
