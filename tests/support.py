"""Small models for tests, described by ARPS keys."""

from contextlib import contextmanager

import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.model.model import Model

# An inviscid x-z channel of 32 by 16 cells with constant stability, at rest.
CHANNEL = {
    "nx": 35, "ny": 4, "nz": 19, "runmod": 2, "dx": 1000.0, "dy": 1000.0, "dz": 500.0,
    "inibasopt": 4, "pt0opt": 0, "wbc": 2, "ebc": 2, "sbc": 2, "nbc": 2, "tmixopt": 0,
    "cmix2nd": 0, "cmix4th": 0, "dtbig": 6.0, "dtsml": 1.0, "flteps": 0.05, "precision": "double",
    "budget_steps": 0,
}  # fmt: skip

# A small storm over a hill, with most things switched on, symmetric about both centre lines.
STORM = CHANNEL | {
    "nx": 19, "ny": 19, "runmod": 1, "dz": 700.0, "inibasopt": 5, "moist": 1, "mphyopt": 1,
    "wbc": 4, "ebc": 4, "sbc": 4, "nbc": 4, "rbcopt": 4, "rlxlbc": 0.3, "madvopt": 3, "sadvopt": 3,
    "pt0opt": 1, "ptpert0": 5.0, "pt0radx": 4000.0, "pt0rady": 4000.0, "pt0radz": 1500.0,
    "pt0ctrx": 8000.0, "pt0ctry": 8000.0, "pt0ctrz": 1500.0, "strhopt": 2, "dzmin": 300.0,
    "ternopt": 1, "hmount": 500.0, "mntwidx": 3000.0, "mntwidy": 3000.0, "mntctrx": 8000.0,
    "mntctry": 8000.0, "tmixopt": 4, "tmixvert": 0, "cmix4th": 1, "cfcm4h": 1e-3, "cfcm4v": 5e-4,
    "raydmp": 1, "zbrdmp": 8000.0, "pdetrnd": 1,
}  # fmt: skip


def _map(*values):
    keys = ("mapproj", "trulat1", "trulat2", "trulon", "ctrlat", "ctrlon")
    return dict(zip(keys, values, strict=True))


# Off their true latitudes and their meridians, so that m is not one and y is not north.
MAPS = {
    "polar": _map(1, 60.0, 60.0, -100.0, 40.0, -60.0),
    "south polar": _map(-1, -71.0, -71.0, 150.0, -45.0, -175.0),
    "lambert": _map(2, 30.0, 50.0, -100.0, 58.0, -75.0),
    "south lambert": _map(-2, -10.0, -40.0, 135.0, -48.0, 110.0),
    "tangent cone": _map(2, 25.0, 25.0, 10.0, 45.0, 30.0),
    "mercator": _map(3, 20.0, 20.0, 0.0, 45.0, 179.0),
    "south mercator": _map(-3, -10.0, -10.0, -60.0, -40.0, -65.0),
}


@contextmanager
def disk_of(size):
    """No file may grow past this many bytes."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def make_model(keys, **changes):
    return Model(make_settings(**keys | changes))


def advance(model, steps):
    for _ in range(steps):
        model.step()
    return model


def physical(model, name, state=None):
    """A predicted field's physical points, as (z, y, x) in the model's orientation."""
    state = state or model.state
    stagger = next(spec.stagger for spec in state.specs if spec.name == name)
    return state[name][model.context.grid.tile.physical(stagger)].transpose(1, 0, 2)


def set_field(model, name, function):
    """Set a predicted field to function(x, y, z), halo included."""
    grid = model.context.grid
    stagger = next(spec.stagger for spec in model.state.specs if spec.name == name)
    model.state[name][...] = function(*grid.positions(stagger), grid.height(stagger))
    model.context.halo.fill(model.state[name], stagger)


def relative_error(values, expected):
    return np.linalg.norm(values - expected) / np.linalg.norm(expected)
