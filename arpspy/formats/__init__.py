"""File formats at the level of bytes: classic NetCDF, and the files of Fortran ARPS."""
