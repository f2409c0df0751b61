"""The total energy that the complete moist equations conserve between closed boundaries."""

import numpy as np

from arpspy.analysis.snapshot import Snapshot
from arpspy.constants import GRAVITY
from arpspy.thermodynamics.reversible import internal_energy


def total_energy(state: Snapshot) -> float:
    """Internal, potential and kinetic energy of a moist run, in J for each m² of ground."""
    names = "temperature", "qv", "condensate", "dry_density", "height", "zp"
    temperature, vapour, liquid, density, height, faces = (state[n].astype(float) for n in names)
    kinetic = sum(state.centred(name).astype(float) ** 2 for name in "uvw") / 2
    water = vapour + liquid
    energy = internal_energy(temperature, vapour, water) + (1 + water) * (
        GRAVITY * height + kinetic
    )
    columns = (density * energy * np.diff(faces, axis=0)).sum(axis=0)
    return float(np.average(columns, weights=state.areas))
