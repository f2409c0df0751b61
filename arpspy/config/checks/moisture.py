"""Checks of the moist equations. Each yields the keys concerned, and what is wrong."""

from arpspy.config.options.dynamics import SoundSpeed
from arpspy.config.options.moisture import complete_equations
from arpspy.config.options.start import BaseStateKind
from arpspy.config.report import Findings
from arpspy.config.settings import Settings


def check_moisture(settings: Settings) -> Findings:
    if complete_equations(settings):
        yield from _complete_equations(settings)
    yield from _well_mixed_air(settings)


def _complete_equations(settings: Settings) -> Findings:
    if settings.microphysics.instant_rainout:
        yield "moist_equations cnvctopt", "'complete' needs cloud water, which cnvctopt = 1 lacks"
    if settings.equations.boussinesq or settings.acoustics.sound_speed != SoundSpeed.TRUE:
        message = "'complete' needs fully compressible air: bsnesq = 0 and csopt = 1"
        yield "moist_equations bsnesq csopt inibasopt", message


def _well_mixed_air(settings: Settings) -> Findings:
    if not settings.moisture.well_mixed:
        if settings.moisture.total_water:
            yield "total_water equivalent_theta", "needs equivalent_theta"
        return
    if settings.start.atmosphere != BaseStateKind.ISENTROPIC or not settings.microphysics.moist:
        yield "equivalent_theta inibasopt moist", "needs inibasopt = 2 and moist = 1"
    if settings.equations.boussinesq or settings.condensation_humidity != 1:
        yield "equivalent_theta bsnesq subsatopt", "needs bsnesq = 0 and subsatopt = 0"
    if settings.profiles.surface_theta:
        yield "surface_theta equivalent_theta", "cannot be set together with equivalent_theta"
