"""The files of Fortran ARPS, in NetCDF and in unformatted binary."""
