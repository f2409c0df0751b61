"""ARPS's columns over land, unchanged, against its half-hourly surface fluxes."""

import numpy as np
import pytest

import arpspy
from arpspy.analysis.history import open_statistics
from arpspy.physics.radiation import surface_radiation
from tests.support import relative_error

pytestmark = pytest.mark.long


def both(reference, folder, name):
    theirs = np.genfromtxt(reference / f"results/{name}_surface.csv", delimiter=",", names=True)
    with open_statistics(arpspy.run(reference / f"{name}.input", output=folder)) as ours:
        return ours.sel(time=theirs["time_s"]).load(), theirs


@pytest.mark.parametrize(("name", "least", "most"), [("wangara", 320, 420), ("fife", 650, 800)])
def test_the_true_water_path_raises_the_net_radiation(reference, tmp_path, name, least, most):
    ours, theirs = both(reference, tmp_path, name)
    peak, fortran = float(ours.net_radiation.max()), theirs["net_radiation_W_m2"].max()
    print(f"{name}: peak net radiation {peak:.0f} W/m², {peak - fortran:+.0f} from Fortran")
    assert max(least, 1.05 * fortran) < peak < most


@pytest.mark.parametrize("name", ["wangara", "fife"])
def test_with_a_tenfold_water_path_the_budget_is_fortrans(reference, tmp_path, monkeypatch, name):
    irradiate = surface_radiation.irradiate

    def dimmed(budget, sky, *rest):
        irradiate(budget, sky._replace(path=10 * sky.path), *rest)

    monkeypatch.setattr(surface_radiation, "irradiate", dimmed)
    ours, theirs = both(reference, tmp_path, name)
    net = relative_error(ours.net_radiation.values, theirs["net_radiation_W_m2"])
    given = relative_error(
        (ours.sensible_heat + ours.latent_heat).values,
        theirs["sensible_W_m2"] + theirs["latent_W_m2"],
    )
    skin = float(np.abs(ours.skin_temperature - theirs["skin_K"]).max())
    print(f"{name}: net radiation {net:.1%}, sensible plus latent {given:.1%}, skin {skin:.2f} K")
    assert net < 0.04
    assert given < 0.15
    assert skin < 2.0
