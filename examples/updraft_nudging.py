"""Start a storm by updraft nudging (Naylor and Gilmore 2012), in place of a warm bubble.

    ∂w/∂t = … + α γ(t) max(w_max cos²(πβ/2) − w, 0),  where β < 1

β is the distance from the centre in radii. γ is 1 for 15 minutes, and falls to 0 at 20.

    arpspy run may20.input --plugin updraft_nudging.py --set pt0opt=0
"""

import math

import arpspy

CENTRE = 48e3, 16e3, 1500.0  # m
RADII = 10e3, 10e3, 1500.0  # m
PEAK = 10.0  # m/s
RATE = 0.05  # 1/s: α. Keep it well under 1/dtbig, as the forcing is explicit.
RAMP_START, RAMP_END = 900.0, 1200.0  # s


def nudging(x: float, y: float, z: float, t: float, w: float) -> float:
    beta = math.sqrt(
        ((x - CENTRE[0]) / RADII[0]) ** 2
        + ((y - CENTRE[1]) / RADII[1]) ** 2
        + ((z - CENTRE[2]) / RADII[2]) ** 2
    )
    if beta >= 1 or t >= RAMP_END:
        return 0.0
    ramp = min(1.0, (RAMP_END - t) / (RAMP_END - RAMP_START))
    return RATE * ramp * max(PEAK * math.cos(math.pi * beta / 2) ** 2 - w, 0.0)


forcing = {"w": arpspy.Forcing(nudging, needs=["w"])}
