"""Options of ARPS's own passive tracer, `cc`, and their checks."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from arpspy.config.options.declare import Options, element, option
from arpspy.config.report import Findings
from arpspy.config.settings import Settings

GROUP = "concentration"
MAX_SOURCES = 50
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


def has_concentration(settings: Settings) -> bool:
    return settings.of(ConcentrationOptions).origin != Origin.NONE


def _each_source(key: str, meaning: str, unit: str = "") -> tuple[int, ...]:
    return option(key, GROUP, (0,), meaning, unit=unit, size=MAX_SOURCES)


@dataclass(frozen=True)
class ConcentrationOptions(Options):
    section = "tracer"

    origin: Origin = option(
        "ccin", GROUP, Origin.NONE, "Passive tracer", lacks={Origin.RESTART: Origin.NEW}
    )
    release: int = option(
        "cpoint", GROUP, 0,
        "The number of point sources; or a blob in the place of bubble 1: -2 ellipsoid, "
        "-3 cos² ellipsoid, -4 box, -5 column up to pt0radz",
        least=-5, most=MAX_SOURCES, lacks={-1: -2}, when=has_concentration,
    )  # fmt: skip
    cells_x: tuple[int, ...] = _each_source("icc", "Each source's cell in x, from 2 to nx − 2")
    cells_y: tuple[int, ...] = _each_source("jcc", "Each source's cell in y, from 2 to ny − 2")
    cells_z: tuple[int, ...] = _each_source("kcc", "Each source's level, from 2 to nz − 2")
    starts: tuple[int, ...] = _each_source("ccstart", "When each source starts", "s")
    ends: tuple[int, ...] = _each_source("ccend", "When each source stops", "s")
    strengths: tuple[float, ...] = option(
        "ccemit", GROUP, (0.0,), "Each source's tracer × m³ a second, or the blob's peak",
        size=MAX_SOURCES,
    )  # fmt: skip
    decay_rate: float = option(
        "tracer_decay", "arpspy", 5.0e-4, "Rate at which the tracer decays", unit="1/s", least=0,
        when=has_concentration,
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


def check_sources(settings: Settings) -> Findings:
    domain = settings.domain
    counts = domain.cells_x, domain.cells_y, domain.cells_z
    for number, source in enumerate(settings.of(ConcentrationOptions).sources, start=1):
        for key, cell, count in zip(("icc", "jcc", "kcc"), source.cell, counts, strict=True):
            if count > 1 and not 0 <= cell < count:
                cells = f"{FIRST_CELL} to {count - 1 + FIRST_CELL}"
                yield (
                    f"{key} cpoint",
                    f"source {number} is in cell {cell + FIRST_CELL}, not {cells}",
                )
        if source.end <= source.start:
            yield "ccend ccstart cpoint", f"source {number} must stop later than its ccstart"
    if (
        settings.of(ConcentrationOptions).release
        and min(settings.of(ConcentrationOptions).strengths) < 0
    ):
        yield "ccemit", "expected values of at least 0"


def check_blob(settings: Settings) -> Findings:
    blob, bubble = settings.of(ConcentrationOptions).blob, settings.start.bubble(0)
    if blob is None:
        return
    radii = {"x": bubble.radius_x, "y": bubble.radius_y, "z": bubble.radius_z}
    for axis in settings.domain.geometry.directions_of(bubble.radius_x, bubble.radius_y) + "z":
        if radii[axis] == 0:
            yield f"pt0rad{axis} cpoint", f"must not be zero for the blob of cpoint = {blob.value}"
