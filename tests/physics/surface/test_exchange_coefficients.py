"""The exchange coefficients, against the closed form of Byun (1990)."""

import math

import numpy as np

from arpspy.physics.surface.exchange_coefficients import (
    ExchangeCoefficients,
    find_exchange_coefficients,
)
from tests.physics.surface.columns import REGION, SHAPE, USED, planes, some_air


def closed_form(water, speed, contrast, z, z0):
    """CD and CH with Byun's trigonometric root, for a ground at 300 K."""
    gm, gh, prandtl = (16, 16, 1) if water else (15, 9, 0.74)

    def layer(z0, zt):
        lm, lh = (math.log((not water) + z / length) for length in (z0, zt))
        ri = 9.8 * contrast * (z - z0) / (300 * speed**2) * ((z - z0) / (z - zt) if water else 1)
        if ri > 0:
            d = math.sqrt(1 + 5 * ri)
            m = math.sqrt(1 + 10 * ri / d)
            return 0.4 / (lm * m), 0.4 * m / (0.74 * lh * (1 + 15 * ri * d)) * (0.4 / lm) ** water
        s = max(ri, -10) / prandtl
        q, p = (gm**-2 + 3 * gh / gm * s**2) / 9, (-2 * gm**-3 + 9 * (3 - gh / gm) * s**2 / gm) / 54
        if q**3 >= p**2:
            root = 2 * math.sqrt(q) * math.cos(math.acos(p / q**1.5) / 3)
        else:
            t = (math.sqrt(p**2 - q**3) + abs(p)) ** (1 / 3)
            root = t + q / t
        zeta = z * (z - zt) * lm**2 / ((z - z0) ** 2 * lh) * (1 / (3 * gm) - root)
        x, x0 = (1 - gm * zeta) ** 0.25, 1 if water else (1 - gm * zeta * z0 / z) ** 0.25
        y, y0 = math.sqrt(1 - gh * zeta), math.sqrt(1 - gh * zeta * zt / z)
        psi = 2 * math.log((1 + x) / (1 + x0)) + math.log((1 + x**2) / (1 + x0**2))
        psi -= 2 * (math.atan(x) - math.atan(x0))
        return 0.4 / max(lm - psi, 1e-9), 0.4 / (prandtl * (lh - 2 * math.log((1 + y) / (1 + y0))))

    def waves(slope, karman):
        drag = (0.4 + slope * speed) * 1e-3
        z0 = max(0.032 * drag * speed**2 / 9.8, 1.5e-5)
        return z0, z * math.exp(-karman * drag**0.5 / 1.1e-3)

    def limited(value, neutral, most):
        return max(value, neutral / 2) if contrast > 0 else min(value, most * neutral)

    neutral = math.sqrt((0.4 + 0.079 * speed) * 1e-3) if water else 0.4 / math.log(1 + z / z0)
    cu = limited(layer(*(waves(0.079, 0.35) if water else (z0, z0)))[0], neutral, 2)
    lengths = waves(0.07, 0.4) if water else (z0, 1 / (0.4 * cu * speed / 2.4e-5 + 100))
    ct = limited(layer(*lengths)[1], 1.14e-3 / neutral if water else neutral / 0.74, 3.3333)
    return 0.765625 * cu**2, 0.765625 * cu * ct


def test_exchange_coefficients_match_the_closed_form():
    random = np.random.default_rng(1)
    water, speed = random.random(SHAPE) < 0.5, 10 ** random.uniform(-1, 1.5, SHAPE)
    contrast, z = random.uniform(-12, 8, SHAPE), random.uniform(5, 300, SHAPE)
    z0, found = 10 ** random.uniform(-3, 0, SHAPE), planes(ExchangeCoefficients, 0, 0, 0)
    air = some_air(speed, 300 + contrast)
    find_exchange_coefficients(found, air, np.full(SHAPE, 300.0), z, z0, water, -1.0, REGION)
    columns = zip(*(values[USED] for values in (water, speed, contrast, z, z0)), strict=True)
    momentum, heat = np.array([closed_form(*column) for column in columns]).T
    np.testing.assert_allclose(found.momentum[USED], momentum, rtol=1e-5)
    np.testing.assert_allclose(found.heat[USED], heat, rtol=1e-5)
    np.testing.assert_allclose(found.vapour[USED], 0.7 * heat, rtol=1e-5)
