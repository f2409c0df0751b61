"""Lateral, top and bottom boundary conditions."""
