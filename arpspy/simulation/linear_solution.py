"""The steady linear wave of a case, on the model's own grid."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from arpspy.analysis.interpolation import Array, cubic_in_height, midpoints
from arpspy.analysis.linear_problem import coriolis_parameter, mirror_at_walls, plain_at_sides
from arpspy.case.loading import Case
from arpspy.config.options.boundaries import Side
from arpspy.config.options.domain import mapped
from arpspy.config.settings import Settings
from arpspy.dynamics.damping.rayleigh_sponge import SpongeOptions
from arpspy.dynamics.damping.w_damping import VerticalDampingOptions
from arpspy.errors import InputError
from arpspy.initial.base_profiles import make_base_profiles
from arpspy.io.history import History
from arpspy.model.assembly import make_context, make_state
from arpspy.model.output_fields import read_field
from arpspy.simulation.preflight import require_memory
from arpspy.theory.linear import Wave, check_problem, directions_of, linear_wave
from arpspy.theory.upstream import HeightFunction, Upstream, turning
from arpspy.thermodynamics.moist_air import pressure_from_exner, virtual_factor

MIN_TURNING = 1.0  # degrees
MAX_LINEAR_HEIGHT = 0.3  # N h/U


class SteadyWave:
    """Making one checks that there is a solution. It is worked out when first asked for."""

    def __init__(self, case: Case) -> None:
        given = case.settings
        settings = replace(
            given,
            start=replace(given.start, ramp_time=0.0),
            output=replace(given.output, dynamics=True),
        )
        self._case = replace(case, settings=settings)
        self._top = settings.domain.lid_height
        require_memory(case)
        try:
            self._context = make_context(settings, case.sounding, case.elevation, case.surface_map)
            self._state = make_state(self._context)
            self._profiles = make_base_profiles(settings, case.sounding)
            self._terrain = self._fixed("terrain")
            self._upstream = self._make_upstream()
            self._mountain = mirror_at_walls(
                self._terrain - self._plain(), self._upstream, self._top,
                (settings.domain.dx, settings.domain.dy), _sides(settings),
            )  # fmt: skip
            self._ground, self._lines, self._origin = self._mountain[:3]
            check_problem(self._ground, self._upstream, self._top)
        except InputError as error:
            raise InputError(*(f"{case.path}: {problem}" for problem in error.problems)) from None

    def notices(self) -> Iterator[str]:
        """Where the theory is strained, or leaves out something that a run would have."""
        settings, profiles = self._case.settings, self._upstream
        if (angle := turning(profiles, self._top)) > MIN_TURNING and all(
            directions_of(self._ground)
        ):
            yield (
                f"the wind turns through {angle:.0f}°; each wave is absorbed at its own critical "
                "level, where the wind blows along its crests"
            )
        peak = profiles.ground + np.ptp(self._ground)
        heights = np.linspace(profiles.ground, peak, 20)
        frequency = math.sqrt(max(profiles.stability(heights[:1], heights[-1:]).item(), 0.0))
        speed = np.hypot(profiles.u(heights), profiles.v(heights)).mean()
        if (number := frequency * (peak - profiles.ground) / speed) > MAX_LINEAR_HEIGHT:
            yield f"N h/U is {number:.2g}, so a run will depart from linear theory"
        if mapped(settings):
            yield "the theory leaves out the map: it takes dx and dy to be true lengths"
        if settings.rotation.local:
            yield "the theory takes the Earth's rotation at ctrlat for every column"
        if settings.rotation.complete:
            yield "the theory keeps only the vertical component of the Earth's rotation"
        if profiles.coriolis and settings.rotation.acts_on_total_wind:
            yield "the theory takes the base wind to be in balance, as coriotrm = 0 does"
        if settings.microphysics.moist:
            yield "the theory carries vapour, but none of it condenses"

    @cached_property
    def fields(self) -> dict[str, Array]:
        """As history holds them. Each point has the value at its own true height."""
        wave, profiles, height = self._wave, self._profiles, self._fixed("height")
        base = {name: self._fixed(name) for name in ("ubar", "vbar", "ptbar", "pbar", "qvbar")}
        displacement = self._at(wave.displacement, height)
        theta = -displacement * self._gradient(profiles.theta)
        pressure = self._at(wave.pressure, height)
        return base | {
            "u": base["ubar"] + self._at(wave.u, self._on_faces(height, 2)),
            "v": base["vbar"] + self._at(wave.v, self._on_faces(height, 1)),
            "w": self._at(wave.w, self._fixed("zp")),
            "ptprt": theta,
            "pprt": pressure,
            "pt": base["ptbar"] + theta,
            "p": base["pbar"] + pressure,
            "qv": np.maximum(base["qvbar"] - displacement * self._gradient(profiles.vapour), 0),
        }

    @property
    def drag(self) -> Array:
        """The force on the ground in x and y. A wall's mirror image is left out."""
        return self._mountain.own_part(self._wave.drag)

    @property
    def drag_unit(self) -> str:
        return "N" if min(self._terrain.shape) > 1 else "N/m"

    def write(self, path: Path) -> None:
        """A history of one record, at `tstop`."""
        settings, fields = self._case.settings, self.fields
        history = History(
            path, self._case, self._context, self._state,
            title=f"{settings.job.title.strip()}: steady linear theory".encode(errors="replace"),
            steady=np.int32(1), drag=self.drag, drag_units=self.drag_unit,
            sponge_base=_sponge_base(settings),
        )  # fmt: skip
        with closing(history):
            history.write_fields(settings.time.stop, fields)

    @cached_property
    def _levels(self) -> Array:
        """The heights of the flat grid's faces and centres, over the plain."""
        faces = self._context.grid.levels
        levels = np.sort(np.concatenate([faces, midpoints(faces, 0)]))
        return np.interp(levels, faces[[0, -1]], [self._upstream.ground, self._top])

    @cached_property
    def _wave(self) -> Wave:
        return linear_wave(self._ground, self._upstream, self._levels, *self._lines)

    def _at(self, values: Array, heights: Array) -> Array:
        (south, west), (_, rows, columns) = self._origin, heights.shape
        inside = values[:, south : south + rows, west : west + columns]
        return cubic_in_height(inside, self._levels, heights)

    def _on_faces(self, heights: Array, axis: int) -> Array:
        widths = [(1, 1) if n == axis else (0, 0) for n in range(3)]
        periodic = _sides(self._case.settings)[2 - axis][0] == Side.PERIODIC
        return midpoints(np.pad(heights, widths, "wrap" if periodic else "edge"), axis)

    def _gradient(self, profile: HeightFunction) -> Array:
        """Over the depth of a cell, as the model sees a kink in the sounding."""
        faces = self._fixed("zp")
        return np.diff(profile(faces), axis=0) / np.diff(faces, axis=0)

    def _fixed(self, name: str) -> Array:
        spec = self._context.fields.in_history[name]
        return read_field(self._context, self._state, spec).astype(float)

    def _plain(self) -> float:
        """The height of the ground far away: for terrain from a file, the lowest at the sides."""
        if self._case.elevation is None:
            return self._case.settings.domain.reference_height
        return plain_at_sides(self._terrain)

    def _make_upstream(self) -> Upstream:
        settings, profiles = self._case.settings, self._profiles
        ground = min(self._plain(), self._terrain.min())
        if not settings.equations.buoyancy:
            raise InputError("buoyopt: linear theory needs buoyopt = 1; for potential flow, N = 0")
        return Upstream(
            lambda z: profiles.theta(z) * virtual_factor(profiles.vapour(z)),
            profiles.u,
            profiles.v,
            ground=float(ground),
            surface_pressure=pressure_from_exner(profiles.exner(np.array([ground]))).item(),
            coriolis=coriolis_parameter(settings),
            boussinesq=settings.equations.boussinesq,
            hydrostatic=settings.equations.hydrostatic,
        )


def _sponge_base(settings: Settings) -> float:
    """The height up to which a run is undamped."""
    sponge, of_w = settings.of(SpongeOptions), settings.of(VerticalDampingOptions)
    layers = (sponge.active, sponge.base_height), (of_w.rate > 0, of_w.base_height)
    return min([settings.domain.lid_height, *(base for on, base in layers if on)])


def _sides(settings: Settings) -> tuple[tuple[Side, ...], tuple[Side, ...]]:
    sides = settings.boundaries.sides
    return sides[:2], sides[2:]
