"""Converts between RUN.nc and ARPS's files, and between ARPS's two formats."""
