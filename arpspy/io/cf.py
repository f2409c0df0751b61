"""What the CF conventions ask of a history's attributes, whether a run or ARPS made its fields."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from arpspy.formats.netcdf3 import Variable
from arpspy.numerics.arrays import Field
from arpspy.version import __version__

FORMAT = 1  # of the layout of histories and time series
MEANINGS = {
    "z": "height above sea level, on flat ground,",
    "y": "distance from the south side",
    "x": "distance from the west side",
}
TRUE_HEIGHTS: dict[tuple[str, ...], str] = {("z", "y", "x"): "height", ("z_stag", "y", "x"): "zp"}


def file_attributes(title: str, source: str, comment: str) -> dict[str, Any]:
    """`history` has no date, so that a run always gives the same bytes."""
    texts = {
        "Conventions": "CF-1.8",
        "title": title.strip(),
        "source": source,
        "history": f"Written by arpspy {__version__}",
        "comment": comment,
        "arpspy_version": __version__,
    }
    return {name: text for name, text in texts.items() if text} | {
        "arpspy_format": np.int32(FORMAT)
    }


def field_attributes(unit: str, description: str, standard_name: str = "") -> dict[str, str]:
    attributes = {"units": unit, "long_name": description}
    if standard_name:
        attributes["standard_name"] = standard_name
    if standard_name == "altitude":
        attributes["positive"] = "up"
    return attributes


def height_link(
    name: str, dimensions: Sequence[Any], attributes: Mapping[Any, Any]
) -> dict[str, str]:
    """Adds the true height to a field's auxiliary coordinates. None is stored at u and v points."""
    height = TRUE_HEIGHTS.get(tuple(dimensions[-3:]), name)
    if height == name:
        return {}
    return {"coordinates": f"{height} {attributes.get('coordinates', '')}".strip()}


def time_variable(start: str) -> Variable:
    attributes = field_attributes(f"seconds since {start}", "time", "time")
    attributes |= {"calendar": "proleptic_gregorian", "axis": "T"}
    return Variable("time", ("time",), np.float64, attributes)


def coordinate(name: str, values: Field, on_map: bool) -> Variable:
    """A grid mapping admits one x and one y, which are those of the centres.

    So on a map the faces are placed by their own latitudes and longitudes, and marked as axes in
    Unidata's way: CF's `axis`, without a standard name, would be taken for a longitude or latitude.
    """
    axis, faces = name[0], name.endswith("_stag")
    attributes = field_attributes(
        "m", f"{MEANINGS[axis]} of cell {'faces' if faces else 'centres'}"
    )
    if axis == "z":
        attributes |= {"axis": "Z", "positive": "up"}
    elif faces and on_map:
        attributes["_CoordinateAxisType"] = f"Geo{axis.upper()}"
    else:
        attributes |= {"axis": axis.upper(), "standard_name": f"projection_{axis}_coordinate"}
    return Variable(name, (name,), np.float64, attributes, lambda: values)
