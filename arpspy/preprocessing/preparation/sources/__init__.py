"""Reads analyses, parent runs and terrain into one form."""

from arpspy.preprocessing.preparation.sources.columns import Columns, Source
from arpspy.preprocessing.preparation.sources.opening import open_source
from arpspy.preprocessing.preparation.sources.terrain import Terrain, open_terrain

__all__ = ["Columns", "Source", "Terrain", "open_source", "open_terrain"]
