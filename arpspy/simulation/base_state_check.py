"""Whether the base state, as the model's levels sample it, is air that can exist.

A sound sounding can still give a supersaturated base state: vapour is linear between its rows,
and that of its top row holds up to the lid, while saturation falls off exponentially.
"""

import numpy as np

from arpspy.config.options.start import weisman_klemp
from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.config.soundings.plausibility import (
    GROSS_SUPERSATURATION,
    MILD_SUPERSATURATION,
    UNUSUAL_GROUND_TEMPERATURES,
    UNUSUAL_THETA_FALL,
    supersaturation,
)
from arpspy.errors import InputError
from arpspy.grid.levels import flat_levels
from arpspy.initial.base_profiles import make_base_profiles
from arpspy.thermodynamics.moist_air import pressure_from_exner


def check_base_state(settings: Settings, sounding: Sounding | None) -> list[str]:
    """Warnings of unlikely air, beyond what reading the sounding has told."""
    if settings.start.from_files:
        return []
    profiles, levels = make_base_profiles(settings, sounding), flat_levels(settings.domain)
    height = (levels[1:] + levels[:-1]) / 2
    theta, exner = profiles.theta(height), profiles.exner(height)
    if sounding:
        state = pressure_from_exner(exner), theta, profiles.vapour(height)
        if found := supersaturation(*state, GROSS_SUPERSATURATION):
            raise InputError(_supersaturated(sounding, height[found[0]], found[1]))
        told = supersaturation(
            sounding.pressure, sounding.theta, sounding.vapour, MILD_SUPERSATURATION
        )
        found = None if told else supersaturation(*state, MILD_SUPERSATURATION)
        return [_supersaturated(sounding, height[found[0]], found[1])] if found else []
    if not weisman_klemp(settings):
        return []
    warnings, temperature = [], theta * exner
    if temperature.max() > UNUSUAL_GROUND_TEMPERATURES[1]:
        warnings.append(
            f"the base state has {temperature.max():.0f} K at {height[temperature.argmax()]:.0f} m;"
            " ptground, pttrop and ttrop are in K, and htrop is in m"
        )
    if (fall := np.maximum.accumulate(theta) - theta).max() > UNUSUAL_THETA_FALL:
        warnings.append(
            f"the base state is unstable: θ falls by {fall.max():.0f} K up to "
            f"{height[fall.argmax()]:.0f} m; pttrop is a potential temperature, above ptground"
        )
    return warnings


def _supersaturated(sounding: Sounding, height: float, finding: str) -> str:
    cause = "vapour is interpolated linearly, so add rows near that height"
    if height > sounding.height[-1]:
        cause = "the vapour of its top row holds up to the lid, so add drier rows above it"
    return f"sndfile: at {height:.0f} m in the base state from {sounding.path}, {finding}; {cause}"
