"""The driver, with a scheme simple enough to have exact answers."""

import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.model.extensions import Extensions
from arpspy.model.model import Model
from arpspy.model.statistics import measure
from arpspy.physics.microphysics.bulk.cell import Transfer
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.bulk.rates import FallSpeed
from arpspy.physics.microphysics.bulk.spectra import Spectrum, sphere
from tests.support import CHANNEL, advance, physical, set_field

SPEED = 5.0
OPEN = {"wbc": 4, "ebc": 4}
TRANSPORT = [
    {},
    {"sadvopt": 4},
    {"tintegopt": 2, "sadvopt": 5},
    OPEN | {"sadvopt": 4, "advection": "upwind5", "cmix_opt": 3, "cfcm4v": 1e-4},
    OPEN | {"sadvopt": 4, "tintegopt": 3, "ternopt": 1, "hmount": 400.0, "mntctrx": 9e3},
    {"sadvopt": 4, "runmod": 1, "nx": 23, "ny": 23, "pt0rady": 5e3, "pt0ctry": 2e3, "vbar0": -5.0},
]


class SteadyRain(BulkPhysics):
    """Cloud turns to rain, which falls at one speed and never evaporates."""

    def __init__(self):
        self.moments, self.falling = {"cloud": 1, "rain": 2}, ("rain",)

    def spectrum(self, cell, species):
        return Spectrum.of_number(cell.content("rain"), cell.density * cell.n["rain"], sphere(1e3))

    def fall_speed(self, cell, species):
        return FallSpeed(SPEED, 0.0)

    def constrain(self, cell, species):
        cell.n["rain"] = np.maximum(cell.n["rain"], cell.q["rain"] / 1e-4)

    def diagnose_moments(self, cell, species):
        cell.n["rain"] = cell.q["rain"] / 1e-6

    def convert(self, cell):
        rate = 1e-2 * cell.q["cloud"]
        cell.apply([Transfer("autoconversion", "cloud", "rain", rate, 0.0, rate / 1e-9)])
        self.condense(cell)


class Scheme(BulkScheme):
    @classmethod
    def physics_for(cls, settings):
        return SteadyRain()


def model_with(**keys):
    settings = make_settings(**CHANNEL | {"moist": 1, "inibasopt": 5} | keys)
    return Model(settings, extensions=Extensions(processes=(Scheme,)))


@pytest.mark.parametrize(
    "keys", [{}, {"impfallopt": 1}, {"dz": 20.0, "dtbig": 12.0, "nz": 403}], ids=str
)
def test_rain_falls_at_its_speed_at_any_courant_number_and_all_of_it_lands(keys):
    model = model_with(buoyopt=0, tintegopt=2, **keys)
    set_field(model, "rain", lambda x, y, z: 1e-3 * (abs(z - 5500) < 500) * (abs(x - 9e3) < 2e3))
    set_field(model, "rain_number", lambda x, y, z: 1e6 * model.state.rain)
    before = measure(model.context, model.state)["water_mass"]
    grid = model.context.grid
    heights = np.broadcast_to(grid.height(), grid.tile.shape)[grid.tile.physical()][0, :, 0]

    def mean_height(name):
        column = (physical(model, name) * model.context.base.dry_density[3:-3, None, None])[:, 0, 8]
        return column @ heights / column.sum()

    start = mean_height("rain")
    advance(model, round(300 / keys.get("dtbig", 6)))
    assert start - mean_height("rain") == pytest.approx(300 * SPEED, rel=0.01)
    assert mean_height("rain_number") == pytest.approx(mean_height("rain"), rel=1e-4)
    advance(model, round(2700 / keys.get("dtbig", 6)))
    after = measure(model.context, model.state)
    assert physical(model, "rain").max() < 1e-6
    assert after["water_mass"] + after["rain_total"] == pytest.approx(before, rel=1e-7)


@pytest.mark.long
@pytest.mark.parametrize("keys", TRANSPORT, ids=str)
def test_skipping_clear_air_changes_no_bit(keys, monkeypatch):
    storm = {"ptpert0": 4.0, "pt0opt": 1, "pt0ctrx": 3e3, "pt0ctrz": 1500.0, "pt0radx": 5e3}
    storm |= {"pt0radz": 1500.0, "pt0rady": -1.0, "cmix4th": 1, "tmixopt": 2, "ubar0": -8.0}
    sparse = advance(model_with(**storm | keys), 150)
    monkeypatch.setattr("arpspy.state.sparse.SparseFields.is_possible", lambda *_: False)
    dense = advance(model_with(**storm | keys), 150)
    assert sparse.context.sparse.species and not dense.context.sparse.species
    rain = physical(sparse, "rain")
    assert rain.max() > 1e-5 and (rain == 0).mean() > 0.3
    for spec in sparse.state.specs:
        assert physical(sparse, spec.name).tobytes() == physical(dense, spec.name).tobytes()
