"""Input: the option table, the namelist and sounding readers, and their checks."""
