"""Makes the initial and lateral boundary files of a real-data run or a one-way nest."""
