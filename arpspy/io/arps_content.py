"""The variables that ARPS writes in each kind of file, made from the fields of a history.

Each is a function that gives a level at a time, so that no process holds a whole field. Whatever
ARPS would write and the run lacks is zero.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise, repeat
from typing import Any, Protocol, TypeAlias

import numpy as np

from arpspy.config.settings import Settings
from arpspy.constants import CP, GRAVITY
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.variables import SPECIES, TRACER
from arpspy.io.ghost_points import Levels, Plane, widened, with_ends
from arpspy.physics.microphysics.species import ALWAYS_WRITTEN, RAIN
from arpspy.thermodynamics import moist_air

Slabs: TypeAlias = Callable[[], Iterator[Plane]]
Variables: TypeAlias = dict[str, Slabs]

SOIL_DEPTHS = (0.0, 1.0)  # m: of the force-restore model's two levels
RADIATION = ("radsw", "rnflx", "radswnet", "radlwin")
FLUXES = ("usflx", "vsflx", "ptsflx", "qvsflx")  # downward in ARPS, and upward here


class Fields(Protocol):
    """The fields of one time, by their names in RUN.nc."""

    def __contains__(self, name: str) -> bool: ...

    def levels(self, name: str) -> Levels:
        """With ghost points."""


@dataclass(frozen=True)
class ArpsContent:
    settings: Settings
    fields: Fields
    soil_types: int = 1  # for which there is room; the first fills each cell

    def of(self, kind: Kind) -> Variables:
        if kind is Kind.TERRAIN:
            return {"HTERAIN": self._plane("terrain")}
        return {
            Kind.HISTORY: self._history,
            Kind.GRID_BASE: lambda: self._grid() | self._base(),
            Kind.SURFACE: self._land,
            Kind.SOIL: self._soil_file,
            Kind.BOUNDARY: self._boundary,
        }[kind]()

    def _history(self) -> Variables:
        output, asked = self.settings.output, self.settings.arps_output
        # A perturbation means nothing without the base wind of its own time.
        based = asked.base % 100 == 1 or not (output.totals or self.settings.steady_wind)
        state = self._totals() if output.totals else self._perturbations()
        vapour = dict([state.popitem()])
        species = self._species(name.lower() for name in SPECIES)
        rain = {"RAING": self._difference("rain", "rainc"), "RAINC": self._plane("rainc")}
        groups = (
            (asked.grid == 1, self._grid()),
            (based, self._base()),
            (output.dynamics, state),
            (output.water, vapour | self._volumes(*species)),
            (output.rain, rain),
            (output.rain_rate, self._rain_rates()),
            (output.tke, self._volumes("tke")),
            (output.viscosity, self._volumes("kmh", "kmv")),
            (output.soil, self._soil()),
            (output.radiation, self._volumes("radfrc")),
            (output.radiation, {name.upper(): self._plane(name) for name in RADIATION}),
            (output.fluxes, {name.upper(): self._difference("", name) for name in FLUXES}),
        )
        return {name: slabs for wanted, group in groups if wanted for name, slabs in group.items()}

    def _grid(self) -> Variables:
        domain = self.settings.domain
        axes = {
            "x_stag": domain.dx * (np.arange(domain.cells_x + 3) - 1),
            "y_stag": domain.dy * (np.arange(domain.cells_y + 3) - 1),
            "z_stag": domain.dz * (np.arange(domain.nz) - 1) + domain.reference_height,
        }
        lines: Variables = {name: partial(iter, [values]) for name, values in axes.items()}
        return lines | self._volumes("zp") | {"ZPSOIL": self._soil_heights}

    def _base(self) -> Variables:
        output = self.settings.output
        base = self._volumes("ubar", "vbar", "wbar", "ptbar", *["qvbar"] * output.water)
        base["PBAR"] = lambda: (level[None] for level in self._base_pressure())
        return base | (self._land() if output.land else {})

    def _totals(self) -> Variables:
        return self._volumes("u", "v", "w") | {
            "PT": self._combined(np.add, partial(self._levels, "ptbar"), "ptprt"),
            "P": self._combined(np.add, self._base_pressure, "pprt"),
            **self._volumes("qv"),
        }

    def _perturbations(self) -> Variables:
        def perturbation(name: str) -> Slabs:
            return self._combined(np.subtract, partial(self._levels, name), f"{name}bar")

        winds = {f"{name.upper()}PRT": perturbation(name) for name in "uvw"}
        return winds | self._volumes("ptprt", "pprt") | {"QVPRT": perturbation("qv")}

    def _boundary(self) -> Variables:
        asked = self.settings.arps_output
        names = (name.lower() for name in SPECIES if name != TRACER)
        chosen = self._species(filter(asked.in_boundaries, names))
        return self._totals() | self._volumes(*chosen)

    def _species(self, names: Iterable[str]) -> list[str]:
        """Those that the run has, and those that ARPS writes even in a dry run."""
        always = {spec.history_name for spec in ALWAYS_WRITTEN}
        return [name for name in names if name in always or name in self.fields]

    def _rain_rates(self) -> Variables:
        """The total, and the parts from grid-scale condensation, cumulus and microphysics."""
        resolved, none = self._difference("prcrate", "prcratec"), self._plane("")
        falls = RAIN.history_name in self.fields
        return {
            "PRCRATE1": self._plane("prcrate"),
            "PRCRATE2": none if falls else resolved,
            "PRCRATE3": self._plane("prcratec"),
            "PRCRATE4": resolved if falls else none,
        }

    def _land(self) -> Variables:
        """A run without a land surface writes the namelist's values."""
        land = self.settings.land
        return {
            "SOILTYP": self._by_type(partial(self._values, "soiltyp", land.soil_type)),
            "STYPFRCT": self._by_type(partial(self._values, "", 1.0)),
            "VEGTYP": self._plane("vegtyp", land.vegetation_type),
            "LAI": self._plane("lai", land.leaf_area),
            "ROUFNS": self._plane("roufns", land.roughness),
            "VEG": self._plane("veg", land.cover),
        }

    def _soil(self) -> Variables:
        def layers(*names: str) -> Slabs:
            return self._by_type(lambda: np.stack(list(map(self._values, names))), with_mean=True)

        return {
            "TSOIL": layers("tsfc", "tdeep"),
            "QSOIL": layers("wetsfc", "wetdp"),
            "WETCANP": self._by_type(partial(self._values, "wetcanp"), with_mean=True),
            "SNOWDPTH": self._plane("snowdpth"),
        }

    def _by_type(self, read: Callable[[], Plane], with_mean: bool = False) -> Slabs:
        """The mean over the types, which comes first, is the value of the only one."""

        def slabs() -> Iterator[Plane]:
            values = read()[None]
            yield from repeat(values, 1 + with_mean)
            yield from repeat(np.zeros_like(values), self.soil_types - 1)

        return slabs

    def _soil_file(self) -> Variables:
        return {"ZPSOIL": self._soil_heights, **self._soil(), "SOILTYP": self._land()["SOILTYP"]}

    def _soil_heights(self) -> Iterator[Plane]:
        yield self._values("terrain") - np.reshape(SOIL_DEPTHS, (-1, 1, 1))

    def _base_pressure(self) -> Levels:
        """The ghost levels follow from ∂π̄/∂z = −g/(cp θ̄), as in ARPS."""

        def beyond(end: Any, _: Any, outward: int) -> Any:
            pressure, theta, (floor, ceiling) = end  # the ghost cell is as deep as this one
            fall = outward * GRAVITY * (ceiling - floor) / (CP * theta)
            exner = np.maximum(moist_air.exner_from_pressure(pressure) - fall, 0)
            return (moist_air.pressure_from_exner(exner),)

        faces = pairwise(self._levels("zp"))
        levels = zip(self._levels("pbar"), self._levels("ptbar"), faces, strict=True)
        physical = islice(levels, 1, self.settings.domain.nz - 2)
        return (level[0] for level in with_ends(physical, beyond))

    def _levels(self, name: str) -> Levels:
        if name in self.fields:
            return self.fields.levels(name)
        return repeat(self._values(""), self.settings.domain.nz - (name != "wbar"))

    def _values(self, name: str, default: float = 0.0) -> Plane:
        if name not in self.fields:
            return widened("", np.full((1, 1), default), self.settings)
        (plane,) = self.fields.levels(name)
        return plane

    def _volumes(self, *names: str) -> Variables:
        def slabs(name: str) -> Iterator[Plane]:
            return (level[None] for level in self._levels(name))

        return {name.upper(): partial(slabs, name) for name in names}

    def _plane(self, name: str, default: float = 0.0) -> Slabs:
        return lambda: iter([self._values(name, default)])

    def _difference(self, whole: str, part: str) -> Slabs:
        return lambda: iter([self._values(whole) - self._values(part)])

    def _combined(self, operation: np.ufunc, first: Callable[[], Levels], second: str) -> Slabs:
        return lambda: (
            operation(*pair)[None] for pair in zip(first(), self._levels(second), strict=True)
        )
