"""The files with which CM1 (release 21) runs a storm as arpspy does.

CM1 takes a key that is left out as zero, so WENO, added diffusion, surface fluxes, radiation and
every diagnostic that is not named here are off.

The work is the same, but the storms differ a little. With Kessler's rain, arpspy keeps ARPS's
saturation over ice, which strengthens them. CM1's subgrid mixing stirs the lowest kilometre of the
sounding more, and its free slip has no gradient of stress at the ground, where arpspy's has no
stress.
"""

import math
from collections.abc import Mapping
from enum import IntEnum

import f90nml
import numpy as np

from arpspy.case.loading import Case
from arpspy.config.options.moisture import complete_equations
from arpspy.config.settings import Settings
from arpspy.config.table import values_of
from arpspy.dynamics.damping.rayleigh_sponge import SpongeOptions
from arpspy.errors import InputError
from arpspy.initial.base_profiles import make_base_profiles
from arpspy.thermodynamics.moist_air import pressure_from_exner

SUCCESS_MESSAGE = "Program terminated normally"

# What arpspy must be set to, to do what CM1 is told below.
MATCHING: dict[str, object] = {
    "ternopt": 0, "strhopt": 0, "coriopt": 0, "sfcphy": 0, "precision": "single",
    "tintegopt": 2, "vimplct": 1,
    "advection": "upwind5", "sadvopt": 5,  # CM1 always keeps water and TKE from going negative
    "cmix2nd": 0, "cmix4th": 0,
    "moist": 1, "subsatopt": 0, "cnvctopt": 0, "cloud_phase": "mixed",
    "wbc": 4, "ebc": 4, "rbcopt": 4, "pdetrnd": 0,
    "rlxlbc": 0.0,  # CM1 does not draw inflow to the sounding
    "raydmp": 1, "grdtrns": 0,
    "hdmpfmt": 8, "totout": 0, "rainout": 1, "trstout": 0.0,
}  # fmt: skip

TKE: dict[str, object] = {"tmixopt": 4, "tkeopt": 2, "trbisotp": 1, "trbvimp": 0, "tkeout": 1}

# CM1's bubbles are fixed in its source. These are the three of iinit = 3.
THREE_BUBBLES: dict[str, object] = {
    # An open side would cut a bubble, and what flows in there would decide whether its storm lives.
    # Over a period of 60 km the first bubble and the last are one.
    "runmod": 1, "sbc": 2, "nbc": 2, "ny": 63, "dy": 1000.0,
    "pt0opt": 1, "ptpert0": (2.0,) * 3,
    "pt0ctrx": (30000.0,) * 3, "pt0ctry": (3000.0, 33000.0, 63000.0), "pt0ctrz": (1400.0,) * 3,
    "pt0radx": (10000.0,) * 3, "pt0rady": (10000.0,) * 3, "pt0radz": (1400.0,) * 3,
}  # fmt: skip


class Thermal(IntEnum):
    """CM1's iinit. Keys give arpspy the three bubbles; it copies the others from CM1's output."""

    BUBBLE = 1
    THREE_BUBBLES = 3
    LINE = 8  # with random noise


# CM1's values for some of arpspy's.
MICROPHYSICS = {1: 1, 16: 5}  # Kessler and Morrison
SIDES = {2: 1, 4: 2}  # periodic and open

SCHEMES = {
    "tconfig": 1, "bcturbs": 1,  # any TKE mixing is isotropic and explicit
    "hadvordrs": 5, "vadvordrs": 5, "hadvordrv": 5, "vadvordrv": 5,
    "weno_order": 5,  # checked, though not used
    "psolver": 3,  # split-explicit, and implicit in the vertical
    "imoist": 1,
    "wbc": 2, "ebc": 2, "irbc": 4,  # open, after Durran and Klemp
    "bbc": 1, "tbc": 1, "irdamp": 1,  # free slip, and a Rayleigh layer
    "isnd": 7, "iorigin": 1,  # input_sounding, and bubbles placed from the corner
}  # fmt: skip

# The fields of arpspy's history, and those whose extremes are in its statistics.
HISTORY = ("u", "v", "w", "thpert", "prspert", "qv", "q", "tke", "rain")
STATISTICS = ("u", "v", "w", "thpert", "prspert", "q", "tke")


def files(case: Case, thermal: Thermal = Thermal.THREE_BUBBLES) -> dict[str, bytes]:
    return {
        "namelist.input": f"{namelist(case.settings, thermal)}\n".encode(),
        "input_sounding": sounding(case).encode(),
    }


def small_step_count(settings: Settings) -> int:
    """CM1's own choice: even, at least four, and with sound at 360 m/s crossing 0.6 of a cell."""
    longest = 0.6 * min(settings.domain.dx, settings.domain.dy) / 360.0
    return max(4, 2 * math.ceil(settings.time.step / longest / 2))


def namelist(settings: Settings, thermal: Thermal) -> f90nml.Namelist:
    _require_match(settings, thermal)
    values = values_of(settings)
    mixes = int(values["tmixopt"] != 0)
    domain, time, output = settings.domain, settings.time, settings.output
    groups = {
        "param0": {
            "nx": domain.cells_x, "ny": domain.cells_y, "nz": domain.cells_z,
            "ppnode": 1, "timeformat": 1,
        },
        "param1": {
            "dx": domain.dx, "dy": domain.dy, "dz": domain.dz,
            "dtl": time.step, "timax": time.stop, "run_time": -1.0,
            "tapfrq": output.history_interval, "statfrq": output.statistics_interval,
            "rstfrq": -1.0,
        },
        "param2": SCHEMES | {
            "cm1setup": mixes, "sgsmodel": mixes,
            "ptype": MICROPHYSICS[values["mphyopt"]], "ihail": int(values["rimed_ice"] == "hail"),
            "eqtset": 2 if complete_equations(settings) else 1, "iinit": int(thermal),
            "sbc": SIDES[values["sbc"]], "nbc": SIDES[values["nbc"]],
        },
        "param3": {
            "alph": settings.acoustics.implicit_weight, "kdiv": 0.1,
            "ndcnst": 1e-6 * values["ntcloud"],
            "rdalpha": settings.of(SpongeOptions).rayleigh_rate,
            "zd": settings.of(SpongeOptions).base_height,
        },
        "param8": {},  # it must be there
        # Plain binary, in one file. CM1 would spend time on compressing NetCDF.
        "param9": {"output_format": 1, "output_filetype": 1}
        | {f"output_{name}": 1 for name in HISTORY},
        "param10": {f"stat_{name}": 1 for name in STATISTICS},
        "param16": {"restart_format": 1, "restart_filetype": 2},  # checked, though not used
    }  # fmt: skip
    return f90nml.Namelist(list(groups.items()))  # a dictionary would be sorted; CM1 needs order


def sounding(case: Case) -> str:
    """arpspy's base state, at the ground and at the cell centres up to one above the lid.

    The first line has p (hPa), θ and qv (g/kg) at the ground, and the others z, θ, qv, u and v.
    """
    domain, air = case.settings.domain, make_base_profiles(case.settings, case.sounding)
    above_ground = np.append(0.0, domain.dz * (np.arange(domain.cells_z + 1) + 0.5))
    z = domain.reference_height + above_ground
    theta, vapour = air.theta(z), 1000 * air.vapour(z)
    ground = pressure_from_exner(air.exner(z))[0] / 100, theta[0], vapour[0]
    levels = np.column_stack([above_ground, theta, vapour, air.u(z), air.v(z)])[1:]
    return "".join(" ".join(f"{value:.6f}" for value in row) + "\n" for row in (ground, *levels))


def _require_match(settings: Settings, thermal: Thermal) -> None:
    values = values_of(settings)
    start = THREE_BUBBLES if thermal == Thermal.THREE_BUBBLES else {"pt0opt": 0}
    problems = [
        f"{key}: the comparison with CM1 needs {needed}"
        for key, needed in (MATCHING | start | (TKE if values["tmixopt"] else {})).items()
        if values[key] != needed
    ]
    problems += [
        f"{key}: the comparison with CM1 needs {' or '.join(map(str, known))}"
        for key, known in {"mphyopt": MICROPHYSICS, "sbc": SIDES, "nbc": SIDES}.items()
        if values[key] not in known
    ]
    if (count := small_step_count(settings)) != settings.small_step_count:
        problems.append(f"dtsml: CM1 takes small steps of {settings.time.step / count:g} s")
    if problems:
        raise InputError(*problems)


def as_changes(keys: Mapping[str, object]) -> list[str]:
    """As KEY=VALUE."""
    return [
        f"{key}={','.join(map(str, value)) if isinstance(value, tuple) else value}"
        for key, value in keys.items()
    ]
