"""Fluxes at the ground that are given outright, and how any surface flux enters the air."""
