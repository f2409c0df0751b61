"""Surface fluxes: prescribed, or from a land-surface model."""
