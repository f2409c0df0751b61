"""Makes the files that a real-weather run starts from and is forced by."""
