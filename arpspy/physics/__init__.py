"""Clouds and turbulence, one scheme to a file."""
