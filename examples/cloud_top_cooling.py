"""A column scheme in plain numpy: longwave cooling of cloud top (Stevens et al. 2005).

F(z) = F₀ exp(−κ ∫_z^∞ ρ qc dz),    ∂θ/∂t = −(∂F/∂z) / (ρ cp π)

arpspy run may20.input --plugin cloud_top_cooling.py
"""

from typing import Any

import numpy as np

import arpspy

TOP_FLUX = 70.0  # W/m²
ABSORPTION = 85.0  # m²/kg
CP = 1004.0  # J/(kg K)


class CloudTopCooling(arpspy.ColumnProcess):
    interval = 60.0  # s; the model holds the tendency in between
    tendencies = ("pt",)
    fields = (arpspy.Surface("lwp", "kg m-2", "liquid water path", persistent=True),)

    def compute(self, columns: Any) -> dict[str, Any]:
        mass = columns["dry_density"] * np.diff(columns["zp"])
        water = np.pad(mass * columns["qc"], [(0, 0), (0, 1)])
        above = np.cumsum(water[:, ::-1], axis=1)[:, ::-1]  # at w points
        flux = TOP_FLUX * np.exp(-ABSORPTION * above)
        return {"pt": -np.diff(flux) / (mass * CP * columns["exner"]), "lwp": above[:, 0]}


processes = [CloudTopCooling]
