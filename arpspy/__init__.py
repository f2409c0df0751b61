"""A nonhydrostatic atmosphere model that runs ARPS input files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from arpspy.version import __version__

if TYPE_CHECKING:
    from arpspy.analysis.diagnosis import diagnose
    from arpspy.analysis.history import open_history
    from arpspy.analysis.skill.scoring import score
    from arpspy.config.options.declare import Options, option
    from arpspy.experiments.factors.study import factors
    from arpspy.physics.forcing.user_forcing import Forcing
    from arpspy.physics.tracers.passive import Tracer
    from arpspy.preprocessing.conversion.convert import convert
    from arpspy.preprocessing.preparation.preparing import prepare
    from arpspy.simulation.simulation import Simulation, run
    from arpspy.state.column_process import ColumnProcess
    from arpspy.state.fields import Scalar, Surface, Volume, Water
    from arpspy.state.process import Phase, Process

__all__ = [
    "ColumnProcess",
    "Forcing",
    "Options",
    "Phase",
    "Process",
    "Scalar",
    "Simulation",
    "Surface",
    "Tracer",
    "Volume",
    "Water",
    "__version__",
    "convert",
    "diagnose",
    "factors",
    "open_history",
    "option",
    "prepare",
    "run",
    "score",
]

# Imported on first use, since the model and xarray are slow to load.
_HOMES = {
    "Tracer": "arpspy.physics.tracers.passive",
    "Forcing": "arpspy.physics.forcing.user_forcing",
    "Process": "arpspy.state.process",
    "Phase": "arpspy.state.process",
    "ColumnProcess": "arpspy.state.column_process",
    "Scalar": "arpspy.state.fields",
    "Volume": "arpspy.state.fields",
    "Surface": "arpspy.state.fields",
    "Water": "arpspy.state.fields",
    "Options": "arpspy.config.options.declare",
    "option": "arpspy.config.options.declare",
    "Simulation": "arpspy.simulation.simulation",
    "run": "arpspy.simulation.simulation",
    "convert": "arpspy.preprocessing.conversion.convert",
    "diagnose": "arpspy.analysis.diagnosis",
    "factors": "arpspy.experiments.factors.study",
    "score": "arpspy.analysis.skill.scoring",
    "open_history": "arpspy.analysis.history",
    "prepare": "arpspy.preprocessing.preparation.preparing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'arpspy' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
