"""The ground under the air: the surface layer, soil and vegetation, and sunshine."""
