"""Reads analyses, parent runs and terrain into one form."""

from arpspy.preparation.sources.columns import Columns, Source

__all__ = ["Columns", "Source"]
