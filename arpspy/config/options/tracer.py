"""Options of the passive tracer."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

from arpspy.config.options.declare import element, option

if TYPE_CHECKING:
    from arpspy.config.settings import Settings

GROUP = "concentration"
MOST_SOURCES = 50
FIRST_CELL = 2  # ARPS's number for the first physical cell


class Origin(IntEnum):
    NONE = 0
    NEW = 1
    RESTART = 2


class Blob(IntEnum):
    ELLIPSOID = -2
    SMOOTH_ELLIPSOID = -3
    BOX = -4
    COLUMN = -5


class PointSource(NamedTuple):
    cell: tuple[int, int, int]  # in x, y and z, counted from zero
    start: float
    end: float
    strength: float


def has_tracer(settings: "Settings") -> bool:
    return settings.tracer.origin != Origin.NONE


def _each_source(key: str, meaning: str, unit: str = "") -> tuple[int, ...]:
    return option(key, GROUP, (0,), meaning, unit=unit, size=MOST_SOURCES)


@dataclass(frozen=True)
class Tracer:
    origin: Origin = option(
        "ccin", GROUP, Origin.NONE, "Passive tracer", lacks={Origin.RESTART: Origin.NEW}
    )
    release: int = option(
        "cpoint", GROUP, 0,
        "The number of point sources; or a blob in the place of bubble 1: -2 ellipsoid, "
        "-3 cos² ellipsoid, -4 box, -5 column up to pt0radz",
        least=-5, most=MOST_SOURCES, lacks={-1: -2}, when=has_tracer,
    )  # fmt: skip
    cells_x: tuple[int, ...] = _each_source("icc", "Each source's cell in x, from 2 to nx − 2")
    cells_y: tuple[int, ...] = _each_source("jcc", "Each source's cell in y, from 2 to ny − 2")
    cells_z: tuple[int, ...] = _each_source("kcc", "Each source's level, from 2 to nz − 2")
    starts: tuple[int, ...] = _each_source("ccstart", "When each source starts", "s")
    ends: tuple[int, ...] = _each_source("ccend", "When each source stops", "s")
    strengths: tuple[float, ...] = option(
        "ccemit", GROUP, (0.0,), "Each source's tracer × m³ a second, or the blob's peak",
        size=MOST_SOURCES,
    )  # fmt: skip
    decay_rate: float = option(
        "tracer_decay", "arpspy", 5.0e-4, "Rate at which the tracer decays", unit="1/s", least=0,
        when=has_tracer,
    )  # fmt: skip

    @property
    def blob(self) -> Blob | None:
        return Blob(self.release) if self.release in tuple(Blob) else None

    @property
    def sources(self) -> list[PointSource]:
        def source(n: int) -> PointSource:
            cells = self.cells_x, self.cells_y, self.cells_z
            x, y, z = (int(element(numbers, n)) - FIRST_CELL for numbers in cells)
            start, end, strength = (element(v, n) for v in (self.starts, self.ends, self.strengths))
            return PointSource((x, y, z), start, end, strength)

        return [source(n) for n in range(self.release)]
