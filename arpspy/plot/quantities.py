"""How each field is shown: its symbol, unit and colours. Other fields go by their attributes."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import xarray as xr

from arpspy.analysis.derived import DERIVED
from arpspy.analysis.history import GRID
from arpspy.analysis.snapshot import is_contribution
from arpspy.analysis.species import ARPS_TRACER, diameters, higher_moments, hydrometeor, is_tracer
from arpspy.physics.microphysics.species import ACCUMULATED

DIVERGING = "RdBu_r"
CLOUD_COLOURS, PRECIPITATION_COLOURS, TRACER_COLOURS = "PuBu", "YlGnBu", "YlOrBr"


class FieldStyle(NamedTuple):
    """`colours` is None where the values decide. An `amount` is white where there is none."""

    symbol: str
    colours: str | None = None
    amount: bool = False
    any_range: bool = False  # an amount only if its values look like one: a tracer may be signed


SIZE = FieldStyle("D", "YlOrRd", amount=True)
STYLES = {
    **{name: FieldStyle(name[0], DIVERGING) for name in ("w", "w_centre")},
    **{name: FieldStyle(name[0]) for name in ("u", "v", "u_centre", "v_centre")},
    "condensate": FieldStyle("condensate", CLOUD_COLOURS, amount=True),
    **{
        name: FieldStyle(name, PRECIPITATION_COLOURS, amount=True)
        for name in ("qv", "rain", *ACCUMULATED)
    },
    **{name: FieldStyle(name, "YlOrRd", amount=True) for name in ("tke", "kmh", "kmv", "speed")},
    "rainc": FieldStyle("rain", "YlGnBu", amount=True),
    "rnflx": FieldStyle("Rn"),
    "shflx": FieldStyle("H"),
    "lhflx": FieldStyle("LE"),
    "grdflx": FieldStyle("G"),
    "tsfc": FieldStyle("T", "Spectral_r"),
    "pbldpth": FieldStyle("depth"),
    "uprt": FieldStyle("u′", DIVERGING),
    "vprt": FieldStyle("v′", DIVERGING),
    "ptprt": FieldStyle("θ′", DIVERGING),
    "pprt": FieldStyle("p′", DIVERGING),
    "pprt_nonhydrostatic": FieldStyle("R′", DIVERGING),
    "pprt_hydrostatic": FieldStyle("p′H", DIVERGING),
    "nonhydrostatic_ratio": FieldStyle("|R′/p′H|", "YlOrRd", amount=True),
    "vertical_acceleration": FieldStyle("(dw/dt)/g", DIVERGING),
    "vorticity": FieldStyle("ζ", DIVERGING),
    "divergence": FieldStyle("divergence", DIVERGING),
    "pt": FieldStyle("θ", "Spectral_r"),
    "theta_e": FieldStyle("θₑ", "Spectral_r"),
    "temperature": FieldStyle("T", "Spectral_r"),
    "dry_density": FieldStyle("ρ"),
    "relative_humidity": FieldStyle("RH", "YlGnBu", amount=True),
    "reflectivity": FieldStyle("Z", "turbo", amount=True),
    "composite_reflectivity": FieldStyle("Z", "turbo", amount=True),
    "hail_size": SIZE,
    "latent_heating": FieldStyle("dθ/dt", DIVERGING),
}
CUSTOMARY_UNITS = {
    "kg kg-1": (1e3, "g kg-1"), "kg/kg": (1e3, "g kg-1"), "s-1": (1e3, "10⁻³ s-1"),
    "m6 m-3": (1e18, "mm6 m-3"), "kg kg-1 s-1": (1e6, "mg kg-1 s-1"),
}  # fmt: skip
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Quantity(NamedTuple):
    """A field as the reader sees it. `factor` turns the file's values into `units`."""

    title: str
    units: str
    factor: float
    style: FieldStyle

    @property
    def label(self) -> str:
        return f"{self.style.symbol} ({self.units})" if self.units else self.style.symbol


def describe(dataset: xr.Dataset, name: str) -> Quantity:
    """The title, units and style of a stored or derived field."""
    attributes = dataset[name].attrs if name in dataset.variables else DERIVED[name]._asdict()
    title, units = str(attributes.get("long_name", name)), str(attributes.get("units", ""))
    factor, units = CUSTOMARY_UNITS.get(units, (1.0, units))
    if name in ("p", "pbar"):
        factor, units = 0.01, "hPa"
    if units == "m" and name in (*diameters(dataset), "hail_size", "hail_size_max"):
        factor, units = 1e3, "mm"
    if len(title.partition(" ")[0]) > 2 and title != name:  # but not "x wind", or a bare name
        title = title[0].upper() + title[1:]
    style = _style(dataset, name)
    if is_contribution(dataset) and name not in GRID:
        style = FieldStyle(f"Δ{style.symbol}", DIVERGING)
    return Quantity(title, typeset(units), factor, style)


def _style(dataset: xr.Dataset, name: str) -> FieldStyle:
    if is_tracer(dataset, name):
        symbol = "tracer" if name == ARPS_TRACER else name
        return FieldStyle(symbol, TRACER_COLOURS, amount=True, any_range=True)
    if species := hydrometeor(dataset, name):
        colours = PRECIPITATION_COLOURS if species.precipitating else CLOUD_COLOURS
        return FieldStyle(name, colours, amount=True)
    if name in diameters(dataset):
        return SIZE
    if name in higher_moments(dataset):
        return FieldStyle(name, PRECIPITATION_COLOURS, amount=True)
    if name.startswith(("rate_", "heating_")):
        heats = name.startswith("heating_")
        return STYLES["latent_heating"] if heats else FieldStyle("rate", "YlOrRd", amount=True)
    return STYLES.get(name, FieldStyle(name))


def typeset(units: str) -> str:
    """CF's "m s-1" as "m s⁻¹"."""
    raised = re.sub(r"(?<=[A-Za-z])-?\d+", lambda power: power[0].translate(SUPERSCRIPTS), units)
    return "" if raised == "1" else raised


def number(value: float, digits: int = 6) -> str:
    """A number with a true minus sign, and an exponent only where it is very large or small."""
    return f"{float(f'{value:.{digits}g}') + 0.0:.{max(digits, 6)}g}".replace("-", "−")


def length(metres: float) -> str:
    return f"{number(metres, 3)} m" if abs(metres) < 1000 else f"{number(metres / 1000, 5)} km"


def duration(seconds: float, among: Iterable[float] = ()) -> str:
    """A time in the largest unit of which it, and the times shown with it, are whole numbers."""
    times = [seconds, *among]
    for unit, size, longest in (("h", 3600, math.inf), ("min", 60, 4 * 3600)):
        if size <= max(times) < longest and all(time % size == 0 for time in times):
            return f"{seconds / size:g} {unit}"
    return f"{number(seconds, 9)} s"
