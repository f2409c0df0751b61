"""Figures from history files."""
