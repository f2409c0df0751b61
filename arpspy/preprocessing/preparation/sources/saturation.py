"""The saturation to which a source refers its relative humidity in air below 0 °C."""

import re
from typing import NamedTuple

import numpy as np

from arpspy.constants import FREEZING_POINT
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.records import VariableRecord


class Saturation(NamedTuple):
    """es = α es(water) + (1 − α) es(ice), α = (1 − (0 °C − T)/depth)^power."""

    description: str
    depth: float  # K below freezing at which it is all over ice
    power: int = 1

    def ice_share(self, temperature: Array) -> Array:
        return 1 - np.clip(1 - (FREEZING_POINT - temperature) / self.depth, 0, 1) ** self.power


SATURATIONS = {
    "water": Saturation("over water", np.inf),
    "gfs": Saturation("over ice from −20 °C down, with a linear blend from 0 °C", 20.0),
    "ecmwf": Saturation("over ice from −23 °C down, with a quadratic blend from 0 °C", 23.0, 2),
    "ice": Saturation("over ice below 0 °C", 1e-6),
}
# Regional models come first, since their files may also name the model that drove them.
PRODUCERS = {
    "water": "nam|hrrr|rap|rapid refresh|ruc|narr|wrf",
    "ecmwf": "ecmwf|ecmf|era5|era interim|ifs|european centre for medium",
    "gfs": "gfs|gdas|gefs|fnl|cfs|cfsr|cfsv2|global forecast system",
}


def saturation_of(humidity: VariableRecord, height: VariableRecord | None, word: str = "") -> str:
    """A key of SATURATIONS: the user's word, or else the habit of whoever made the file."""
    if word in SATURATIONS:
        return word
    usual = _usual(humidity, height)
    return "gfs" if word == "mixed" and usual != "ecmwf" else usual


def _usual(humidity: VariableRecord, height: VariableRecord | None) -> str:
    if humidity.name == "hur":  # as CMIP defines it
        return "ice"
    text = re.sub("[^a-z0-9]+", " ", humidity.producer.lower())
    for key, words in PRODUCERS.items():
        if re.search(rf"\b({words})\b", text):
            return key
    # ECMWF's own names, in a file that has lost its attributes.
    if humidity.name == "r" and ("pressure level" in text or (height and height.name == "z")):
        return "ecmwf"
    return "water" if humidity.mesh.crs else "gfs"  # as regional and global models have it
