"""Subgrid turbulence: Smagorinsky and TKE closures, the PBL height, and turbulent mixing."""
