"""Saturation adjustment between vapour and cloud water, after Soong and Ogura (1973).

Saturation is over ice below the freezing point, yet the latent heat stays that of vaporisation.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from arpspy.config.options.moisture import complete_equations
from arpspy.config.settings import Settings
from arpspy.constants import CP, EPSILON
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.elementary import like, polynomial
from arpspy.numerics.stencil import ONE, OWN_ROW, ZERO, Coefficient, Field, Real, Region, at, point
from arpspy.physics.microphysics.active_range import (
    active_range,
    clear_row,
    empty_bounds,
    extend_bounds,
)
from arpspy.physics.microphysics.ambient import (
    Ambient,
    air_at,
    ambient_of,
    diabatic_expansion,
    flush_to_zero,
)
from arpspy.physics.microphysics.bryan_fritsch import ReversibleCondensation
from arpspy.physics.microphysics.scheme import MicrophysicsScheme
from arpspy.physics.microphysics.species import CLOUD
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels
from arpspy.thermodynamics.moist_air import latent_heat
from arpspy.thermodynamics.moist_air import saturation_humidity as saturation_of_arrays
from arpspy.thermodynamics.pointwise import moist_factor, saturation_humidity, saturation_slope

# K: the latent heat follows the temperature over this range
FIT_CENTRE, FIT_HALF_WIDTH = 248.15, 75


def _fit_l_over_cp(degree: int) -> tuple[float, ...]:
    """L/cp as a polynomial in (T − FIT_CENTRE)/FIT_HALF_WIDTH."""
    fit = Chebyshev.interpolate(lambda x: latent_heat(FIT_CENTRE + FIT_HALF_WIDTH * x) / CP, degree)
    return tuple(map(float, fit.convert(kind=Polynomial).coef))


L_OVER_CP_SINGLE, L_OVER_CP_DOUBLE = _fit_l_over_cp(6), _fit_l_over_cp(14)


class SaturationBound(NamedTuple):
    """Cloud forms at qs = humidity · q_sat, which is never less than this cheap bound:

    qs ≥ floor (1 − slope [T̄ − T]⁺ − 4 [π′/π̄]⁺)

    It is the tangent at the base state, lowered and steepened to pass under the kink at freezing.
    """

    humidity: Real
    floor: Coefficient
    slope: Coefficient  # 1/K


class SaturationAdjustment:
    """Condensation and evaporation of cloud water, in ARPS's single step."""

    def __init__(self, context: Context) -> None:
        grid, base, humidity = context.grid, context.base, context.settings.condensation_humidity
        pressure, temperature = map(grid.broadcast, (base.pressure, base.theta * base.exner))
        saturated, colder = (saturation_of_arrays(pressure, temperature - d) for d in (0, 1))
        # Air too cold to hold any vapour makes the bound nan or zero, and then no row is skipped.
        with np.errstate(all="ignore"):
            slope = 1.25 * np.log(saturated / colder)
        floor = 0.99 * humidity * saturated
        self._threshold = SaturationBound(
            grid.real(humidity), *map(grid.coefficient, (floor, slope))
        )
        self._work = grid.plane(), grid.plane(), grid.plane()
        self._context = context

    def adjust(
        self, state: State, evaporated: Coefficient, ambient: Ambient, dt: float,
        final: bool = True,
    ) -> None:  # fmt: skip
        """Take up the rain that has `evaporated`, adjust, and store the expansion by both."""
        grid, expansion = self._context.grid, diabatic_expansion(self._context, final)
        _adjust_to_saturation(
            state.theta, state.vapour, state.cloud, expansion, *self._work,
            evaporated, ambient, self._threshold, grid.real(1 / dt), grid.tile.region,
        )  # fmt: skip


class Condensation(MicrophysicsScheme):
    """Cloud water with no precipitation: `mphyopt = 0`."""

    fields = (CLOUD,)

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        water = settings.microphysics
        return water.moist and not (water.rains or water.instant_rainout)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._saturation = make_saturation_adjustment(context)

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        base = self.context.base
        self._saturation.adjust(
            new, base.zero, ambient_of(new, base), levels.scalar_dt, levels.final
        )


def make_saturation_adjustment(context: Context) -> SaturationAdjustment | ReversibleCondensation:
    complete = complete_equations(context.settings)
    return ReversibleCondensation(context) if complete else SaturationAdjustment(context)


@kernel(reach=OWN_ROW)
def _adjust_to_saturation(
    theta: Field, vapour: Field, cloud: Field, expansion: Field, l_cp_row: Field,
    t_row: Field, qs_row: Field, evaporated: Coefficient, ambient: Ambient,
    threshold: SaturationBound, inverse_dt: Real, region: Region,
) -> None:  # fmt: skip
    """One Newton step at cell centres (Soong and Ogura 1973), with L fixed at its entry value:

        Δqv = −Δqc = min[qc, (qs − qv)/(1 + (L/cp) dqs/dT)],    Δθ = −L Δqv/(cp π)

    `expansion` gets Δθm/(θm τ), built from the increments so that nothing cancels. That θm is the
    new one: in a steady updraft it is the θm that advection cools, so no air is made. A row takes
    three loops, joined by work planes, because a processor overlaps only short chains of work.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            row = range(region.width)
            clear_row(expansion, j, k, row)
            columns = _range_to_adjust(
                theta, vapour, cloud, evaporated, ambient, threshold, j, k, row
            )
            for n in columns:
                p = point(j, k, n)
                _, exner, full_theta = air_at(ambient, theta[p], p)
                l_cp = _l_over_cp(full_theta * exner)
                l_cp_row[p[0], p[2]] = l_cp
                t_row[p[0], p[2]] = full_theta * exner - l_cp * at(evaporated, p)
            for n in columns:
                p = point(j, k, n)
                pressure, _, _ = air_at(ambient, theta[p], p)
                qs_row[p[0], p[2]] = saturation_humidity(pressure, t_row[p[0], p[2]])
            for n in columns:
                p = point(j, k, n)
                _, exner, full_theta = air_at(ambient, theta[p], p)
                qv, qc, from_rain = vapour[p], flush_to_zero(cloud[p]), at(evaporated, p)
                qs, l_cp = threshold.humidity * qs_row[p[0], p[2]], l_cp_row[p[0], p[2]]
                clipped = max(-qv, ZERO)
                denominator = ONE + l_cp * saturation_slope(qs, t_row[p[0], p[2]])
                from_cloud = min(qc, (qs - (qv + clipped + from_rain)) / denominator)

                dqv = from_rain + from_cloud
                heating = -l_cp / exner * dqv
                theta[p] = theta[p] + heating
                vapour[p] = max(qv + clipped + dqv, ZERO)
                cloud[p] = flush_to_zero(qc - from_cloud)

                change = heating * moist_factor(vapour[p])
                change += full_theta * like(qv, 1 / EPSILON) * (clipped + dqv)
                moist_theta = (full_theta + heating) * moist_factor(vapour[p])
                expansion[p] = change * (inverse_dt / moist_theta)


@pointwise
def _l_over_cp(t: Real) -> Real:
    """L/cp, with the temperature rounded to a whole degree Celsius as in ARPS."""
    x = np.rint(t - like(t, FIT_CENTRE)) * like(t, 1 / FIT_HALF_WIDTH)
    return polynomial(min(max(x, -ONE), ONE), L_OVER_CP_SINGLE, L_OVER_CP_DOUBLE)


@pointwise
def _range_to_adjust(
    theta: Field, vapour: Field, cloud: Field, evaporated: Coefficient, ambient: Ambient,
    threshold: SaturationBound, j: int, k: int, row: range,
) -> range:  # fmt: skip
    """Where there is cloud or evaporation, or vapour is negative or not surely below saturation."""
    bounds = empty_bounds()
    for n in row:
        p = point(j, k, n)
        _, exner, full_theta = air_at(ambient, theta[p], p)
        base_exner = at(ambient.base_exner, p)
        cooling = max(at(ambient.base_theta, p) * base_exner - full_theta * exner, ZERO)
        compression = max(at(ambient.exner, p), ZERO) * (like(exner, 4) / base_exner)
        bound = at(threshold.floor, p) * (ONE - at(threshold.slope, p) * cooling - compression)
        has_liquid = (cloud[p] != ZERO) | (at(evaporated, p) != ZERO)
        bounds = extend_bounds(
            bounds, n, has_liquid | (vapour[p] < ZERO) | (not vapour[p] <= bound)
        )
    return active_range(bounds)
