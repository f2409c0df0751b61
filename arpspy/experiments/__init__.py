"""Families of runs: parameter sweeps and factor separation."""
