"""The acoustic (small) time steps of the split-explicit scheme."""
