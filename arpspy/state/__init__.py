"""The field table, the model state, and the interface that every process implements."""
