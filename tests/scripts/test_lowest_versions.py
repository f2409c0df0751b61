"""The versions that pyproject.toml admits."""

from importlib.metadata import version

import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from scripts.lowest_versions import lowest, requirements

STATED = {Requirement(line).name: line for line in requirements()}


@pytest.mark.parametrize("name", STATED)
def test_the_pin_is_the_lower_bound(name):
    (bound,) = (each for each in Requirement(STATED[name]).specifier if each.operator == ">=")
    assert lowest(STATED[name]) == f"{name}=={bound.version}"


def test_a_requirement_without_one_is_refused():
    with pytest.raises(ValueError, match="rich must begin with its lowest version"):
        lowest("rich")


@pytest.mark.parametrize("name", ["numba", "llvmlite"])
def test_no_untested_minor_version_of_the_compiler_is_admitted(name):
    """arpspy.jit overrides private methods, which any minor version may change."""
    allowed, tested = Requirement(STATED[name]).specifier, Version(version(name))
    assert tested in allowed
    assert f"{tested.major}.{tested.minor + 1}" not in allowed
    assert any(each.operator == "<" for each in allowed)
