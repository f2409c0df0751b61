"""Subgrid turbulence: the closures that give an eddy viscosity, and the mixing that it does."""
