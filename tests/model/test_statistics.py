import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.model.assembly import make_context, make_state
from arpspy.model.output_fields import read_field
from arpspy.model.statistics import measure
from arpspy.thermodynamics import moist_air

KEYS = {"nx": 9, "ny": 8, "nz": 10, "dy": 700.0, "inibasopt": 4, "moist": 1, "mphyopt": 1}
KEYS |= {"grdtrns": 1, "umove": 4.0, "vmove": -9.0}
SCALES = {"exner": 1e-3, "vapour": 1e-2, "cloud": 1e-3, "rain": 1e-3}


def random_state(**keys):
    """Noise in the halo too, which no statistic may see."""
    context = make_context(make_settings(**KEYS | keys))
    state, random = make_state(context), np.random.default_rng(1)
    for spec, field in state:
        field[...] = SCALES.get(spec.name, 5.0) * random.uniform(-0.5, 1, field.shape)
    context.stored.surface_rain[...] = 2.0
    return context, state


def centred(values, axis):
    return np.lib.stride_tricks.sliding_window_view(values, 2, axis).mean(axis=-1)


@pytest.mark.parametrize("keys", [{}, {"runmod": 2}, {"runmod": 3}, {"ternopt": 1, "hmount": 900}])
def test_against_plain_numpy(keys):
    context, state = random_state(**keys)
    found = measure(context, state)

    def read(name):
        return read_field(context, state, context.fields[name]).astype(float)

    u, v, w, theta, vapour, rain = map(read, ("u", "v", "w", "theta", "vapour", "rain"))
    volume = 1000 * 700 * np.diff(read("face_height"), axis=0)
    base = read("base_density") * volume
    dry = moist_air.dry_density(read("pressure"), read("total_theta"), vapour) * volume
    energy = (centred(u**2, 2) + centred(v**2, 1) + centred(w**2, 0)) / 2
    expected = {
        "uvmax": np.hypot(centred(u, 2) + 4, centred(v, 1) - 9)[:4].max(),
        "qvmax": vapour.max(),
        "refmax": moist_air.reflectivity(read("base_density"), rain).max(),
        "kinetic_energy": (base * energy).sum(),
        "dry_mass": dry.sum(),
        "water_mass": (dry * (vapour + read("cloud") + rain)).sum(),
        "rain_total": 2.0 * 1000 * 700 * theta[0].size,
        "kemean": np.average(energy, weights=base),
        "umean": np.average(centred(u, 2), weights=base),
        "vmean": np.average(centred(v, 1), weights=base),
        "wmean": np.average(centred(w, 0), weights=base),
        "ptvari": np.average(theta**2, weights=base),
    }
    ranges = {"u": u, "v": v, "w": w, "pt": theta, "p": read("pressure_perturbation")}
    for name, values in ranges.items():
        expected |= {f"{name}min": values.min(), f"{name}max": values.max()}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=2e-6)


@pytest.mark.parametrize(("runmod", "spin"), [(1, 5e-3), (2, 2e-3), (3, 3e-3)])
def test_vorticity_of_a_uniform_shear(runmod, spin):
    context, state = random_state(runmod=runmod)
    grid = context.grid
    x, y = grid.positions()
    strength = np.where(grid.height() < 2000, 1.0, 2.0)
    state.u[...], state.v[...] = grid.tile.rotate_vector(-3e-3 * y * strength, 2e-3 * x * strength)
    found = measure(context, state)
    assert (found["vorlx"], found["vorux"]) == pytest.approx((spin, 2 * spin), rel=1e-5)


def test_one_nan_shows():
    context, state = random_state()
    state.w[context.grid.tile.physical()][1, 2, 3] = np.nan
    found = measure(context, state)
    assert np.isnan([found["wmin"], found["wmax"], found["kinetic_energy"]]).all()
