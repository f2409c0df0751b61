"""Ground whose potential temperature is prescribed: θ = θ̄ + M sin(2πx/λ) sin(2πt/T).

Its heat enters the lowest cell by the constant diffusivity of `tmixopt = 1`, across half a cell.
"""

import math
from dataclasses import dataclass

import numpy as np

from arpspy.config.options.declare import Options, option
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.jit import kernel
from arpspy.numerics.stencil import Field, Real, Region, at, point
from arpspy.physics.turbulence.options import Closure, TurbulenceOptions
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


def _has_surface_wave(settings: Settings) -> bool:
    return settings.of(SurfaceWaveOptions).amplitude != 0


@dataclass(frozen=True)
class SurfaceWaveOptions(Options):
    amplitude: float = option(
        "surface_wave_amplitude", "arpspy", 0.0,
        "Hold the ground at θ̄ + M sin(2πx/λ) sin(2πt/T), with this M; needs tmixopt = 1", unit="K",
    )  # fmt: skip
    wavelength: float = option(
        "surface_wave_length",
        "arpspy",
        1.0e5,
        "Wavelength λ of the surface θ",
        unit="m",
        above=0,
        when=_has_surface_wave,
    )
    period: float = option(
        "surface_wave_period",
        "arpspy",
        86400.0,
        "Period T of the surface θ",
        unit="s",
        above=0,
        when=_has_surface_wave,
    )


class SurfaceWave(Process):
    phase = Phase.DAMPING
    options = SurfaceWaveOptions
    budget_term = "surface"

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return _has_surface_wave(settings)

    @classmethod
    def check(cls, settings: Settings) -> Findings:
        mixing = settings.of(TurbulenceOptions)
        diffuses = mixing.closure == Closure.CONSTANT and mixing.constant_viscosity
        if cls.is_active(settings) and not diffuses:
            message = "needs tmixopt = 1 and tmixcst above 0, to carry the heat up from the ground"
            yield "surface_wave_amplitude tmixopt tmixcst", message

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings, grid = context.settings, context.grid
        wave, mixing, lowest = (
            settings.of(SurfaceWaveOptions),
            settings.of(TurbulenceOptions),
            grid.tile.region.bottom,
        )
        self._real, self._frequency = grid.real, 2 * math.pi / wave.period
        self._region = grid.tile.region._replace(top=lowest + 1)

        x, y = grid.positions()
        along = x if settings.domain.varies_in_x else y
        self._shape = grid.plane(wave.amplitude * np.sin(2 * np.pi * along / wave.wavelength))
        self._offset = grid.plane(-0.5 * grid.broadcast(context.base.theta_step)[:, [lowest]])
        diffusivity = mixing.constant_viscosity / mixing.prandtl_number
        self._rate = grid.plane(2 * diffusivity / grid.thickness()[:, [lowest]] ** 2)

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        time_factor = self._real(math.sin(self._frequency * levels.time))
        _add_surface_heating(
            tendency.theta, levels.lagged.theta, self._offset, self._shape, time_factor, self._rate,
            self._region,
        )  # fmt: skip


@kernel
def _add_surface_heating(
    tendency: Field, theta: Field, offset: Field, shape: Field, time_factor: Real, rate: Field,
    region: Region,
) -> None:  # fmt: skip
    """∂θ/∂t = 2 K (θs − θ)/Δz² at the centre of the lowest cell, with θs the prescribed value.

    `offset` is θ̄ of the ground less θ̄ of the cell, since mixing acts on the whole θ.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                difference = at(offset, p) + time_factor * at(shape, p) - at(theta, p)
                tendency[p] += at(rate, p) * difference
