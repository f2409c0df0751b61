"""ARPS's history files as a lazy Dataset, laid out like RUN.nc."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from arpspy.analysis.arps_file_set import FileSet, find_file_set, logged_heights
from arpspy.analysis.interpolation import midpoints
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.formats.arps_files.variables import SPECIES, TABLE
from arpspy.io.arps_content import FLUXES, RADIATION
from arpspy.io.cf import coordinate, field_attributes, file_attributes, height_link, time_variable
from arpspy.model.registry import all_fields
from arpspy.numerics.projection import georeference, place_map
from arpspy.physics.microphysics import species_map
from arpspy.thermodynamics import moist_air

SPECS = {spec.history_name: spec for spec in (*all_fields(), *species_map.BUILT_IN)}
FILE_ATTRIBUTES = ("Conventions", "Title", "History", "FMTVER", "PACKED", "nzsoil", "nstyp")


class SignedVariable(NamedTuple):
    name: str
    sign: int = 1
    leading: tuple[int, ...] = ()  # the soil's type and level


def _same_name(*names: str) -> dict[str, list[list[SignedVariable]]]:
    return {name.lower(): [[SignedVariable(name.upper())]] for name in names}


def _total(name: str) -> list[list[SignedVariable]]:
    return [[SignedVariable(name)], [SignedVariable(f"{name}PRT"), SignedVariable(f"{name}BAR")]]


def _perturbation(name: str) -> list[list[SignedVariable]]:
    return [
        [SignedVariable(f"{name}PRT")],
        [SignedVariable(name), SignedVariable(f"{name}BAR", -1)],
    ]


# For each field of RUN.nc, the sums of ARPS's variables that give it, the best first.
TIME_DEPENDENT = {
    **{name.lower(): _total(name) for name in ("U", "V", "PT", "P", "QV")},
    "w": [[SignedVariable("W")], [SignedVariable("WPRT")]],
    "ptprt": _perturbation("PT"),
    "pprt": _perturbation("P"),
    **_same_name(*SPECIES, "tke", "kmh", "kmv", "rainc", "snowdpth", "radfrc", *RADIATION),
    "rain": [[SignedVariable("RAING"), SignedVariable("RAINC")]],
    "prcrate": [[SignedVariable("PRCRATE1")]],
    "prcratec": [[SignedVariable("PRCRATE3")]],
    "tsfc": [[SignedVariable("TSOIL", 1, (0, 0))]],
    "tdeep": [[SignedVariable("TSOIL", 1, (0, -1))]],
    "wetsfc": [[SignedVariable("QSOIL", 1, (0, 0))]],
    "wetdp": [[SignedVariable("QSOIL", 1, (0, -1))]],
    "wetcanp": [[SignedVariable("WETCANP", 1, (0,))]],
    **{name: [[SignedVariable(name.upper(), -1)]] for name in FLUXES},
}
TIME_INVARIANT = {
    **_same_name("ubar", "vbar", "ptbar", "pbar", "qvbar", "vegtyp", "lai", "roufns", "veg"),
    "soiltyp": [[SignedVariable("SOILTYP", 1, (0,))]],
}


def open_arps_history(path: Path) -> xr.Dataset:
    """The physical points. Only the heights and the base state are read at once."""
    file_set = find_file_set(path)
    first = file_set.records[0]
    attributes = {**file_set.fixed[-1].attributes, **first.attributes}
    history = _grid(file_set, attributes)
    history.update(dict(_fields(file_set)))
    if "qvbar" not in history:
        history["qvbar"] = _described(
            "qvbar", history["pbar"].dims, np.zeros(history["pbar"].shape)
        )
    pressure, theta, vapour = (history[name].values for name in ("pbar", "ptbar", "qvbar"))
    density = moist_air.dry_density(pressure, theta, vapour) * (1 + vapour)
    history["rhobar"] = _described("rhobar", history["pbar"].dims, density.astype(np.float32))
    if _on_map(attributes):
        _add_projection(history, attributes)
    if np.ptp(history["terrain"].values) > 0:
        for name, field in history.data_vars.items():
            field.attrs |= height_link(str(name), field.dims, field.attrs)
    comments = (attributes.get(f"cmnt{n + 1:02}", "") for n in range(attributes.get("nocmnt", 0)))
    history.attrs = file_attributes(
        str(attributes.get("RUNNAME", "")),
        f"ARPS's history {path.name}",
        "\n".join(filter(None, map(str.strip, comments))),
    ) | {name: value for name, value in attributes.items() if name not in FILE_ATTRIBUTES}
    history.encoding["source"] = str(path.absolute())
    return history


def _grid(file_set: FileSet, attributes: dict[str, Any]) -> xr.Dataset:
    first = file_set.records[0]
    if holder := next((file for file in file_set.fixed if "ZP" in file), None):
        heights = holder.read("ZP", (slice(1, -1),) * 3)
        reference = float(holder.read("z_stag", 1))
    else:
        heights, reference = logged_heights(first)
    faces = {
        "z": _flat_levels(heights.astype(float), reference),
        "y": attributes["DY"] * np.arange(first.sizes.ny - 2),
        "x": attributes["DX"] * np.arange(first.sizes.nx - 2),
    }
    positions = {axis: midpoints(values, 0) for axis, values in faces.items()}
    positions |= {f"{axis}_stag": values for axis, values in faces.items()}
    axes = {
        name: (name, at, coordinate(name, at, _on_map(attributes)).attributes)
        for name, at in positions.items()
    }
    clock = time_variable(attributes["INITIAL_TIME"].replace("_", " ")).attributes
    axes["time"] = "time", np.array([file.seconds for file in file_set.records], float), clock
    fields = {
        "terrain": _described("terrain", ("y", "x"), heights[0]),
        "zp": _described("zp", ("z_stag", "y", "x"), heights),
        "height": _described("height", ("z", "y", "x"), midpoints(heights, 0)),
    }
    return xr.Dataset(fields, axes)


def _flat_levels(heights: NDArray[Any], reference: float) -> NDArray[Any]:
    """Each level's height is linear in the ground's, so two columns give it over flat ground."""
    columns = heights.reshape(len(heights), -1)
    low, high = columns[:, columns[0].argmin()], columns[:, columns[0].argmax()]
    rise, drop = high[0] - low[0], low[0] - reference
    return np.asarray(low - (high - low) * drop / rise if rise > 0.01 * abs(drop) else low)


def _fields(file_set: FileSet) -> Iterator[tuple[str, xr.Variable]]:
    records = [(file, *file_set.fixed) for file in file_set.records]
    for table, sources in ((TIME_DEPENDENT, records), (TIME_INVARIANT, [tuple(file_set.fixed)])):
        for name, sums in table.items():
            for terms in sums:
                if all(_file_with(files, term.name) for files in sources for term in terms):
                    array = _Sum(sources, terms, timed=table is TIME_DEPENDENT)
                    values = indexing.LazilyIndexedArray(array)
                    yield name, _described(name, array.dimensions, values)
                    break


def _described(name: str, dimensions: Sequence[Any], values: Any) -> xr.Variable:
    if spec := SPECS.get(name):
        attributes = field_attributes(spec.history_unit, spec.description, spec.standard_name)
    else:
        entry = TABLE[name.upper()]
        unit = "kg kg-1" if entry.units == "1" else entry.units
        attributes = field_attributes(unit, entry.long_name.lower())
    return xr.Variable(dimensions, values, attributes)


def _on_map(attributes: dict[str, Any]) -> bool:
    return abs(attributes.get("MAPPROJ", 0)) in (1, 2, 3)


def _add_projection(history: xr.Dataset, given: dict[str, Any]) -> None:
    projection = place_map(
        given["MAPPROJ"], (given["TRUELAT1"], given["TRUELAT2"]), given["TRUELON"],
        (given["CTRLAT"], given["CTRLON"]),
        (float(history["x_stag"][-1]), float(history["y_stag"][-1])),
    )  # fmt: skip
    for field in history.data_vars.values():
        field.attrs |= georeference(tuple(map(str, field.dims)))
    history.update(projection.variables(history.coords))


def _file_with(files: Sequence[ArpsFile], name: str) -> ArpsFile | None:
    return next((file for file in files if name in file), None)


class _Sum(BackendArray):
    """Reads only the window that is indexed, of one record after another."""

    def __init__(
        self, sources: Sequence[Sequence[ArpsFile]], terms: list[SignedVariable], timed: bool
    ) -> None:
        self._terms, self._timed = terms, timed
        self._files = [[_file_with(files, term.name) for term in terms] for files in sources]
        name, skipped = terms[0].name, len(terms[0].leading)
        stored = next(file.shape(name) for file in sources[0] if name in file)[skipped:]
        self.dimensions = ("time",) * timed + TABLE[name].dimensions[skipped:]
        self.shape = (len(sources),) * timed + tuple(length - 2 for length in stored)
        self.dtype = np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        values = np.zeros(np.broadcast_to(0, self.shape)[key].shape, self.dtype)
        records = np.arange(len(self._files))[key[0] if self._timed else 0]
        window = tuple(map(_skip_ghost_point, key[self._timed :], self.shape[self._timed :]))
        for position, record in np.ndenumerate(records):
            for file, term in zip(self._files[record], self._terms, strict=True):
                if file and values.size:
                    values[position] += term.sign * file.read(term.name, (*term.leading, *window))
        return values


def _skip_ghost_point(key: Any, length: int) -> int | slice:
    chosen = range(1, length + 1)[key]
    return (
        slice(chosen.start, chosen.stop, chosen.step) if isinstance(chosen, range) else int(chosen)
    )
