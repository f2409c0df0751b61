"""Options of prescribed surface fluxes."""

from dataclasses import dataclass
from enum import StrEnum

from arpspy.config.options.declare import Sections, option


class Drag(StrEnum):
    NONE = "none"
    UNBALANCED = "unbalanced"
    BALANCED = "balanced"


class HeatingForm(StrEnum):
    FLUX = "flux"
    VOLUME = "volume"


def has_fluxes(settings: Sections) -> bool:
    return settings.surface.active


@dataclass(frozen=True)
class PrescribedFluxOptions:
    """Prescribed fluxes, which replace `sfcphy` in idealised runs. `Surface` extends it."""

    drag: Drag = option(
        "surface_drag", "arpspy", Drag.NONE,
        "ARPI3D's neutral drag; the balanced form leaves the base wind steady",
    )  # fmt: skip
    drag_roughness: float = option(
        "drag_roughness", "arpspy", 0.1, "Roughness length of surface_drag", unit="m", above=0,
        when=lambda s: s.surface.drag != Drag.NONE,
    )  # fmt: skip
    peak_heating: float = option(
        "heating_peak", "arpspy", 0.0, "Amplitude Q of ARPI3D's heating max(Q sin(2πt/T), Q₀)",
        unit="W/m²",
    )  # fmt: skip
    least_heating: float = option(
        "heating_floor", "arpspy", 0.0, "Minimum Q₀ of the heating", unit="W/m²"
    )
    heating_period: float = option(
        "heating_period", "arpspy", 86400.0, "Period T of the heating", unit="s", above=0,
        when=lambda s: s.surface.heats,
    )  # fmt: skip
    heating_form: HeatingForm = option(
        "heating_form", "arpspy", HeatingForm.FLUX,
        "Heating as a surface flux, or as a source in the lowest layer that makes no TKE",
    )  # fmt: skip
    prescribed_heat_flux: float = option(
        "surface_heat_flux", "arpspy", 0.0, "Prescribed kinematic heat flux w′θ′", unit="K m/s"
    )
    prescribed_vapour_flux: float = option(
        "surface_vapour_flux", "arpspy", 0.0, "Prescribed moisture flux w′qv′", unit="m/s"
    )
    friction_velocity: float = option(
        "friction_velocity", "arpspy", 0.0, "Prescribed friction velocity u*", unit="m/s", least=0
    )
    flux_period: float = option(
        "surface_flux_period", "arpspy", 0.0,
        "Period T of the prescribed heat and moisture fluxes, cos(2π(t − t₀)/T); 0 for steady",
        unit="s", least=0,
    )  # fmt: skip
    flux_peak_time: float = option(
        "surface_flux_peak_time", "arpspy", 0.0, "Time t₀ of their maximum", unit="s"
    )
    strip: tuple[float, ...] = option(
        "surface_flux_strip", "arpspy", (0.0,),
        "Two values of x, between which heat and moisture are supplied", unit="m", size=2,
    )  # fmt: skip

    @property
    def heats(self) -> bool:
        return bool(self.peak_heating or self.least_heating)

    @property
    def prescribed(self) -> bool:
        prescribed = self.prescribed_heat_flux, self.prescribed_vapour_flux, self.friction_velocity
        return self.drag != Drag.NONE or self.heats or any(prescribed)
