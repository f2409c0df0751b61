from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from arpspy.case.loading import make_settings
from arpspy.config.sounding import Sounding
from arpspy.constants import CP, EPSILON, GRAVITY, KAPPA, R_DRY
from arpspy.errors import InputError
from arpspy.initial.base_profiles import make_base_profiles
from arpspy.thermodynamics.moist_air import pressure_from_exner, saturation_humidity

Z = np.linspace(-400.0, 7900.0, 38)


def air_of(sounding=None, **keys):
    return make_base_profiles(make_settings(**keys), sounding)


def two_rows():
    """Neutral air from 1 to 5 km. Only the lower of the two pressures is right."""
    rows = [[1000, 5000], [9.0e4, 1.0], [300, 300], [0.01, 0.01], [0, 8], [4, 0]]
    return Sounding(*np.array(rows, float), Path("two_rows.snd"), "")


@pytest.mark.parametrize(
    ("option", "theta", "exner"),
    [
        (2, 300.0, 1 - GRAVITY * Z / (300 * CP)),
        (3, 250 * np.exp(GRAVITY * Z / (250 * CP)), np.exp(-GRAVITY * Z / (250 * R_DRY)) ** KAPPA),
        (4, 300 * np.exp(1e-4 * Z / GRAVITY),
         1 + GRAVITY**2 * np.expm1(-1e-4 * Z / GRAVITY) / (300 * CP * 1e-4)),
        (6, 300.0, (1 - GRAVITY * Z / (300 * R_DRY)) ** KAPPA),
    ],
)  # fmt: skip
def test_analytic_atmospheres_are_dry_and_follow_their_formulas(option, theta, exner):
    air = air_of(inibasopt=option, nz=19, moist=1)
    assert_allclose(air.theta(Z), theta, rtol=1e-13)
    assert_allclose(air.exner(Z), exner, rtol=1e-6 if option == 6 else 1e-8)
    assert not air.vapour(Z).any()


def test_weisman_klemp_theta_and_humidity():
    air = air_of(inibasopt=5, moist=1)
    z = np.array([0.0, 1100.0, 6000.0, 12000.0, 15000.0])
    assert_allclose(
        air.theta(z),
        [300, 302.169, 318.079, 343, 343 * np.exp(9.8 * 3000 / (1004 * 213))],
        atol=2e-3,
    )
    saturated = saturation_humidity(pressure_from_exner(air.exner(z)), air.theta(z) * air.exner(z))
    assert air.vapour(z)[0] == 0.015
    assert_allclose((air.vapour(z) / saturated)[2:], [1 - 0.75 * 0.5**1.25, 0.25, 0.25], rtol=1e-7)


def test_only_the_caps_limit_humidity_in_the_mixed_layer():
    air = air_of(inibasopt=5, moist=1, qvmixed=0.1, mixtop=3000.0)
    z = np.array([2990.0, 3010.0])
    saturated = saturation_humidity(pressure_from_exner(air.exner(z)), air.theta(z) * air.exner(z))
    assert_allclose(air.vapour(z) / saturated, [0.95, 1 - 0.75 * (3010 / 12000) ** 1.25], rtol=1e-7)


def test_weisman_klemp_is_hydrostatic_up_to_a_high_lid():
    air = air_of(inibasopt=5, moist=1, nz=73)
    z = np.array([500.0, 3000.0, 19000.0, 25000.0, 34000.0])
    density_theta = air.theta(z) * (1 + air.vapour(z) / EPSILON) / (1 + air.vapour(z))
    gradient = (air.exner(z + 5) - air.exner(z - 5)) / 10
    assert_allclose(CP * density_theta * gradient, -GRAVITY, rtol=1e-6)


@pytest.mark.parametrize(("moist", "vapour"), [(0, 0.0), (1, 0.01)])
def test_a_coarse_sounding_is_hydrostatic_between_and_beyond_its_rows(moist, vapour):
    air = air_of(two_rows(), moist=moist)
    density_theta = 300 * (1 + vapour / EPSILON) / (1 + vapour)
    assert_allclose(air.exner(Z), 0.9**KAPPA - GRAVITY * (Z - 1000) / (CP * density_theta))
    assert_array_equal(air.vapour(Z), vapour)


def test_a_moving_frame_is_taken_off_a_soundings_wind():
    z = np.array([0.0, 2000.0, 7000.0])
    moving = air_of(two_rows(), grdtrns=1, umove=3.0, vmove=-1.0)
    assert_allclose([moving.u(z), moving.v(z)], [[-3, -1, 5], [5, 4, 1]])
    assert_allclose(air_of(two_rows(), grdtrns=0, umove=3.0).u(z), [0, 2, 8])
    for motion in (2, 3):
        keys = {"grdtrns": motion, "umove": 3.0}
        assert_allclose(air_of(two_rows(), **keys).u(z), [0, 2, 8])
        assert_allclose(air_of(two_rows(), **keys, wind_frame="ground").u(z), [-3, -1, 5])


@pytest.mark.parametrize(("option", "shape"), [(1, 1.0), (2, 0.0), (3, np.tanh(Z / 2000))])
def test_analytic_winds(option, shape):
    air = air_of(inibasopt=2, viniopt=option, ubar0=10.0, vbar0=-4.0, zshear=2000.0)
    assert_allclose(air.u(Z), 10 * shape)
    assert_allclose(air.v(Z), -4 * shape)


@pytest.mark.parametrize(("option", "top"), [(2, 30735), (6, 8790)])
def test_a_lid_above_the_atmosphere_is_refused(option, top):
    with pytest.raises(InputError, match=f"runs out of pressure at about {top} m.*nz or dz"):
        air_of(inibasopt=option, nz=73)


def test_a_missing_sounding_is_refused():
    with pytest.raises(InputError, match="needs a sounding"):
        air_of(inibasopt=1)
