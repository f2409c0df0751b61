"""What a GRIB message's codes mean, where ecCodes does not say or says otherwise."""

from typing import Any

NCEP, ECMWF = 7, 98
# NCEP's Office Note 388, table A.
NCEP_MODELS = {
    81: "GFS", 82: "GDAS", 96: "GFS", 107: "GEFS", 83: "HRRR", 84: "NAM", 86: "RUC", 100: "RUC",
    101: "RUC", 105: "RAP", 140: "NARR",
}  # fmt: skip
# The versions of GRIB 1's table 2 that share these numbers: operations and the reanalyses.
NCEP_TABLES = (1, 2, 3, 131, 132)
NCEP_PARAMETERS = {
    1: ("sp", "Pa"), 2: ("msl", "Pa"), 7: ("gh", "gpm"), 11: ("t", "K"), 17: ("dpt", "K"),
    33: ("u", "m s**-1"), 34: ("v", "m s**-1"), 51: ("q", "kg kg**-1"), 52: ("r", "%"),
    65: ("sdwe", "kg m**-2"), 66: ("sde", "m"), 80: ("wtmp", "K"), 81: ("lsm", "1"),
    85: ("st", "K"), 91: ("icec", "1"), 129: ("mslma", "Pa"), 130: ("mslet", "Pa"),
    144: ("soilw", "1"),
}  # fmt: skip
# The names that a parameter takes on one kind of level, or at one height above the ground.
ON_LEVEL: dict[tuple[str, str | float], str] = {
    ("gh", "surface"): "orog", ("sp", "meanSea"): "msl", ("t", 2): "2t", ("dpt", 2): "2d",
    ("q", 2): "2sh", ("r", 2): "2r", ("u", 10): "10u", ("v", 10): "10v",
}  # fmt: skip
SOIL_DEPTHS, SOIL_NUMBERS = ("depthBelowLand", "depthBelowLandLayer"), ("soil", "soilLayer")
IFS_SOIL = (0.0, 0.07, 0.28, 1.0, 2.89)  # m: the bounds of the layers that ECMWF numbers


def producer(message: Any) -> str:
    centre = message["centre:int"]
    if centre == NCEP:
        return NCEP_MODELS.get(message.get("generatingProcessIdentifier", 0), "")
    return "ECMWF" if centre == ECMWF else ""


def is_ncep_grib1(message: Any) -> bool:
    return bool(message["edition"] == 1 and message["centre:int"] == NCEP)


def name_and_unit(message: Any) -> tuple[str, str]:
    name, unit, kind = message["shortName"], message["units"], message["typeOfLevel"]
    if is_ncep_grib1(message) and message["table2Version"] in NCEP_TABLES:
        name, unit = NCEP_PARAMETERS.get(message["indicatorOfParameter:int"], (name, unit))
    level = message["level:float"] if kind == "heightAboveGround" else kind
    return ON_LEVEL.get((name, level), name), unit


def pressure(message: Any) -> float:
    """That of an isobaric level, in Pa."""
    if message["edition"] > 1:
        return round(_surface(message, "First"), 2)
    return float(message["level:float"] * (100 if message["typeOfLevel"] == "isobaricInhPa" else 1))


def soil_layer(message: Any) -> tuple[float, float] | None:
    """The depths of its top and bottom in metres, or None for a message that is not in the soil."""
    kind = message["typeOfLevel"]
    if kind not in SOIL_DEPTHS + SOIL_NUMBERS:
        return None
    if message["edition"] == 1:
        top, bottom = (message[key] / 100 for key in ("topLevel", "bottomLevel"))
    else:
        top = _surface(message, "First")
        bottom = _surface(message, "Second") if kind.endswith("Layer") else top
    if kind in SOIL_NUMBERS:
        number = min(max(round(bottom), 1), len(IFS_SOIL) - 1)
        return IFS_SOIL[number - 1], IFS_SOIL[number]
    return top, max(top, bottom)


def _surface(message: Any, which: str) -> float:
    """From the scaled value, since ecCodes cuts `level` to whole metres or hPa. 0 if missing."""
    value, scale = (
        message[f"{key}Of{which}FixedSurface"] for key in ("scaledValue", "scaleFactor")
    )
    return float(value * 10.0**-scale) if abs(scale) < 127 else 0.0
