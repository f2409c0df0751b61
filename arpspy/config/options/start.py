"""Options of the initial state: the base state and its perturbation."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import IntEnum
from typing import NamedTuple

from arpspy.config.options.declare import Sections, element, option

GROUP = "initialization"


class InitialSource(IntEnum):
    BASE_STATE = 1
    RESTART = 2
    HISTORY = 3
    RESTART_AND_HISTORY = 4


class BaseStateKind(IntEnum):
    SOUNDING = 1
    ISENTROPIC = 2
    ISOTHERMAL = 3
    CONSTANT_STABILITY = 4
    WEISMAN_KLEMP = 5
    CONSTANT_DENSITY = 6


class Wind(IntEnum):
    UNIFORM = 1
    CALM = 2
    TANH_SHEAR = 3


class Perturbation(IntEnum):
    NONE = 0
    BUBBLE = 1
    RANDOM = 2
    SYMMETRIC_RANDOM = 3
    GRAVITY_WAVE = 4
    CYLINDER = 5
    TEMPERATURE_BUBBLE = 6
    BELTRAMI = 7


class Bubble(NamedTuple):
    amplitude: float
    radius_x: float
    radius_y: float
    radius_z: float
    centre_x: float
    centre_y: float
    centre_z: float


class TimeMismatch(IntEnum):
    STOP = 0
    KEEP_KEYS = 1
    TAKE_FILE = 2


def read_date(text: str) -> datetime:
    """By column, as in ARPS: any character may separate the numbers, and blank ones are zero.

    ARPS cuts the text after the seconds. Here, only what leaves the time unchanged may follow.
    """
    text = re.sub(r"(?i) ?(z|utc|gmt)$", "", text.strip()).ljust(len("yyyy-mm-dd.hh:mm:ss"))
    match = re.fullmatch(r"(\d{4})" + r"\D([ \d]{2})" * 5 + r"(?:\.0*)?(?:\+00:?00)?", text)
    if match is None:
        raise ValueError("expected yyyy-mm-dd.hh:mm:ss")
    year, month, day, hour, minute, second = (int(n.strip() or 0) for n in match.groups())
    if (hour, minute, second) == (24, 0, 0) and year < datetime.max.year:
        return datetime(year, month, day) + timedelta(days=1)
    return datetime(year, month, day, hour, minute, second)


def analytic(settings: Sections) -> bool:
    return settings.start.atmosphere != BaseStateKind.SOUNDING


def weisman_klemp(settings: Sections) -> bool:
    return settings.start.atmosphere == BaseStateKind.WEISMAN_KLEMP


def _profile(key: str, default: float, meaning: str, unit: str = "", **rules: float) -> float:
    meaning = f"Weisman-Klemp profile: {meaning}"
    return option(key, GROUP, default, meaning, unit=unit, when=weisman_klemp, **rules)


def _each_bubble(key: str, first: float, meaning: str, unit: str = "m") -> tuple[float, ...]:
    return option(key, GROUP, (first,), meaning, unit=unit, size=100)


@dataclass(frozen=True)
class Start:
    date_text: str = option("initime", GROUP, "1977-05-20.21:00:00", "UTC at time zero")
    source: InitialSource = option(
        "initopt", GROUP, InitialSource.BASE_STATE, "Source of the initial state",
        lacks={InitialSource.RESTART_AND_HISTORY: InitialSource.RESTART},
    )  # fmt: skip
    checkpoint_file: str = option(
        "rstinf", GROUP, "may20.rst003600", "The checkpoint to branch from, for initopt = 2"
    )
    initial_file: str = option("inifile", GROUP, "may20.bin003600", "The history, for initopt = 3")
    base_file: str = option(
        "inigbf", GROUP, "may20.bingrdbas", "The grid-base file, for initopt = 3"
    )
    from_files: bool = option(
        "base_from_inigbf", "arpspy", False,
        "Take the terrain, the map and the base state from inigbf, as a branch of a run with "
        "initopt = 3 must",
    )  # fmt: skip
    time_mismatch: TimeMismatch = option(
        "timeopt", GROUP, TimeMismatch.STOP, "If inifile is not of the time initime + tstart",
        otherwise=TimeMismatch.STOP,
    )  # fmt: skip
    atmosphere: BaseStateKind = option("inibasopt", GROUP, BaseStateKind.SOUNDING, "The base state")
    sounding_file: str = option("sndfile", GROUP, "may20.snd", "The sounding, for inibasopt = 1")
    sounding_time: str = option(
        "sounding_time", "arpspy", "",
        "Which sounding of an IGRA2 or BUFKIT file, as '2011-05-22T12'; by default the first",
    )  # fmt: skip
    wind: Wind = option("viniopt", GROUP, Wind.UNIFORM, "Wind without a sounding", when=analytic)
    wind_u: float = option("ubar0", GROUP, 0.0, "Base-state u, for viniopt", unit="m/s")
    wind_v: float = option("vbar0", GROUP, 0.0, "Base-state v, for viniopt", unit="m/s")
    shear_depth: float = option(
        "zshear", GROUP, 3000.0, "The wind varies as tanh(z/zshear)", unit="m", above=0,
        when=lambda s: analytic(s) and s.start.wind == Wind.TANH_SHEAR,
    )  # fmt: skip
    ramp_time: float = option(
        "wind_ramp", "arpspy", 0.0, "Duration of a linear ramp of the wind from rest", unit="s",
        least=0,
    )  # fmt: skip
    surface_theta: float = _profile("ptground", 300.0, "θ at the ground", "K", least=150)
    tropopause_theta: float = _profile("pttrop", 343.0, "θ at the tropopause", "K", least=150)
    tropopause_temperature: float = _profile("ttrop", 213.0, "T at the tropopause", "K", least=100)
    tropopause_height: float = _profile("htrop", 12000.0, "height of the tropopause", "m", above=0)
    vapour_cap: float = _profile(
        "qvmixed", 0.015, "maximum mixing ratio", "kg/kg", least=0, most=0.1
    )
    humidity_cap: float = _profile("rhmixed", 0.95, "maximum relative humidity", least=0, most=1)
    mixed_layer_top: float = _profile("mixtop", 1200.0, "top of the mixed layer", "m")
    perturbation: Perturbation = option(
        "pt0opt", GROUP, Perturbation.BUBBLE, "Initial perturbation of θ"
    )
    amplitudes: tuple[float, ...] = _each_bubble(
        "ptpert0", 4.0, "Amplitudes; the bubbles end at the first zero", "K"
    )
    radii_x: tuple[float, ...] = _each_bubble("pt0radx", 1.0e4, "Radii in x; negative for none")
    radii_y: tuple[float, ...] = _each_bubble("pt0rady", 1.0e4, "Radii in y; negative for none")
    radii_z: tuple[float, ...] = _each_bubble("pt0radz", 1500.0, "Radii in z")
    centres_x: tuple[float, ...] = _each_bubble("pt0ctrx", 32000.0, "Centres in x")
    centres_y: tuple[float, ...] = _each_bubble("pt0ctry", 32000.0, "Centres in y")
    centres_z: tuple[float, ...] = _each_bubble("pt0ctrz", 1500.0, "Heights of the centres")

    @property
    def branches(self) -> bool:
        return self.source == InitialSource.RESTART

    @property
    def date(self) -> datetime:
        """UTC at time zero."""
        return read_date(self.date_text)

    @property
    def bubbles(self) -> tuple[Bubble, ...]:
        """The perturbations, up to the first without amplitude. Only bubbles come in numbers."""
        if self.perturbation in (Perturbation.NONE, Perturbation.BELTRAMI):
            return ()
        count = (*self.amplitudes, 0.0).index(0.0)
        if self.perturbation not in (Perturbation.BUBBLE, Perturbation.TEMPERATURE_BUBBLE):
            count = min(count, 1)
        return tuple(map(self.bubble, range(count)))

    def bubble(self, index: int) -> Bubble:
        radii = (self.radii_x, self.radii_y, self.radii_z)
        columns = (self.amplitudes, *radii, self.centres_x, self.centres_y, self.centres_z)
        return Bubble(*(element(column, index) for column in columns))
