"""The skill of a run against stations, a gridded field or another run."""
