"""Initial and boundary data from analyses, and conversion between file formats."""
