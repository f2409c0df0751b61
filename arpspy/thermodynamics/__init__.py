"""Moist thermodynamics, on numpy arrays and at one point of a kernel."""
