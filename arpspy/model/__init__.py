"""The model: it owns the state and steps it. It reads no file and prints nothing."""
