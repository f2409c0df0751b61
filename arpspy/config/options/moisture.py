"""Options of moist thermodynamics, and of the cloudy base state that tests it."""

from dataclasses import dataclass
from enum import StrEnum

from arpspy.config.options.declare import Sections, option

GROUP = "arpspy"


class MoistEquations(StrEnum):
    ARPS = "arps"
    COMPLETE = "complete"


def complete_equations(settings: Sections) -> bool:
    return settings.microphysics.moist and settings.moisture.equations == MoistEquations.COMPLETE


@dataclass(frozen=True)
class Moisture:
    equations: MoistEquations = option(
        "moist_equations", GROUP, MoistEquations.ARPS,
        "ARPS's thermodynamics, or Bryan and Fritsch's, with the heat capacities of water",
    )  # fmt: skip
    equivalent_theta: float = option(
        "equivalent_theta", GROUP, 0.0,
        "If set, inibasopt = 2 has this θe at every height, and cloud wherever it is saturated",
        unit="K", least=200, most=400, when=lambda s: s.moisture.well_mixed,
    )  # fmt: skip
    total_water: float = option(
        "total_water", GROUP, 0.0, "Total water, with equivalent_theta", unit="kg/kg",
        least=0, most=0.05,
    )  # fmt: skip
    bubble_theta: float = option(
        "bubble_reference_theta", GROUP, 0.0,
        "If set, the perturbation has the buoyancy that ptpert0 gives to dry air of this θ",
        unit="K", least=150, when=lambda s: s.moisture.bubble_theta != 0,
    )  # fmt: skip

    @property
    def well_mixed(self) -> bool:
        return self.equivalent_theta != 0
