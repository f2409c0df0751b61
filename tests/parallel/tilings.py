"""Run under `mpiexec -n 4` with the names of cases. Prints, as JSON, what differs from a serial run
when each case is divided in several ways."""

import hashlib
import json
import sys

import numpy as np

from arpspy.case.loading import make_settings
from arpspy.jit import loop_tiling
from arpspy.model.model import Model
from arpspy.model.output_fields import read_field
from arpspy.model.restart_state import restart_arrays
from arpspy.model.statistics import measure
from arpspy.parallel.communicator import SERIAL
from tests.support import MAPS, STORM, advance

STEPS = 12
WALL, PERIODIC, LEVEL, OPEN = 1, 2, 3, 4


def sides(*kinds):
    return dict(zip(("wbc", "ebc", "sbc", "nbc"), kinds, strict=True))


# Sizes that divide unevenly, a wind that crosses every edge, and noise in every cell.
ROUGH = STORM | {"nx": 21, "ny": 20, "ubar0": 9.0, "vbar0": -5.0, "pt0opt": 2, "ptpert0": 3.0}
ROUGH |= {"mntctrx": 6000.0, "mntctry": 9500.0, "rhmixed": 1.0, "qvmixed": 0.02}
ROUGH |= {"budget_steps": 3}
SOIL = {"sfcphy": 4, "initime": "2000-06-21.09:00:00", "ctrlon": 0.0, "dtrad": 30.0, "dtsfc": 4.0}
SOIL |= {"ptslnd0": 306.0, "sea_side": "west", "coast_position": 7000.0, "pbldopt": 2}
SOIL |= {"smthflx": 1, "numsmth": 2, "tqflxdis": 2}
EVERYTHING = ROUGH | SOIL | {"mphyopt": 2, "tbc": 4, "coriopt": 2}
MAPPED = ROUGH | SOIL | MAPS["tangent cone"] | {"coriopt": 4, "earth_curvature": 1}
# A cold bubble, which is cloudy from the start, and whose edge drifts from one tile into the next.
LONE_CLOUD = STORM | {"nx": 35, "ny": 35, "ternopt": 0, "mphyopt": 16, "precision": "single"}
LONE_CLOUD |= {"ptpert0": -9.0, "pt0ctrx": 12e3, "pt0ctry": 4e3, "ubar0": 25.0, "vbar0": -25.0}
XZ, YZ = {"runmod": 2, "ny": 4}, {"runmod": 3, "nx": 4, "sea_side": "south"}

CASES = {
    "open": ROUGH | {"tbc": 4},
    "periodic": ROUGH | {"tbc": 4} | sides(PERIODIC, PERIODIC, PERIODIC, PERIODIC),
    "tall": ROUGH | {"ny": 123, "sadvopt": 5},
    "mixed": ROUGH | {"tbc": 4} | sides(WALL, OPEN, LEVEL, WALL),
    **{
        f"everything_{name}_{shape}": EVERYTHING | sides(*[kind] * 4) | plane
        for name, kind in {"walls": 1, "periodic": 2, "level": 3, "open": 4}.items()
        for shape, plane in {"3d": {}, "xz": XZ, "yz": YZ}.items()
    },
    **{f"rbcopt{n}": ROUGH | {"rbcopt": n, "pdetrnd": 0} for n in (1, 2, 3, 4)},
    "mapped": MAPPED,
    "mapped_yz": MAPPED | YZ | sides(PERIODIC, PERIODIC, WALL, OPEN),
    "hydrostatic_exit": ROUGH | {"open_wind": "hydrostatic", "rbc_plbc": 2, "ngbrz": 7},
    "copied_exit": ROUGH | {"open_wind": "zero_gradient", "hydrostatic": 1, "tmixopt": 1},
    "channel": ROUGH | sides(PERIODIC, PERIODIC, OPEN, OPEN) | {"tbc": 4, "fftopt": 1},
    "single_flat": ROUGH | {"precision": "single", "ternopt": 0, "mphyopt": 2, "pt0opt": 3},
    **{
        f"lone_cloud_{name}": LONE_CLOUD | keys
        for name, keys in {
            "open": {"sadvopt": 4},
            "periodic": {"sadvopt": 4} | sides(PERIODIC, PERIODIC, PERIODIC, PERIODIC),
            "positive": {"sadvopt": 5, "tintegopt": 2} | sides(PERIODIC, PERIODIC, WALL, WALL),
        }.items()
    },
    "wsm6": ROUGH | {"mphyopt": 5, "sadvopt": 4, "mpthermdiag": 1},
    "milbrandt_yau": ROUGH | {"mphyopt": 11, "sadvopt": 4, "precision": "single"},
    "morrison": ROUGH | {"mphyopt": 16, "tintegopt": 2, "sadvopt": 5, "precision": "single"},
    "flux_corrected": ROUGH | {"sadvopt": 4, "tmixopt": 2, "cmix_opt": 3},
    "positive": ROUGH | {"sadvopt": 5, "tkeopt": 3, "trbvimp": 1, "impfallopt": 1} | SOIL,
    "fifth_order": ROUGH | {"tintegopt": 2, "advection": "upwind5", "sadvopt": 5, "ptsmlstp": 1},
    "fifth_order_walls": ROUGH | sides(WALL, WALL, PERIODIC, PERIODIC)
    | {"tintegopt": 3, "advection": "upwind5", "sadvopt": 4, "moist_equations": "complete"},
    "third_order": ROUGH | {"advection": "upwind3", "w_damping_rate": 0.2, "w_damping_base": 6e3},
    "cumulus": ROUGH | SOIL | {"cnvctopt": 2, "confrq": 18.0, "wcldbs": 0.001},
    "cumulus_alone": ROUGH | {"cnvctopt": 1, "mphyopt": 0, "confrq": 18.0, "qpfgfrq": 12.0},
    "tracer": ROUGH | {"ccin": 1, "cpoint": 2, "icc": (10, 11), "jcc": (11, 10), "kcc": (3, 4)}
    | {"ccemit": (1e6, 2e6), "ccend": (100, 100), "wind_ramp": 40.0, "friction_rate": 1e-3},
    "tracers": ROUGH | {"tracer_names": ("smoke", "radon"), "tracer_initial": (1.0,), "sadvopt": 4}
    | {"tracer_east": (7e3, 9e3), "tracer_source": (0.0, 0.1), "tracer_lifetime": (0.0, 50.0)},
    "given_fluxes": ROUGH | {"surface_drag": "balanced", "heating_peak": 200.0, "smthflx": 1}
    | {"heating_period": 200.0, "surface_flux_strip": (3000.0, 9200.0)},
    "following_cells": STORM | {"grdtrns": 2, "ternopt": 0, "tceltrk": 12.0, "ptpert0": 20.0}
    | {"pt0ctrx": 6000.0},
    "following_updrafts": ROUGH | {"grdtrns": 3, "ternopt": 0, "twindow": 18.0},
    "beltrami": {"nx": 21, "ny": 20, "nz": 11, "pt0opt": 7, "inibasopt": 6, "vimplct": 0}
    | {"dx": 10.0, "dy": 10.0, "dz": 10.0, "dtbig": 0.05, "dtsml": 0.01, "ptsmlstp": 1},
}  # fmt: skip


def fingerprints(keys, communicator):
    settings = make_settings(**keys)
    model = advance(Model(settings, communicator=communicator), STEPS)
    context, state = model.context, model.state
    values = {s.name: read_field(context, state, s) for s in context.fields}
    assert np.abs(values["w"]).max() > 0.01
    values |= {name: np.float64(value) for name, value in measure(context, state).items()}
    slabs = context.gather_scatter.slabs
    for name, (spec, array) in restart_arrays(model).items():
        values[f"checkpoint's {name}"] = np.concatenate(list(slabs(array, spec.has_halo)))
    return {name: hashlib.sha1(value.tobytes()).hexdigest() for name, value in values.items()}


def main(names):
    from arpspy.parallel.mpi import communicator_with

    loop_tiling.SMALL_BYTES, loop_tiling.STRIDE_BYTES = 0, 1  # as on a large grid
    world = communicator_with("all")
    communicators = {size: communicator_with(world.rank < size) for size in (2, 3, 4)}
    differences = {}
    for name in names:
        keys = CASES[name]
        counts = [(2, 1), (1, 3), (2, 2), (4, 1), (1, 4)]
        if keys.get("runmod", 1) > 1:
            counts = [(n, 1) if keys["runmod"] == 2 else (1, n) for n in communicators]
        serial = world.on_root(lambda keys=keys: fingerprints(keys, SERIAL))
        for x, y in counts:
            if world.rank < x * y:
                found = fingerprints(keys | {"nproc_x": x, "nproc_y": y}, communicators[x * y])
                differences[f"{name} {x} x {y}"] = [n for n in serial if found[n] != serial[n]]
    if world.is_root:
        print(json.dumps(differences))


if __name__ == "__main__":
    main(sys.argv[1:])
