"""Coordinates, metrics, this process's tile, and the arrays that live on it."""
