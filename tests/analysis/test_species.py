"""Hydrometeors and tracers that arpspy does not know by name."""

import numpy as np
import pytest

import arpspy
from arpspy.analysis.contributions import separable
from arpspy.analysis.species import HydrometeorField, hydrometeors, tracers
from arpspy.errors import InputError
from tests.analysis.histories import GRAUPEL, TRACER, write_history


def opened(folder, name="run.nc", **fields):
    with arpspy.open_history(write_history(folder / name, **fields)) as history:
        return history.load()


def test_species_are_known_by_their_attributes_or_by_their_usual_names(tmp_path):
    own = {"qg": GRAUPEL, "smoke": TRACER, "cc": {}, "heating": {}}
    history = opened(tmp_path, attributes=own, **dict.fromkeys([*own, "qr", "qv", "qc"], 0.0))
    assert hydrometeors(history) == [
        HydrometeorField("qc", "cloud water", frozen=False, precipitating=False),
        HydrometeorField("qr", "rain water", frozen=False, precipitating=True),
        HydrometeorField("qg", "graupel", frozen=True, precipitating=True),
    ]
    assert tracers(history) == ["smoke", "cc"]


def test_graupel_counts_as_condensate_and_weighs_on_the_air(tmp_path):
    own = {"qg": GRAUPEL, "smoke": TRACER}
    with_graupel = write_history(tmp_path / "a.nc", attributes=own, qc=1e-3, qg=2e-3, smoke=1.0)
    all_cloud = write_history(tmp_path / "b.nc", qc=3e-3)
    names = ["condensate", "vertical_acceleration"]
    with (
        arpspy.open_history(with_graupel, names) as one,
        arpspy.open_history(all_cloud, names) as two,
    ):
        np.testing.assert_allclose(one["condensate"], 3e-3)
        np.testing.assert_allclose(one["vertical_acceleration"], two["vertical_acceleration"])


def test_ice_alone_is_not_the_condensate(tmp_path):
    path = write_history(tmp_path / "run.nc", attributes={"qg": GRAUPEL}, qg=1e-3)
    with pytest.raises(InputError, match="condensate needs qc"):
        arpspy.open_history(path, "condensate")


def test_a_member_without_a_species_has_none_of_it(tmp_path):
    own = {"qg": GRAUPEL, "smoke": TRACER, "heating": {}}
    members = {
        "base": opened(tmp_path, "base.nc"),
        "scheme": opened(tmp_path, attributes=own, **dict.fromkeys(own, 1e-3)),
    }
    assert separable(members)[1] == ["heating"]


def test_own_species_are_scored_whatever_their_case(tmp_path):
    own = {"qg": GRAUPEL, "SO2": TRACER}
    path = write_history(tmp_path / "run.nc", attributes=own, qg=2e-3, SO2=5.0)
    table = tmp_path / "stations.csv"
    table.write_text("x (km),y (km),time (s),qg (g/kg),so2\n3,3,0,3,4\n")
    assert arpspy.score(path, table).fields["qg"].errors.bias == pytest.approx(-1e-3)
    score = arpspy.score(path, table, fields="so2", thresholds={"So2": [4.5]})
    assert score.fields["SO2"].errors.bias == pytest.approx(1)
    table.write_text("x (km),y (km),time (s),qg\n3,3,0,3\n")
    with pytest.raises(InputError, match="g/kg"):
        arpspy.score(path, table)


def test_reflectivity_comes_from_all_the_liquid_that_falls(tmp_path):
    own = {"drizzle": {"hydrometeor": "liquid", "precipitating": np.int32(1)}}
    split = write_history(tmp_path / "a.nc", attributes=own, drizzle=1e-3, qr=2e-3)
    whole = write_history(tmp_path / "b.nc", qr=3e-3)
    with (
        arpspy.open_history(split, "reflectivity") as one,
        arpspy.open_history(whole, "reflectivity") as two,
    ):
        assert two["reflectivity"].min() > 0
        np.testing.assert_allclose(one["reflectivity"], two["reflectivity"], rtol=1e-6)
    with pytest.raises(InputError, match="reflectivity needs qr"):
        arpspy.open_history(write_history(tmp_path / "c.nc", qc=1e-3), "reflectivity")
