"""The base state and the state from which a run starts."""
