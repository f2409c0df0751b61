from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from arpspy.analysis.skill import mrbp
from arpspy.analysis.skill.mrbp import agreement


@pytest.mark.parametrize(
    ("columns", "printed"),
    [
        ([2], [0.09431, 0.3062, 0.001219, -0.08266, 0.692, 8.653e-9]),
        ([0, 1, 2], [0.1681, 0.4409, 0.001553, -0.08762, 0.6186, 1.161e-10]),
    ],
)
def test_every_digit_of_the_examples_in_the_blossom_manual(reference, columns, printed):
    table = np.loadtxt(reference.parent / "real/tables/mrbp_agree2.txt", skiprows=1)
    found = agreement(*(table[table[:, -1] == method][:, columns] for method in (1, 2)))
    values = (found.delta, found.mu, found.variance, found.skewness, found.rho, found.P)
    assert [float(f"{value:.4g}") for value in values] == printed


@pytest.mark.parametrize("components", [1, 3])
def test_the_moments_are_those_of_all_pairings_of_seven(components, monkeypatch):
    monkeypatch.setattr(mrbp, "BLOCK", 21)
    ours, theirs = np.random.default_rng(1).normal(size=(2, 7, components))
    deltas = np.linalg.norm(ours[list(permutations(range(7)))] - theirs, axis=2).mean(axis=1)
    found = agreement(ours, theirs)
    expected = (deltas[0], deltas.mean(), deltas.var(), stats.skew(deltas))
    assert (found.delta, found.mu, found.variance, found.skewness) == pytest.approx(expected, 1e-11)


def test_rare_events_skew_the_other_way():
    found = agreement([0, 0, 0, 0, 1, 0], [0, 0, 0, 0, 1, 0])
    opposite = agreement([0, 0, 0, 0, 1, 0], [1, 1, 1, 1, 1, 0])
    assert found.skewness < 0 < opposite.skewness
    for each in (found, opposite):
        assert pytest.approx(stats.pearson3.cdf(each.T, each.skewness)) == each.P


def test_what_no_pairing_can_change_is_undefined():
    assert agreement([1, 1, 1], [1, 1, 1]).rho is None
    assert agreement([0.1, 0.1, 0.1], [1, 2, 4]).P is None
    assert agreement([1], [2]).P is agreement([1, 2], [1, 3]).P is None
