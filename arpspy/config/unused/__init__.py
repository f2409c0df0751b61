"""Notices of keys, and of elements of arrays, that are given but have no effect in a run."""
