"""The MPI processes that share a run, and their messages."""
