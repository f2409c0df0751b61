"""Exact solutions. None of them imports the model."""
