"""Where does the air in a storm come from? Three tracers mark it at the start.

arpspy run may20.input --plugin air_origin.py --set sadvopt=4
arpspy plot may20.nc --field low_level_air
"""

import arpspy

tracers = [
    arpspy.Tracer("low_level_air", initial=lambda x, y, z: z < 1500),
    arpspy.Tracer("mid_level_air", initial=lambda x, y, z: (z >= 1500) & (z < 6000)),
    arpspy.Tracer("initial_height", initial=lambda x, y, z: z, unit="m"),
    arpspy.Tracer("time_in_cloud", unit="s"),
]


def in_cloud(x: float, y: float, z: float, t: float, qc: float) -> float:
    return 1.0 if qc > 1e-5 else 0.0


forcing = {"time_in_cloud": arpspy.Forcing(in_cloud, needs=["qc"])}
