import numpy as np
import pytest
from scipy.integrate import quad

from arpspy.constants import CP, CV, GRAVITY, R_DRY
from arpspy.errors import InputError
from arpspy.theory.lee_waves import trapped_wavelengths, wavelength_of
from arpspy.theory.linear import Line, linear_wave
from arpspy.theory.upstream import CriticalLevelError, Upstream, turning

N, U = 0.01, 10.0
DENSITY = 1e5 / (R_DRY * 300)


def uniform(speed):
    return lambda z: np.full_like(z, speed)


AIR = Upstream(lambda z: 300 * np.exp(N**2 * z / GRAVITY), uniform(U), boussinesq=True)


def ridge(x, width):
    return 1 / (1 + (x.centres() / width) ** 2)


def hill(x, y, width):
    return (1 + (x.centres() ** 2 + y.centres()[:, None] ** 2) / width**2) ** -1.5


def error(found, expected):
    return np.abs(found - expected).max() / np.abs(expected).max()


@pytest.mark.parametrize("speed", [U, -U])
def test_the_hydrostatic_wave_over_an_agnesi_ridge(speed):
    a, x, z = 1e4, Line(400, 2000.0), np.linspace(0, 9000, 10)
    wave = linear_wave(ridge(x, a), AIR._replace(u=uniform(speed), hydrostatic=True), z, x)
    m = N / speed

    def shape(positions):
        return a * np.exp(1j * m * z[:, None]) / (a - 1j * positions)

    inner = np.s_[:, 150:250]
    centres = shape(x.centres())
    for found, expected in (
        (wave.displacement, centres.real),
        (wave.w, (1j * speed * centres / (a - 1j * x.centres())).real),
        (wave.u, N * shape(x.faces()).imag),
        (wave.pressure, -DENSITY * N * speed * centres.imag),
        (wave.theta, -AIR.theta(z)[:, None] * N**2 / GRAVITY * centres.real),
    ):
        assert error(found[:, 0][inner], expected[inner]) < 1e-3
    drag = np.pi / 4 * DENSITY * N * speed
    assert wave.drag == pytest.approx([drag, 0], rel=1e-3, abs=1e-12)
    assert wave.momentum_flux[:, 0] == pytest.approx(-drag, rel=1e-2)


@pytest.mark.parametrize(
    ("width", "of_ridge", "of_hill"),
    [(500, 0.190, 0.093), (2000, 0.781, 0.678), (10000, 0.992, 0.989)],
)
def test_nonhydrostatic_drag_as_a_share_of_the_hydrostatic(width, of_ridge, of_hill):
    unit, x, y = np.pi / 4 * DENSITY * N * U, Line(400, width / 4), Line(40, width / 2)
    assert linear_wave(ridge(x, width), AIR, [10.0], x).drag[0] / unit == pytest.approx(
        of_ridge, abs=0.002
    )
    drag = linear_wave(hill(y, y, width), AIR, [10.0], y, y).drag
    assert drag / (unit * width) == pytest.approx([of_hill, 0], abs=0.005)


def test_the_extremes_over_schaers_ridge():
    x = Line(600, 100.0)
    relief = 250 * np.exp(-((x.centres() / 5000) ** 2)) * np.cos(np.pi * x.centres() / 4000) ** 2
    wave = linear_wave(relief, AIR, [0, 2000, 5000, 10000], x)
    assert wave.w.max(axis=(1, 2)) == pytest.approx([1.986, 0.127, 0.240, 0.262], abs=0.002)
    assert wave.w.min(axis=(1, 2)) == pytest.approx([-1.986, -0.448, -0.165, -0.114], abs=0.002)
    assert wave.drag[0] / DENSITY == pytest.approx(1503, rel=2e-3)


def test_the_bessel_wavelengths_in_uniform_shear():
    found = trapped_wavelengths(U, 0.0025, N, longest=2e5)
    assert found == pytest.approx([15020, 34300, 76200, 168000], rel=3e-3)


def test_trapped_waves_lie_downstream_undamped_at_the_bessel_wavelengths():
    x, air = Line(1000, 1000.0), AIR._replace(u=lambda z: U + 0.0025 * z)
    relief = 1 / (1 + ((x.centres() + 4e5) / 2500) ** 2)
    w = linear_wave(relief, air, [2000.0], x, top=5e4).w[0, 0]
    assert wavelength_of(w[150:], x.spacing) == pytest.approx(15020, rel=2e-3)
    assert wavelength_of(w[150:], x.spacing, 25e3, 5e4) == pytest.approx(34300, rel=5e-3)
    assert np.abs(w[:50]).max() < 5e-3 * np.abs(w).max()
    assert w[700:].std() == pytest.approx(w[200:500].std(), rel=0.02)


def test_one_compressible_mode_between_periodic_sides():
    temperature, x, z = 250.0, Line(16, 500.0, periodic=True), np.linspace(0, 12000, 7)
    air = Upstream(lambda z: temperature * np.exp(GRAVITY * z / (CP * temperature)), uniform(20.0))
    k, scale_height = 2 * np.pi / 8000, R_DRY * temperature / GRAVITY
    scorer = GRAVITY**2 / (CP * temperature * 20**2)
    mach = 20**2 / (CP / CV * R_DRY * temperature)
    m = np.sqrt(scorer - k**2 * (1 - mach) - 0.25 / scale_height**2)
    exact = np.exp(z[:, None] / (2 * scale_height)) * np.cos(k * x.centres() + m * z[:, None])
    wave = linear_wave(np.cos(k * x.centres()), air, z, x)
    assert error(wave.displacement[:, 0], exact) < 1e-5


def test_rotation_lowers_the_drag_as_queney_found():
    a, f, x = 1e5, 1e-4, Line(400, 2e4)
    wave = linear_wave(ridge(x, a), AIR._replace(coriolis=f, hydrostatic=True), [10.0], x)
    share = quad(lambda s: 4 * np.sqrt(s**2 - (f * a / U) ** 2) * np.exp(-2 * s), f * a / U, 30)[0]
    assert wave.drag[0] == pytest.approx(share * np.pi / 4 * DENSITY * N * U, rel=3e-3)


def test_a_sheared_rotating_compressible_wave_satisfies_its_equations():
    air = Upstream(AIR.theta, lambda z: U + 2e-3 * z, lambda z: 4 - 1e-6 * z**2, coriolis=1e-3)
    x, y, z = Line(48, 400.0, True), Line(48, 800.0, True), np.array([995.0, 1000.0, 1005.0])
    kx, ky = 2 * np.pi / 19200, 2 * np.pi / 38400
    wave = linear_wave(np.cos(kx * x.centres() + ky * y.centres()[:, None]), air, z, x, y, top=2e3)

    def amplitude(field, east=x.centres(), north=y.centres()):  # noqa: B008
        phase = np.exp(-1j * (kx * east[:48] + ky * north[:48, None]))
        return (field[:, :48, :48] * phase).mean(axis=(1, 2))

    u, v = amplitude(wave.u, east=x.faces()), amplitude(wave.v, north=y.faces())
    w, p, theta = map(amplitude, (wave.w, wave.pressure, wave.theta))
    density, s = air.density(z), 1j * (kx * air.u(z) + ky * air.v(z))
    excess = p * CV / (CP * R_DRY * air.temperature(z)) - density * theta / air.theta(z)
    for terms in (
        (s * u, 2e-3 * w, -1e-3 * v, 1j * kx * p / density),
        (s * v, -2e-6 * z * w, 1e-3 * u, 1j * ky * p / density),
        (density * s * w, np.gradient(p, z), GRAVITY * excess),
        (s * excess, 1j * density * (kx * u + ky * v), np.gradient(density * w, z)),
    ):
        assert abs(sum(terms)[1]) < 1e-4 * max(abs(term[1]) for term in terms)


def test_an_oblique_wind_turns_the_wave_and_nothing_wraps_round():
    x, z = Line(41, 1000.0), [3000.0]
    straight = linear_wave(hill(x, x, 2500), AIR, z, x, x)
    oblique = linear_wave(hill(x, x, 2500), AIR._replace(u=uniform(-6.0), v=uniform(8.0)), z, x, x)
    assert oblique.drag == pytest.approx(straight.drag[0] * np.array([-0.6, 0.8]), rel=2e-3)
    steps = np.arange(-4, 5)
    along = straight.w[0, 20, 20 + 5 * steps]
    assert np.abs(oblique.w[0, 20 + 4 * steps, 20 - 3 * steps] - along).max() < 0.01 * along.max()


def test_a_ridge_along_x_is_the_same_as_one_along_y():
    line, other, z = Line(40, 1000.0), Line(3, 700.0), [500.0, 4000.0]
    first = linear_wave(ridge(line, 2500), AIR, z, line)
    turned = AIR._replace(u=np.zeros_like, v=AIR.u)
    second = linear_wave(np.outer(ridge(line, 2500), np.ones(3)), turned, z, other, line)
    assert second.v[..., 1] == pytest.approx(first.u[:, 0], abs=1e-9)
    assert second.drag[1] == pytest.approx(2100 * first.drag[0])


def test_a_critical_level_is_reported_with_its_height():
    x, reversing = Line(16, 1000.0), AIR._replace(u=lambda z: U * (1 - z / 4321))
    for relief, air, y in (
        (ridge(x, 2500), reversing._replace(v=uniform(5.0)), Line(1, 1.0)),
        (hill(x, x, 2500), reversing, x),
    ):
        with pytest.raises(CriticalLevelError, match="z = 4321 m"):
            linear_wave(relief, air, [9000.0], x, y)


def test_a_turning_wind_absorbs_each_mode_at_its_own_critical_level():
    """Shutts (1995): at a high Richardson number the flux loses the directions already passed."""
    x, z, rate = Line(64, 5000.0, True), np.arange(0.0, 3501, 10), np.pi / 2 / 4000
    air = AIR._replace(
        theta=lambda z: 300 * np.exp(0.03**2 * z / GRAVITY), hydrostatic=True,
        u=lambda z: U * np.cos(rate * z), v=lambda z: U * np.sin(rate * z),
    )  # fmt: skip
    assert turning(air, 4000.0) == pytest.approx(90)
    wave = linear_wave(hill(x, x, 1e4), air, z, x, x)
    angle = rate * z[[0, 150, 350]]
    remaining = 1 - (angle - np.sin(2 * angle) / 2) / np.pi
    assert -wave.momentum_flux[[0, 150, 350], 0] / wave.drag[0] == pytest.approx(
        remaining, abs=0.02
    )


def test_flat_ground_and_heights_below_it_are_refused():
    x = Line(8, 1000.0)
    with pytest.raises(InputError, match="flat"):
        linear_wave(np.ones(8), AIR, [100.0], x)
    with pytest.raises(InputError, match="upward from the plain"):
        linear_wave(ridge(x, 2500), AIR, [-1.0, 100.0], x)
