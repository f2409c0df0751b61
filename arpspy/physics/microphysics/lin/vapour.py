"""Saturation, the adjustment of cloud to it, and the diffusion of vapour to and from particles."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from arpspy.constants import FREEZING_POINT, R_VAPOUR
from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer
from arpspy.physics.microphysics.lin.air import Air
from arpspy.physics.microphysics.lin.crystal_growth import ALL_ICE_SUPERCOOLING
from arpspy.state.fields import Water

FREEZING_PRESSURE = 610.78  # e₀, Pa
MIN_CLOUD = 1e-8  # kg/kg. Snow grows in more than this, and sublimates in less.


class Tetens(NamedTuple):
    """e = e₀ exp(growth − scale/(T − offset))."""

    growth: float
    scale: float
    offset: float

    def pressure(self, temperature: Value) -> Value:
        exponent = self.growth - self.scale * self._inverse(temperature)
        return FREEZING_PRESSURE * np.exp(np.maximum(exponent, -30))  # never zero, as it divides

    def slope(self, temperature: Value) -> Value:
        """d ln e/dT."""
        return self.scale * self._inverse(temperature) ** 2

    def _inverse(self, temperature: Value) -> Value:
        return 1 / np.maximum(temperature - self.offset, 1)


TETENS = {
    Water.LIQUID: Tetens(17.26939, 4098.026, 35.86),
    Water.ICE: Tetens(21.87456, 5807.695, 7.66),
}


def freeze_or_melt_cloud(cell: Cell) -> None:
    """P_ihom and P_imlt: all of it, below −35 °C and from 0 °C."""
    frozen = where(cell.celsius < -ALL_ICE_SUPERCOOLING, cell.q["cloud"], 0.0)
    melted = where(cell.temperature >= FREEZING_POINT, cell.q["ice"], 0.0)
    cell.move(
        [
            Transfer("cloud_freezing", "cloud", "ice", frozen),
            Transfer("ice_melting", "ice", "cloud", melted),
        ]
    )


def adjust_to_saturation(cell: Cell, saturation: Mapping[Water, Value]) -> None:
    """In one Newton step, over water and ice together (Tao, Simpson and McCumber 1989).

    The two saturations are weighted by the masses of cloud water and cloud ice. The liquid
    fraction of what condenses or evaporates falls linearly from 1 at 0 °C to 0 at −35 °C.
    """
    fraction = np.clip(1 + cell.celsius / ALL_ICE_SUPERCOOLING, 0, 1)
    water, ice = (np.maximum(cell.q[name], 1e-20) for name in ("cloud", "ice"))
    weight = where((fraction > 0) & (fraction < 1), water / (water + ice), fraction)
    parts = {
        Water.LIQUID: weight * saturation[Water.LIQUID],
        Water.ICE: (1 - weight) * saturation[Water.ICE],
    }
    slope = sum(part * TETENS[phase].slope(cell.temperature) for phase, part in parts.items())
    heat = cell.latent_heat(Water.ICE) - fraction * cell.fusion_heat
    excess = (cell.q[VAPOUR] - sum(parts.values())) / (1 + slope * heat / cell.heat_capacity)
    gain, loss = np.maximum(excess, 0), np.maximum(-excess, 0)
    evaporated = np.minimum(fraction * loss, cell.q["cloud"])
    sublimated = np.minimum((1 - fraction) * loss, cell.q["ice"])
    cell.move(
        [
            Transfer("condensation", VAPOUR, "cloud", fraction * gain),
            Transfer("ice_deposition", VAPOUR, "ice", (1 - fraction) * gain),
            Transfer("cloud_evaporation", "cloud", VAPOUR, evaporated),
            Transfer("ice_sublimation", "ice", VAPOUR, sublimated),
        ]
    )


def ice_growth(air: Air) -> list[Transfer]:
    """On Fletcher's (1962) nuclei, after Rutledge and Hobbs (1983), with constant K and ψ.

    P_int = 10⁻¹⁴ exp(−0.6 Tc)/(ρ Δt)        P_idep = 6.52 (qv/qsi − 1) exp(−0.3 Tc) (qi/ρ)^½/A
    """
    cell, t, root = air.cell, air.cell.temperature, np.exp(0.3 * air.supercooling)
    sublimation = cell.latent_heat(Water.ICE) / (R_VAPOUR * t)
    conduction = cell.latent_heat() / (0.0243 * t) * (sublimation - 1)
    resistance = conduction + R_VAPOUR / 2.26e-5 * t / TETENS[Water.ICE].pressure(t)
    excess = np.maximum(cell.q[VAPOUR] / air.saturation[Water.ICE] - 1, 0)
    deposition = 6.52 * excess / resistance * root * np.sqrt(cell.q["ice"] / cell.density)
    return [
        Transfer("ice_nucleation", VAPOUR, "ice", 1e-14 * root**2 / (cell.density * cell.dt)),
        Transfer("ice_deposition", VAPOUR, "ice", deposition),
    ]


def snow_vapour_exchange(air: Air) -> list[Transfer]:
    """P_sdep in cloud, and P_ssub outside it. Neither passes ice saturation."""
    growth, limit = air.diffusional_growth(air.snow, Water.ICE), _ice_excess(air) / air.cell.dt
    gained, lost = (np.maximum(np.minimum(sign * growth, sign * limit), 0) for sign in (1, -1))
    return [
        Transfer("snow_deposition", VAPOUR, "snow", where(in_cloud(air), gained, 0.0)),
        Transfer("snow_sublimation", "snow", VAPOUR, where(in_cloud(air), 0.0, lost)),
    ]


def hail_sublimation(air: Air, new_snow: Value) -> list[Transfer]:
    """P_gsub, into the deficit that all the snow could not fill."""
    room = -(_ice_excess(air) + new_snow) / air.cell.dt
    lost = np.minimum(-air.diffusional_growth(air.hail, Water.ICE), room)
    return [Transfer("hail_sublimation", "hail", VAPOUR, np.maximum(lost, 0))]


def rain_evaporation(air: Air) -> list[Transfer]:
    """P_revp."""
    lost = -air.diffusional_growth(air.rain, Water.LIQUID)
    return [Transfer("rain_evaporation", "rain", VAPOUR, np.maximum(lost, 0))]


def in_cloud(air: Air) -> Value:
    return air.cell.q["cloud"] + air.cell.q["ice"] >= MIN_CLOUD


def _ice_excess(air: Air) -> Value:
    return air.cell.excess_vapour(air.saturation[Water.ICE], Water.ICE)
