"""The dynamical core, one process to a file."""
