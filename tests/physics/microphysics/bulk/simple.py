"""A scheme with one, two and three moments, whose diagnostics have exact values."""

import numpy as np

import arpspy
from arpspy.numerics.tracing.graph import where
from arpspy.physics.microphysics.bulk.cell import Transfer
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.bulk.rates import FallSpeed
from arpspy.physics.microphysics.bulk.spectra import Spectrum, sphere
from tests.extensions.cases import EXAMPLES, STORM

INTERCEPT, FREEZING_RATE = 4e4, 1e-3
DENSITIES = {"rain": 1000.0, "hail": 900.0}


class Hailstorm(BulkPhysics):
    """Exponential spectra. Cloud turns to rain, and rain to hail; neither evaporates."""

    def __init__(self):
        self.moments, self.falling = {"cloud": 1, "rain": 3, "hail": 2}, ("rain", "hail")

    def spectrum(self, cell, species):
        number = cell.density * cell.n[species]
        return Spectrum.of_number(cell.content(species), number, sphere(DENSITIES[species]))

    def fall_speed(self, cell, species):
        return FallSpeed(10.0, 0.0)

    def constrain(self, cell, species):
        cell.n[species] = np.maximum(cell.n[species], cell.q[species] / 1e-2)

    def diagnose_moments(self, cell, species):
        own = Spectrum.of_intercept(cell.content(species), INTERCEPT, sphere(DENSITIES[species]))
        cell.n[species] = own.number / cell.density
        if species in cell.z:
            cell.z[species] = own.reflectivity / cell.density

    def convert(self, cell):
        formed, share = 1e-2 * cell.q["cloud"], where(cell.celsius < 0, FREEZING_RATE, 0.0)
        frozen = Transfer("freezing", "rain", "hail", cell.q["rain"], *[cell.n["rain"]] * 2)
        cell.apply(
            [
                Transfer("autoconversion", "cloud", "rain", formed, 0.0, formed / 1e-6),
                frozen.times(share),
                Transfer("switched_off", "rain", "hail", 0.0),
            ]
        )
        self.condense(cell)


class Scheme(BulkScheme):
    @classmethod
    def physics_for(cls, settings):
        return Hailstorm()


def simulation(folder, **keys):
    keys = STORM | {"processes": [Scheme], "output": folder, "rainout": 1} | keys
    return arpspy.Simulation(EXAMPLES / "channel.input", **keys)


def shaft(x, y, z):
    return 1e-3 * (abs(x - 16e3) < 3e3) * (z < 3e3)
