"""Checks of the idealised set-ups. Each yields the keys concerned, and what is wrong."""

from itertools import pairwise

from arpspy.config.options.boundaries import BottomBoundary, TopBoundary
from arpspy.config.options.domain import Geometry, TerrainKind
from arpspy.config.options.setups import (
    Flow,
    InitialPerturbation,
    InitialStratification,
    Profiles,
    Pulse,
)
from arpspy.config.options.start import BaseStateKind, Perturbation
from arpspy.config.report import Findings
from arpspy.config.settings import Settings

HIGHEST_FREQUENCY = 0.2  # 1/s; θ then grows by 40 % in 100 m


def check_setups(settings: Settings) -> Findings:
    yield from _stratification(settings)
    yield from _wind(settings.profiles)
    yield from _initial_perturbation(settings)
    yield from _initial_air(settings)
    yield from _flow(settings)


def _stratification(settings: Settings) -> Findings:
    profiles, atmosphere = settings.profiles, settings.start.atmosphere
    if profiles.surface_theta and atmosphere == BaseStateKind.SOUNDING:
        yield "surface_theta inibasopt", "a sounding has its own θ; set inibasopt to 2, 3, 4 or 6"
    if profiles.surface_theta and atmosphere == BaseStateKind.WEISMAN_KLEMP:
        yield "surface_theta inibasopt", "inibasopt = 5 takes its surface θ from ptground"
    if atmosphere == BaseStateKind.CONSTANT_STABILITY:
        keys = "buoyancy_frequency", "layer_tops"
        yield from _layers(*keys, profiles.frequencies, profiles.layer_tops)
    elif profiles.layers != Profiles().layers:
        yield "buoyancy_frequency layer_tops inibasopt", "layers of stability need inibasopt = 4"


def _layers(
    key: str, tops_key: str, frequencies: tuple[float, ...], tops: tuple[float, ...]
) -> Findings:
    if not all(0 <= frequency <= HIGHEST_FREQUENCY for frequency in frequencies):
        yield key, f"expected values from 0 to {HIGHEST_FREQUENCY:g} /s"
    tops = tops if any(tops) else ()
    if not _rising((0.0, *tops)):
        yield tops_key, "expected heights above sea level, each higher than the last"
    if len(frequencies) > len(tops) + 1:
        count = len(frequencies)
        yield f"{tops_key} {key}", f"{count} values of {key} need {count - 1} between them"


def _wind(profiles: Profiles) -> Findings:
    if not _rising(profiles.wind_heights):
        yield "wind_heights", "expected each height to be higher than the last"
    for key, speeds in (("wind_u", profiles.wind_u), ("wind_v", profiles.wind_v)):
        if any(speeds) and not profiles.sets_wind:
            yield f"{key} wind_heights", "needs two or more wind_heights"
        elif len(speeds) > (count := len(profiles.wind_heights)):
            yield f"{key} wind_heights", f"has {len(speeds)} values for {count} wind_heights"


def _initial_perturbation(settings: Settings) -> Findings:
    boundaries = settings.boundaries
    closed = (
        boundaries.top in (TopBoundary.RIGID, TopBoundary.RADIATING)
        or boundaries.bottom == BottomBoundary.RIGID
    )
    if settings.initial.w and closed:
        yield (
            "initial_w tbc bbc",
            "needs a top and bottom that air can cross: tbc and bbc of 2 or 3",
        )
    pulsed = settings.start.perturbation == Perturbation.GRAVITY_WAVE
    if settings.initial.pulse == Pulse.BALDAUF_BRDAR and not pulsed:
        yield "wave_pulse pt0opt", "needs pt0opt = 4"


def _initial_air(settings: Settings) -> Findings:
    initial = settings.initial
    keys = "initial_frequency", "initial_layer_tops"
    if initial.air == InitialStratification.BASE_STATE:
        if initial.layers != InitialPerturbation().layers:
            yield f"{' '.join(keys)} initial_air", "needs initial_air = 'layered'"
        return
    yield from _layers(*keys, initial.frequencies, initial.layer_tops)
    dry = (BaseStateKind.ISENTROPIC, BaseStateKind.ISOTHERMAL, BaseStateKind.CONSTANT_STABILITY)
    if settings.start.atmosphere not in dry or settings.equations.boussinesq:
        yield "initial_air inibasopt bsnesq", "needs inibasopt = 2, 3 or 4, and bsnesq = 0"


def _flow(settings: Settings) -> Findings:
    initial, domain = settings.initial, settings.domain
    if initial.flow == Flow.NONE:
        return
    key = "pt0opt" if settings.start.perturbation == Perturbation.BELTRAMI else "initial_flow"
    if domain.geometry != Geometry.THREE_D or min(domain.cells_x, domain.cells_y) < 2:
        yield f"{key} runmod nx ny", "the flow needs runmod = 1, and nx and ny above 4"
    if settings.terrain.kind != TerrainKind.FLAT:
        yield f"{key} ternopt", "the flow needs flat ground, ternopt = 0"
    if len(initial.flow_waves) < 3 or min(initial.flow_waves) <= 0:
        yield "flow_waves", "expected three values above 0"


def _rising(heights: tuple[float, ...]) -> bool:
    return all(lower < upper for lower, upper in pairwise(heights))
