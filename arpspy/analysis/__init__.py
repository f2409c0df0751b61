"""Diagnostics computed from history files."""
