"""Validation cases: each is a shipped input, a measurement and its pass criteria."""
