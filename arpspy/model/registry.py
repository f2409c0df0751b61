"""The one ordered list of processes, and the option and field tables that follow from it."""

import re
from collections.abc import Container, Iterable
from functools import cache
from typing import Any

from arpspy.config.options.declare import Option
from arpspy.config.settings import Settings
from arpspy.config.table import OptionTable, make_table, options_of
from arpspy.dynamics.acoustic.gravity_waves import SmallStepTheta
from arpspy.dynamics.advection.advection import Advection
from arpspy.dynamics.advection.limited_transport import LimitedTransport
from arpspy.dynamics.boundaries.lateral import LateralBoundaries
from arpspy.dynamics.boundaries.mass_flux_correction import MassFluxCorrection
from arpspy.dynamics.boundaries.open_pressure import ZeroGradientPressure
from arpspy.dynamics.boundaries.pressure_detrending import PressureDetrending
from arpspy.dynamics.boundaries.radiating_top import RadiatingTop
from arpspy.dynamics.boundaries.relaxation_zone import RelaxationZone
from arpspy.dynamics.boundaries.specified_boundaries import (
    SpecifiedBoundaries,
    SpecifiedRelaxationZone,
    SpecifiedSponge,
)
from arpspy.dynamics.boundaries.top_bottom import PeriodicTopBottom, ZeroGradientEnds
from arpspy.dynamics.buoyancy import Buoyancy
from arpspy.dynamics.coriolis import FPlaneCoriolis, LocalCoriolis
from arpspy.dynamics.damping.numerical_diffusion import NumericalDiffusion
from arpspy.dynamics.damping.rayleigh_sponge import RayleighSponge
from arpspy.dynamics.damping.w_damping import VerticalDamping
from arpspy.dynamics.pressure import DiabaticPressureTendency, NonlinearDivergence, TwoStepExpansion
from arpspy.dynamics.storm_tracking import CellTracker, PatternTracker
from arpspy.errors import InputError
from arpspy.model.budget.tracker import budget_fields
from arpspy.model.extension_checks import require_complete, require_free_name
from arpspy.model.extensions import NO_EXTENSIONS, Extensions
from arpspy.model.sequence import sequence_fields
from arpspy.physics.cumulus.convection import KuoConvection
from arpspy.physics.cumulus.grid_scale import GridScaleRain
from arpspy.physics.cumulus.held_rates import RainAccumulation
from arpspy.physics.forcing.friction import Friction
from arpspy.physics.forcing.surface_wave import SurfaceWave
from arpspy.physics.forcing.user_forcing import PointForcing
from arpspy.physics.microphysics.bryan_fritsch import MoistCompression
from arpspy.physics.microphysics.kessler import Kessler
from arpspy.physics.microphysics.lin.scheme import LinIce
from arpspy.physics.microphysics.milbrandt_yau.scheme import MilbrandtYau
from arpspy.physics.microphysics.morrison.scheme import Morrison
from arpspy.physics.microphysics.saturation_adjustment import Condensation
from arpspy.physics.microphysics.species import HYDROMETEORS
from arpspy.physics.microphysics.wsm6.scheme import Wsm6
from arpspy.physics.surface.flux_accumulation import FluxAccumulation
from arpspy.physics.surface.flux_tendency import SurfaceFluxTendency
from arpspy.physics.surface.land_surface import BulkSurfaceFluxes, ForceRestoreSoil
from arpspy.physics.surface.prescribed_fluxes import PrescribedFluxes
from arpspy.physics.tracers.concentration import Concentration
from arpspy.physics.tracers.passive import PassiveTracer, TracerOptions
from arpspy.physics.turbulence.boundary_layer import BoundaryLayerDepth
from arpspy.physics.turbulence.implicit import ImplicitMixing
from arpspy.physics.turbulence.mixing import TurbulentMixing
from arpspy.state.context import Context
from arpspy.state.core_fields import CORE_FIELDS
from arpspy.state.fields import FieldTable
from arpspy.state.process import Process, overrides
from arpspy.state.user_values import defining_line

# A built-in scheme joins the model by its line here. Within a phase, they act in this order.
# Users' processes come between the two lists.
PHYSICS: tuple[type[Process], ...] = (
    PrescribedFluxes,
    BulkSurfaceFluxes,
    ForceRestoreSoil,
    BoundaryLayerDepth,
    TurbulentMixing,
    SurfaceFluxTendency,  # after whatever sets the fluxes
    KuoConvection,
    GridScaleRain,
    Condensation,
    Kessler,
    LinIce,
    Wsm6,
    MilbrandtYau,
    Morrison,
    TwoStepExpansion,
    RainAccumulation,
    Concentration,
    PassiveTracer,
    FluxAccumulation,
)
DYNAMICS: tuple[type[Process], ...] = (
    SpecifiedSponge,
    SpecifiedRelaxationZone,
    NumericalDiffusion,
    RayleighSponge,
    RelaxationZone,
    Friction,
    SurfaceWave,
    DiabaticPressureTendency,
    FPlaneCoriolis,
    LocalCoriolis,
    NonlinearDivergence,
    MoistCompression,
    Advection,
    LateralBoundaries,
    ImplicitMixing,
    Buoyancy,  # the last tendency: in a hydrostatic run it discards the others of w
    PeriodicTopBottom,
    RadiatingTop,
    VerticalDamping,
    ZeroGradientEnds,
    SmallStepTheta,
    ZeroGradientPressure,
    LimitedTransport,
    MassFluxCorrection,
    SpecifiedBoundaries,
    PressureDetrending,
    CellTracker,
    PatternTracker,
)
BUILT_IN = (*PHYSICS, *DYNAMICS)
REMOTE_SOURCES = KuoConvection, GridScaleRain, ImplicitMixing, SpecifiedBoundaries, SpecifiedSponge


def option_table(extensions: Extensions = NO_EXTENSIONS) -> OptionTable:
    """Every key of a namelist. A replacement for a built-in scheme may share keys with it."""
    kinds: dict[Any, None] = dict.fromkeys(p.options for p in BUILT_IN if p.options)
    for process in extensions.processes:
        if process.options and process.options not in kinds:
            taken = make_table(tuple(kinds)).options
            for own in options_of(process.options).values():
                if fault := _option_fault(own, taken.get(own.key), bool(process.category)):
                    raise InputError(f"{defining_line(process)}: {process.__name__}: {fault}")
            kinds[process.options] = None
    return make_table(tuple(kinds))


def active_processes(
    settings: Settings, extensions: Extensions = NO_EXTENSIONS
) -> list[type[Process]]:
    """In the order in which they are built. Forcings come later, as they need the field table."""
    forced = {name for name, _ in extensions.forcings}
    tracers = [*settings.of(TracerOptions).tracers, *extensions.tracers]
    physics, dynamics, own = (
        [process for process in listed if process.is_active(settings)]
        for listed in (PHYSICS, DYNAMICS, extensions.processes)
    )
    for process in [process for process in own if process.category]:
        for listed in (physics, dynamics):
            for position, rival in enumerate(listed):
                if rival.category == process.category and rival in BUILT_IN and process in own:
                    listed[position] = own.pop(own.index(process))
    carried = [PassiveTracer.for_tracer(tracer, tracer.name in forced) for tracer in tracers]
    return [*physics, *carried, *own, *dynamics]


def field_table(settings: Settings, extensions: Extensions = NO_EXTENSIONS) -> FieldTable:
    """The fields of a run. Raises an InputError if a user's name is taken or unknown."""
    processes = active_processes(settings, extensions)
    specs = {spec.name: spec for spec in CORE_FIELDS if spec.exists(settings)}
    built_in = [process for process in processes if process in BUILT_IN]
    for process in [*built_in, *(p for p in processes if p not in built_in)]:
        for spec in process.fields_in(settings):
            if spec.exists(settings) and specs.get(spec.name) is not spec:
                if process not in BUILT_IN:
                    require_free_name(process, spec, specs.values(), all_fields())
                specs[spec.name] = spec
    declared = FieldTable(specs.values())
    require_complete(settings, extensions, declared)
    added = [*budget_fields(settings, declared), *sequence_fields(settings, processes, declared)]
    return FieldTable([*declared, *added])


def forcing_processes(extensions: Extensions, fields: FieldTable) -> list[type[Process]]:
    return [
        PointForcing.for_field(fields.in_history[name], forcing)
        for name, forcing in extensions.forcings
    ]


def has_remote_sources(processes: Iterable[Process], context: Context) -> bool:
    """Whether any but microphysics may put hydrometeors beyond the reach of their transport."""
    return any(_may_change(process, context.sparse, context) for process in processes)


def has_user_sources(processes: Iterable[Process], context: Context) -> bool:
    """Whether a forcing or a user's process may add the mass of a hydrometeor."""
    masses = {spec.name for spec in context.fields.hydrometeors}
    own = (process for process in processes if type(process) not in BUILT_IN)
    return any(_may_change(process, masses, context) for process in own)


def _may_change(process: Process, hydrometeors: Container[str], context: Context) -> bool:
    kind = type(process)
    if isinstance(process, PointForcing):
        return process.target in hydrometeors
    if kind in BUILT_IN or isinstance(process, PassiveTracer):
        return kind in REMOTE_SOURCES
    specs = [context.fields.in_history.get(name) for name in kind.tendencies or ()]
    names = [*(kind.tendencies or ()), *(spec.name for spec in specs if spec)]
    if names and not any(name in hydrometeors for name in names):
        return False
    own = ("adjust", "adjust_estimate") * (kind.category != "microphysics")
    return any(overrides(kind, method) for method in ("add_tendency", "finish_step", *own))


@cache
def all_fields() -> FieldTable:
    """Of every built-in scheme, whether a run has them or not."""
    specs = [
        *CORE_FIELDS,
        *HYDROMETEORS,
        *(spec for process in BUILT_IN for spec in process.fields),
    ]
    return FieldTable({spec.name: spec for spec in specs}.values())


def _option_fault(own: Option, taken: Option | None, replaces: bool) -> str:
    if taken and not (replaces and type(taken.default) is type(own.default)):
        return f"the key {own.key} is taken"
    if not taken and own.group != "arpspy":
        return f"the key {own.key} must be in the group 'arpspy'"
    return (
        ""
        if re.fullmatch(r"[a-z]\w*", own.key) and own.key.islower()
        else f"the key {own.key} must be a lower-case name"
    )
