"""Advection of momentum and scalars, with its flux limiters."""
