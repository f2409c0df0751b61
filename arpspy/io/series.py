"""The files of time series: RUN.stats.nc, and ARPS's RUN.maxmin and RUN.eng."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arpspy.case.loading import Case
from arpspy.formats.netcdf3 import Variable
from arpspy.io.append_only import NEW, AppendOnlyFile, OpenMode
from arpspy.io.netcdf import RecordFile, record_names
from arpspy.model.statistics import Series
from arpspy.state.budget_terms import budgets_of

TITLE_WIDTH = 80
GRAMS = 1000.0


class TextColumn(NamedTuple):
    series: str
    width: int
    decimals: int
    factor: float = 1.0


class TextLayout(NamedTuple):
    heading: str
    columns: tuple[TextColumn, ...]


def _columns(names: str, width: int, decimals: int, factor: float = 1.0) -> tuple[TextColumn, ...]:
    return tuple(TextColumn(name, width, decimals, factor) for name in names.split())


_EXTREMES = (
    *_columns("umin umax vmin vmax wmin wmax ptmin ptmax", 10, 5),
    *_columns("pmin pmax", 10, 2),
    *_columns("qvmax qcmax qrmax qimax qsmax qhmax", 10, 5, GRAMS),
    *_columns("uvmax vorlx vorux refmax", 10, 5),
)
MAXMIN = TextLayout(
    "TIME        " + "".join(f"{c.series.upper():10}" for c in _EXTREMES[:-2]) + "VORUX    REFMAX",
    (TextColumn("time", 9, 2), *_EXTREMES),
)
ENERGY = TextLayout(
    "TIME KE U-MOMENTUM V-MOMENTUM w-momentum ptvari ptavg",
    (TextColumn("time", 9, 3), *_columns("kemean umean vmean wmean ptvari ptavg", 15, 7)),
)


class StatisticsFile(RecordFile):
    """A resumed file keeps its own series, though a later arpspy may have more."""

    def __init__(
        self, path: Path, case: Case, series: Sequence[Series], opening: OpenMode = NEW
    ) -> None:
        described = {
            each.name: {"units": each.unit, "long_name": each.description, **each.attributes}
            for each in series
        }
        self._names = record_names(path)[1:] if opening.kept else [*described]
        variables = [Variable(n, ("time",), np.float64, described.get(n, {})) for n in self._names]
        kept = budgets_of(case.settings, case.fields)
        budgets = {"budgets": " ".join(kept)} if kept else {}
        super().__init__(path, case, {}, variables, opening, **budgets)

    def write_row(self, time: float, values: Mapping[str, float]) -> None:
        self.write(time, (values.get(name, np.nan) for name in self._names))


class TextTable(AppendOnlyFile):
    """Fixed columns under the run's title. A species that arpspy lacks reads zero."""

    def __init__(self, path: Path, title: str, layout: TextLayout, opening: OpenMode = NEW) -> None:
        self._columns = layout.columns
        head = f"'{title:{TITLE_WIDTH}.{TITLE_WIDTH}}'\n '{layout.heading}'\n"
        super().__init__(path, [head.encode(errors="replace")], opening)

    def write_row(self, time: float, values: Mapping[str, float]) -> None:
        # As in ARPS, the column of hail holds graupel in a scheme without hail.
        row = {"qhmax": values.get("qgmax", 0.0), **values, "time": time}
        cells = (
            fitted(row.get(c.series, 0.0) * c.factor, c.width, c.decimals) for c in self._columns
        )
        self.append([f"{''.join(cells)}\n".encode()])


def fitted(value: float, width: int, decimals: int) -> str:
    """Fortran's F format, except that a wide value gives up decimals before it turns to stars."""
    texts = (f"{value:#{width}.{places}f}" for places in range(decimals, -1, -1))
    return next((text for text in texts if len(text) == width), "*" * width)
