"""Stencils, elementary functions, interpolation and map projections."""
