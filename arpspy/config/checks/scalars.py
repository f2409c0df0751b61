"""Checks of the moist equations and the tracer. They yield what those of `checks` do."""

from arpspy.config.options.dynamics import SoundSpeed
from arpspy.config.options.moisture import complete_equations
from arpspy.config.options.physics import CloudScheme
from arpspy.config.options.start import Atmosphere
from arpspy.config.options.tracer import FIRST_CELL, has_tracer
from arpspy.config.report import Findings
from arpspy.config.settings import Settings


def check_scalars(settings: Settings) -> Findings:
    if complete_equations(settings):
        yield from _complete_equations(settings)
    yield from _well_mixed_air(settings)
    if has_tracer(settings):
        yield from _sources(settings)
        yield from _blob(settings)


def _complete_equations(settings: Settings) -> Findings:
    if settings.microphysics.scheme == CloudScheme.LIN:
        yield "moist_equations mphyopt", "'complete' knows no ice, so it needs mphyopt = 0 or 1"
    if settings.microphysics.rains_at_once:
        yield "moist_equations cnvctopt", "'complete' needs cloud water, which cnvctopt = 1 lacks"
    if settings.equations.boussinesq or settings.acoustics.sound_speed != SoundSpeed.TRUE:
        message = "'complete' needs fully compressible air: bsnesq = 0 and csopt = 1"
        yield "moist_equations bsnesq csopt inibasopt", message


def _well_mixed_air(settings: Settings) -> Findings:
    if not settings.moisture.well_mixed:
        if settings.moisture.total_water:
            yield "total_water equivalent_theta", "needs equivalent_theta"
        return
    if settings.start.atmosphere != Atmosphere.ISENTROPIC or not settings.microphysics.moist:
        yield "equivalent_theta inibasopt moist", "needs inibasopt = 2 and moist = 1"
    if settings.equations.boussinesq or settings.condensation_humidity != 1:
        yield "equivalent_theta bsnesq subsatopt", "needs bsnesq = 0 and subsatopt = 0"
    if settings.profiles.surface_theta:
        yield "surface_theta equivalent_theta", "cannot be set together with equivalent_theta"


def _sources(settings: Settings) -> Findings:
    domain = settings.domain
    counts = domain.cells_x, domain.cells_y, domain.cells_z
    for number, source in enumerate(settings.tracer.sources, start=1):
        for key, cell, count in zip(("icc", "jcc", "kcc"), source.cell, counts, strict=True):
            if count > 1 and not 0 <= cell < count:
                cells = f"{FIRST_CELL} to {count - 1 + FIRST_CELL}"
                yield (
                    f"{key} cpoint",
                    f"source {number} is in cell {cell + FIRST_CELL}, not {cells}",
                )
        if source.end <= source.start:
            yield "ccend ccstart cpoint", f"source {number} must stop later than its ccstart"
    if settings.tracer.release and min(settings.tracer.strengths) < 0:
        yield "ccemit", "expected values of at least 0"


def _blob(settings: Settings) -> Findings:
    blob, bubble = settings.tracer.blob, settings.start.bubble(0)
    if blob is None:
        return
    radii = {"x": bubble.radius_x, "y": bubble.radius_y, "z": bubble.radius_z}
    for axis in settings.domain.geometry.directions_of(bubble.radius_x, bubble.radius_y) + "z":
        if radii[axis] == 0:
            yield f"pt0rad{axis} cpoint", f"must not be zero for the blob of cpoint = {blob.value}"
