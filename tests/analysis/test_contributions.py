"""Separation of made-up histories, whose parts are known."""

import tracemalloc

import numpy as np
import pytest

from arpspy.analysis.contributions import measure, name_of, separable, subsets, write_part
from arpspy.analysis.history import open_history
from arpspy.analysis.snapshot import Snapshot
from arpspy.errors import InputError
from arpspy.plot import vertical
from arpspy.plot.contributions import side_by_side
from arpspy.plot.quantities import DIVERGING, describe
from tests.analysis.histories import write_history


def separate(folder, names, member):
    """`member` gives the keywords of a history from a 0 or 1 for each factor."""
    members = {
        name_of(on): open_history(
            write_history(folder / f"run_{name_of(on)}.nc", **member(*(n in on for n in names)))
        )
        for on in subsets(names)
    }
    for on in subsets(names):
        write_part(folder / f"{name_of(on)}.nc", on, members, separable(members)[0], "")
    return members, {name: open_history(folder / f"{name}.nc") for name in members}


def test_three_factors_give_the_coefficients_of_a_polynomial(tmp_path):
    def member(a, b, c):
        value = 2 + 3 * a - 5 * b + 7 * c + 11 * a * b - 13 * a * c + 17 * b * c + 19 * a * b * c
        return {"w": lambda t, x, y, z: value * (t + x), "nx": 3, "ny": 2, "nz": 2}

    members, parts = separate(tmp_path, "abc", member)
    known = {"base": 2, "a": 3, "b": -5, "c": 7, "a+b": 11, "a+c": -13, "b+c": 17, "a+b+c": 19}
    shape = members["base"]["w"] / 2
    assert list(parts) == list(known)
    for name, coefficient in known.items():
        np.testing.assert_array_equal(parts[name]["w"], coefficient * shape)
    sizes = {s.part: s for s in measure(parts, members["a+b+c"], 1) if s.field == "w"}
    assert sizes["a+c"].least == -13 * (600 + 2500)
    assert sizes["full"].rms == pytest.approx(41 / 2 * sizes["base"].rms)
    assert sizes["residual"].rms == 0
    wrong = parts | {"a": parts["b"]}
    assert any(s.rms for s in measure(wrong, members["a+b+c"], 1) if s.part == "residual")


@pytest.fixture(scope="module")
def hill_and_water(tmp_path_factory):
    def member(hill, water):
        wet = {"qc": 1e-3 * (1 + hill), "rain": 2.0, "rnflx": 100.0} if water else {}
        return {"slope": 0.1 * hill, "ptprt": lambda t, x, y, z: z, **wet}

    return separate(tmp_path_factory.mktemp("parts"), ["hill", "water"], member)


def test_levels_are_subtracted_and_each_part_lies_on_its_own_terrain(hill_and_water):
    members, parts = hill_and_water
    for name, part in parts.items():
        np.testing.assert_array_equal(part["zp"], members[name]["zp"])
    lift = members["hill"]["height"] - members["base"]["height"]
    np.testing.assert_allclose(parts["hill"]["ptprt"][-1], lift)


def test_absent_water_is_zero_but_absent_radiation_is_unknown(hill_and_water):
    members, parts = hill_and_water
    assert [float(part["qc"].max()) for part in parts.values()] == [0, 0, 1e-3, 1e-3]
    assert separable(members)[1] == ["rnflx"]
    assert separable(members, unknown={"rain"})[1] == ["rain", "rnflx"]


def test_a_contribution_is_drawn_as_a_difference(hill_and_water):
    _, parts = hill_and_water
    joint = parts["hill+water"]
    assert joint.attrs["title"].endswith("Joint contribution of hill and water")
    assert describe(joint, "qc").style == ("Δqc", DIVERGING, False, False)
    assert describe(parts["base"], "qc").style.amount
    assert "temperature" in Snapshot(parts["base"], 0)
    assert not Snapshot(joint, 0)["uprt"].any()
    with pytest.raises(InputError, match="speed cannot be derived from differences"):
        Snapshot(joint, 0)["speed"]
    figure = vertical.field_section(Snapshot(parts["hill"], 0), "w", vertical.GridSection("x", 0))
    assert not figure.legends  # no isentropes


@pytest.mark.parametrize(
    ("nx", "ny", "stems"),
    [(4, 3, ["w", "w_map", "rain"]), (1, 4, ["w", "rain"]), (1, 1, ["w"])],
)
def test_the_parts_are_drawn_side_by_side_on_any_grid(tmp_path, nx, ny, stems):
    members, parts = separate(tmp_path, "a", lambda a: {"nx": nx, "ny": ny, "w": a, "rain": a})
    states = {name: Snapshot(each, 1) for name, each in (parts | {"full": members["a"]}).items()}
    pictures = [picture for name in ("w", "rain") for picture in side_by_side(states, name)]
    assert [stem for stem, _ in pictures] == stems
    for _, draw in pictures:
        panels = draw().axes
        labels = [line.get_label() for axes in panels for line in axes.lines]
        assert "a alone" in labels or panels[1].get_title("left") == "(b) a alone"


def test_memory_does_not_grow_with_the_records(tmp_path):
    peaks = []
    for count in (5, 50):
        path = write_history(tmp_path / f"{count}.nc", nx=40, ny=30, nz=20, times=range(count))
        with open_history(path) as history:
            tracemalloc.start()
            write_part(tmp_path / "a.nc", ["a"], {"base": history, "a": history}, ["w"], "")
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]
