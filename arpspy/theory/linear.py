"""The steady linear wave over any terrain, in any wind and stratification, in 2-D or 3-D.

This is the reference model of Rõõm's tests. The ground is split into Fourier modes, each mode's
vertical structure is found (`wave_column`), and the modes are summed (`spectrum`).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from arpspy.constants import GRAVITY
from arpspy.errors import InputError
from arpspy.theory.spectrum import (
    Array,
    FourierQuadrature,
    Spectral,
    greatest_dip,
    periodic_spectrum,
    unbounded_spectrum,
)
from arpspy.theory.upstream import Upstream, make_column, require_wind
from arpspy.theory.vertical_structure import LayeredAtmosphere, Modes

MARGIN = 0.25  # of the domain; beyond an open side the ground falls to the plain within this
VALUES_AT_ONCE = 2_000_000  # modes times layers


class Line(NamedTuple):
    """One horizontal axis. Unless it is periodic, the plain beyond its ends is unbounded."""

    cells: int
    spacing: float
    periodic: bool = False

    def centres(self, margin: int = 0) -> Array:
        """Measured from the middle, like the faces."""
        return (np.arange(-margin, self.cells + margin) + 0.5 - self.cells / 2) * self.spacing

    def faces(self) -> Array:
        return (np.arange(self.cells + 1) - self.cells / 2) * self.spacing


UNUSED = Line(1, 1.0, periodic=True)


class Wave(NamedTuple):
    """Perturbations from the base state, (height, y, x), on level surfaces."""

    u: Array  # on the cells' faces in x
    v: Array  # on their faces in y
    w: Array  # this and the rest at their centres
    displacement: Array
    theta: Array
    pressure: Array
    drag: Array  # ∫ p′ ∇h dx dy, in x and y: N, or N/m along an axis of one cell
    momentum_flux: Array  # ∫ ρ̄ (u′, v′) w dx dy over the domain, (height, component)


def directions_of(ground: Array) -> tuple[bool, bool]:
    """Whether the ground varies in x, and in y."""
    return bool(np.ptp(ground, axis=1).any()), bool(np.ptp(ground, axis=0).any())


def check_problem(ground: Array, air: Upstream, top: float) -> None:
    if not any(varies := directions_of(ground)):
        raise InputError("the ground is flat, so there is no mountain wave")
    require_wind(air, top, varies)


def linear_wave(
    relief: ArrayLike,
    air: Upstream,
    heights: ArrayLike,
    x: Line,
    y: Line = UNUSED,
    top: float | None = None,
) -> Wave:
    """The wave over ground that stands `relief` (y, x) above the plain at the cells' centres.

    Above `top`, by default the greatest of the heights, the air is uniform and waves only leave.
    Raises a CriticalLevelError if the wind vanishes below it.
    """
    ground = np.asarray(relief, dtype=float).reshape(y.cells, x.cells)
    levels = np.append(air.ground, heights)
    top = max(levels.max(), air.ground if top is None else top)
    if levels.min() < air.ground or top == air.ground:
        raise InputError(f"the heights must reach upward from the plain, at {air.ground:g} m")
    check_problem(ground, air, top)
    varies = directions_of(ground)
    column = make_column(air, levels, top)
    # A ridge that spans the domain goes on for ever.
    x, y = (
        line._replace(periodic=line.periodic or not varying)
        for line, varying in zip((x, y), varies, strict=True)
    )
    u, v, *centred, w, displacement, pressure, slopes = _sum_modes(ground, column, x, y, varies)

    density = air.density(levels)[:, None, None]
    pressure *= density
    area = np.prod([line.spacing for line in (x, y) if line.cells > 1])
    flux = np.stack([area * (density * wind * w).sum(axis=(1, 2)) for wind in centred], axis=1)
    gradient = air.theta(levels) * [stratum.stability / GRAVITY for stratum in column.at_wanted]
    theta = -gradient[:, None, None] * displacement
    drag = area * (pressure[0] * slopes).sum(axis=(1, 2))
    return Wave(u[1:], v[1:], w[1:], displacement[1:], theta[1:], pressure[1:], drag, flux[1:])


def _sum_modes(
    ground: Array, column: LayeredAtmosphere, x: Line, y: Line, varies: tuple[bool, bool]
) -> list[Array]:
    """u′ and v′ on the faces; then at the centres u′, v′, w, η, p′/ρ̄ and the two slopes."""
    along, across = _spectra(column, (x, y), varies)
    across = across.two_sided()
    terrain = _analysis(across, y) @ ground @ _analysis(along, x).T
    terrain[np.ix_(across.wavenumbers == 0, along.wavenumbers == 0)] = 0  # the mean makes no wave
    places = [(x.faces(), y.centres()), (x.centres(), y.faces()), *[(x.centres(), y.centres())] * 6]
    matrices = [(along.synthesis(east), across.synthesis(north).T) for east, north in places]
    counts = [len(column.wanted)] * 7 + [2]
    sums: list[Array] = [
        np.zeros((n, north.size, east.size))
        for n, (east, north) in zip(counts, places, strict=True)
    ]
    stride = max(1, VALUES_AT_ONCE // (len(column.layers) * across.wavenumbers.size))
    for start in range(0, along.wavenumbers.size, stride):
        batch = slice(start, start + stride)
        kx, ky = (k.ravel() for k in np.meshgrid(along.wavenumbers[batch], across.wavenumbers))
        waves = Modes(kx, ky, column).amplitudes()
        responses = (waves.u, waves.v, *waves, 1j * np.array([kx, ky]))
        for total, response, (in_x, in_y) in zip(sums, responses, matrices, strict=True):
            rows = in_y @ (response.reshape(len(total), len(terrain), -1) * terrain[:, batch])
            # The modes with k < 0 are the conjugates of these.
            total += 2 * (rows.reshape(-1, rows.shape[-1]) @ in_x[batch]).real.reshape(total.shape)
    return sums


def _spectra(
    column: LayeredAtmosphere, lines: tuple[Line, Line], varies: tuple[bool, bool]
) -> list[FourierQuadrature]:
    """The paths dip in the direction of the mean wind, along any axis where it never reverses."""
    winds = np.array([(air.u, air.v) for air in (*column.layers, column.above)]).T
    means = [
        0.0 if line.periodic or wind.min() * wind.max() < 0 else float(wind.mean())
        for line, wind in zip(lines, winds, strict=True)
    ]
    limits = [greatest_dip(line.cells, line.spacing) for line in lines]
    scale = max(abs(mean) / limit for mean, limit in zip(means, limits, strict=True)) or 1.0
    spectra = []
    for line, mean, varying in zip(lines, means, varies, strict=True):
        if line.periodic:
            spectrum = periodic_spectrum(line.cells, line.spacing)
            spectra.append(
                spectrum if varying else FourierQuadrature(*(part[:1] for part in spectrum))
            )
        else:
            spectra.append(unbounded_spectrum(line.cells, line.spacing, mean / scale))
    return spectra


def _analysis(spectrum: FourierQuadrature, line: Line) -> Spectral:
    """The matrix (wavenumber, cell) that transforms the terrain, tapered beyond open sides."""
    margin = 0 if line.periodic else int(np.ceil(MARGIN * line.cells))
    whole = spectrum.analysis(line.centres(margin), line.spacing)
    matrix = whole[:, margin : margin + line.cells].copy()
    skirt = np.sin(0.5 * np.pi * np.arange(1, margin + 1) / (margin + 1)) ** 2
    matrix[:, 0] += whole[:, :margin] @ skirt
    matrix[:, -1] += whole[:, margin + line.cells :] @ skirt[::-1]
    return matrix
