"""The layout of classic NetCDF, which the files of a run share with those of ARPS."""

from arpspy.classic import RECORD_COUNT_OFFSET, Bytes, Layout, Values, Variable, encoded

__all__ = ["RECORD_COUNT_OFFSET", "Bytes", "Layout", "Values", "Variable", "encoded"]
