import numpy as np
import pytest

from arpspy.constants import EPSILON, FREEZING_POINT, R_DRY, R_VAPOUR
from arpspy.thermodynamics import moist_air


def test_saturation_is_over_water_when_warm_and_over_ice_when_cold():
    humidity = moist_air.saturation_humidity(np.array([9e4, 5e4]), np.array([293.15, 253.15]))
    assert humidity == pytest.approx([0.0163907, 0.00128988], rel=5e-6)


def test_saturation_barely_jumps_at_the_freezing_point():
    over_water = moist_air.saturation_humidity(7e4, FREEZING_POINT)
    over_ice = moist_air.saturation_humidity(7e4, FREEZING_POINT - 1e-9)
    assert over_ice == pytest.approx(over_water, rel=1e-4)


@pytest.mark.filterwarnings("error")
def test_saturation_rises_with_temperature_from_the_coldest_air():
    humidity = moist_air.saturation_humidity(1e5, np.linspace(25, 320, 3000))
    assert (np.diff(humidity) > 0).all()


def test_exner_function_and_pressure_are_inverses():
    pressure = np.geomspace(100, 1.1e5, 20)
    assert moist_air.exner_from_pressure(5e4) == pytest.approx(0.820254, rel=1e-6)
    assert moist_air.pressure_from_exner(moist_air.exner_from_pressure(pressure)) == pytest.approx(
        pressure, rel=1e-13
    )


def test_latent_heat_at_20_celsius():
    assert moist_air.latent_heat(293.15) == pytest.approx(2.45272e6, rel=5e-6)


def test_equivalent_theta_adds_about_three_kelvin_for_each_gram_of_vapour():
    assert moist_air.equivalent_theta(300.0, 290.0, 0.0) == 300
    assert moist_air.equivalent_theta(300.0, 290.0, 0.01) == pytest.approx(328.83, abs=0.01)


def test_densities_obey_daltons_law():
    pressure, theta, vapour = 8e4, 310.0, 0.012
    temperature = theta * moist_air.exner_from_pressure(pressure)
    dry = moist_air.dry_density(pressure, theta, vapour)
    assert dry * (R_DRY + vapour * R_VAPOUR) * temperature == pytest.approx(pressure)
    virtual_temperature = temperature * moist_air.virtual_factor(vapour)
    assert dry * (1 + vapour) * R_DRY * virtual_temperature == pytest.approx(pressure)
    assert moist_air.virtual_factor(1e9) == pytest.approx(1 / EPSILON)


def test_reflectivity_of_a_gram_per_cubic_metre():
    assert moist_air.reflectivity(0.5, 2e-3) == pytest.approx(42.38, abs=0.005)
    assert moist_air.reflectivity(0.5, 0.0, ice=2e-3) == pytest.approx(45.80, abs=0.005)


@pytest.mark.filterwarnings("error")
def test_clear_air_and_negative_water_give_no_echo():
    assert (moist_air.reflectivity(1.0, np.array([0.0, -1e-6, 1e-12]), ice=-1e-6) == 0).all()
