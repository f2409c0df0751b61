"""Reads analyses, parent runs and terrain into one form."""

from arpspy.preprocessing.preparation.sources.columns import DataSource, SourceColumns
from arpspy.preprocessing.preparation.sources.opening import open_source
from arpspy.preprocessing.preparation.sources.terrain import (
    TerrainFile,
    open_terrain,
    terrain_paths,
)

__all__ = [
    "DataSource",
    "SourceColumns",
    "TerrainFile",
    "open_source",
    "open_terrain",
    "terrain_paths",
]
