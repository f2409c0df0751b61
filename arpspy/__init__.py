"""A nonhydrostatic atmosphere model that runs ARPS input files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from arpspy.version import __version__

if TYPE_CHECKING:
    from arpspy.analysis.diagnosis import diagnose
    from arpspy.analysis.history import open_history
    from arpspy.analysis.skill.scoring import score
    from arpspy.experiments.factors.study import factors
    from arpspy.preprocessing.conversion.convert import convert
    from arpspy.preprocessing.preparation.preparing import prepare
    from arpspy.simulation.simulation import Simulation, run

__all__ = [
    "Simulation",
    "__version__",
    "convert",
    "diagnose",
    "factors",
    "open_history",
    "prepare",
    "run",
    "score",
]

# Imported on first use, since the model and xarray are slow to load.
_HOMES = {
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
