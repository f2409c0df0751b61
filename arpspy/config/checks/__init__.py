"""Checks that take several options together."""
