"""The two-moment microphysics of Morrison et al. (2005, 2009) and Bryan and Morrison (2012)."""
