"""Passive tracers."""
