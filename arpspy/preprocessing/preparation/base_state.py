"""The base state: the mean of the first columns at each true height."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from arpspy.constants import CP, GRAVITY
from arpspy.initial.base_profiles import hydrostatic_exner_drop
from arpspy.numerics.interpolation import Interpolation
from arpspy.preprocessing.preparation.sources.columns import Array, SourceColumns
from arpspy.preprocessing.preparation.sources.vertical import LAPSE_RATE
from arpspy.preprocessing.preparation.target_grid import TargetGrid, midpoints
from arpspy.preprocessing.preparation.vertical import extrapolate_below_ground
from arpspy.thermodynamics.moist_air import exner_from_pressure, virtual_factor

STEP = 20.0  # m
BELOW, ABOVE = 1500.0, 8000.0  # m beyond the ground and the lid, where a source's next levels lie
SMOOTHING = 300.0  # m: the standard deviation of the filter
MAX_COLUMNS = 32  # along each side, that go into the mean


@dataclass(frozen=True)
class MeanProfiles:
    """Profiles on a fine table of heights."""

    height: Array
    theta: Array
    vapour: Array
    exner: Array
    u: Array
    v: Array

    def at(self, profile: Array, height: Array) -> Array:
        return np.asarray(np.interp(height, self.height, profile))

    def density_theta(self, height: Array) -> Array:
        return self.at(self.theta, height) * virtual_factor(self.at(self.vapour, height))

    def balanced_exner(self, height: Array) -> Array:
        """π̄ in columns of the grid, as the model builds it from the lowest level."""
        fall = hydrostatic_exner_drop(height, self.density_theta(height))
        return np.asarray(self.at(self.exner, height[0]) - fall)


def mean_state(mesh: TargetGrid, columns: SourceColumns) -> MeanProfiles:
    """A parent's own base state is kept, since mixing and the sponge act on departures from it."""
    lowest, lid = mesh.ground.min(), mesh.w_height.max()
    table = STEP * np.arange((lowest - BELOW) // STEP, (lid + ABOVE) // STEP)
    if columns.base:
        # With its levels in the table, a flat parent's profiles are kept to the last digit.
        table = np.union1d(table, columns.height[:, 0, 0].round(3))
        theta, vapour, u, v, exner = _parent_profiles(columns, table)
    else:
        theta, vapour, u, v, exner = _analysed_profiles(
            mesh, extrapolate_below_ground(columns), table
        )
    vapour = vapour * mesh.horizontal.settings.microphysics.moist
    fall = hydrostatic_exner_drop(table, theta * virtual_factor(vapour))
    anchor = max(mesh.height[0].mean(), columns.height[0].max())
    exner = np.interp(anchor, table, exner + fall) - fall
    return MeanProfiles(table, theta, vapour, exner, u, v)


def _analysed_profiles(mesh: TargetGrid, columns: SourceColumns, table: Array) -> list[Array]:
    winds = mesh.horizontal.along_grid(columns.east, columns.north, "centres")
    fields = columns.temperature, columns.vapour, *winds, np.log(columns.pressure)
    height, *fields = map(_sample, (columns.height, *fields))  # type: ignore[assignment]
    wanted = np.broadcast_to(table[:, None], (len(table), height.shape[1]))
    temperature, vapour, u, v, log_pressure = map(Interpolation(height, wanted), fields)
    under, over = np.maximum(height[0] - wanted, 0), np.maximum(wanted - height[-1], 0)
    temperature = temperature + LAPSE_RATE * under
    exner = exner_from_pressure(np.exp(log_pressure))
    exner = exner * np.exp(GRAVITY / CP * (under - over) / temperature)
    theta = np.maximum.accumulate((temperature / exner).mean(axis=1))
    means = theta, vapour.mean(axis=1), u.mean(axis=1), v.mean(axis=1)
    smooth = [gaussian_filter1d(mean, SMOOTHING / STEP, mode="nearest") for mean in means]
    return [*smooth, exner.mean(axis=1)]


def _parent_profiles(columns: SourceColumns, table: Array) -> list[Array]:
    base, height = columns.base, _sample(columns.height)
    wanted = np.broadcast_to(table[:, None], (len(table), height.shape[1]))
    spanned = (wanted >= height[0] - 0.01) & (wanted <= height[-1] + 0.01)
    known, interpolate = spanned.any(axis=1), Interpolation(height, wanted)

    def mean(values: Array | None) -> Array:
        if values is None:
            return np.zeros_like(table)
        total = (interpolate(_sample(values)) * spanned).sum(axis=1)
        return np.asarray(np.interp(table, table[known], total[known] / spanned.sum(axis=1)[known]))

    profiles = [mean(base.get(name)) for name in ("ptbar", "qvbar", "ubar", "vbar")]
    gradient = (np.diff(base["ptbar"], axis=0) / np.diff(columns.height, axis=0)).mean(axis=(1, 2))
    profiles[0] += gradient[0] * np.minimum(table - table[known][0], 0)
    profiles[0] += gradient[-1] * np.maximum(table - table[known][-1], 0)
    return [*profiles, mean(np.asarray(exner_from_pressure(base["pbar"])))]


def _sample(values: Array) -> Array:
    """Some columns, spread evenly, as (level, column)."""
    rows, across = (-(-size // MAX_COLUMNS) for size in values.shape[1:])
    return values[:, ::rows, ::across].reshape(len(values), -1)


def hydrostatic_perturbation(
    height: Array, density_theta: Array, base_density_theta: Array
) -> Array:
    """The π′, from zero at the lowest level, that leaves w at rest in the model's own equation:

    cp ⟨θρ⟩ Δπ′/Δz = g ⟨θρ/θ̄ρ − 1⟩, with ⟨⟩ the mean of the cells below and above a w point.
    """
    buoyancy = GRAVITY * midpoints(density_theta / base_density_theta - 1, 0)
    rise = buoyancy * np.diff(height, axis=0) / (CP * midpoints(density_theta, 0))
    return np.concatenate([np.zeros_like(rise[:1]), rise.cumsum(axis=0)])
