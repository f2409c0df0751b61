"""The two-dimensional 1-2-1 filter of `smthflx`."""

from collections.abc import Iterable

from arpspy.jit import kernel, pointwise
from arpspy.numerics.stencil import (
    HALF,
    TWO,
    Field,
    Point,
    Real,
    Region,
    X,
    Y,
    after,
    at,
    before,
    column,
    point,
)
from arpspy.physics.turbulence.options import BoundaryLayerOptions
from arpspy.state.context import Context


class FluxSmoothing:
    """Works on copies, so that the land surface's own budget keeps the unsmoothed fluxes."""

    def __init__(self, context: Context, names: Iterable[str]) -> None:
        grid = context.grid
        self._halo, self._region = context.halo, grid.tile.region
        self._passes = context.settings.of(BoundaryLayerOptions).smoothing_passes
        self._planes = {name: (grid.plane(), grid.plane()) for name in names}

    def smoothed(self, fluxes: dict[str, Field]) -> dict[str, Field]:
        for number in range(self._passes):
            results = {name: pair[number % 2] for name, pair in self._planes.items()}
            for name, result in results.items():
                _smooth(result, fluxes[name], self._region)
            self._halo.fill_plane(*results.values())
            fluxes = results
        return fluxes


@kernel
def _smooth(result: Field, flux: Field, region: Region) -> None:
    """Filter cell-centre values with weights ¼, ½, ¼ in x and in y (ARPS's `smthflx`)."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, 0, n)
            beside = _along_x(flux, before(p, Y)) + _along_x(flux, after(p, Y))
            result[column(p)] = HALF * HALF * (beside + TWO * _along_x(flux, p))


@pointwise
def _along_x(flux: Field, p: Point) -> Real:
    return HALF * HALF * ((at(flux, before(p, X)) + at(flux, after(p, X))) + TWO * at(flux, p))
