"""The three-ice scheme in plain numpy, written with slopes and gamma functions as in the papers."""

from math import gamma, pi
from types import SimpleNamespace

import numpy as np

from arpspy.physics.microphysics.lin.crystal_growth import EXPONENTS, FACTORS

T0, T00, LV, LF, LS, CP, CW, CI = 273.15, 238.15, 2.50078e6, 3.34e5, 2.83478e6, 1004, 4186, 2106
RV, FREEZING = 461, 287 / 461 * 610.78


def over_water(t):
    return np.exp(17.26939 - 4098.026 / (t - 35.86))


def over_ice(t):
    return np.exp(21.87456 - 5807.695 / (t - 7.66))


def spectrum(q, rho, schmidt, intercept, density, a, b):
    slope = (pi * density * intercept / (rho * np.maximum(q, 1e-60))) ** 0.25
    light = np.minimum(rho * q / 5e-6, 1) ** (1 - b / 4)
    aired = 0.31 * gamma((5 + b) / 2) * schmidt * np.sqrt(a) * slope ** (-(5 + b) / 2)
    return SimpleNamespace(
        n=intercept, density=density, slope=slope, light=light, a=a,
        speed=light * a * gamma(4 + b) / (6 * slope**b),
        sweep=pi / 4 * intercept * a * gamma(3 + b) * slope ** -(3 + b),
        phi=0.78 / slope**2 + aired,
    )  # fmt: skip


def rates(rho, t, p, q):
    """Of the current level `q`, a dictionary by first letter."""
    tc, thin = t - T0, np.sqrt(1.275 / rho)
    viscosity, psi = 1.496286e-6 * t**1.5 / (t + 120), 8.794142e-5 * t**1.81 / p
    schmidt = (rho / (viscosity * psi**2)) ** (1 / 6)
    r = spectrum(q["r"], rho, schmidt, 8e6, 1000, 842 * thin, 0.8)
    s = spectrum(q["s"], rho, schmidt, 3e6, 100, 4.836 * thin, 0.25)
    h = spectrum(q["h"], rho, schmidt, 4e4, 913, np.sqrt(4 * 9.8 * 913 / (1.8 * rho)), 0.5)

    def collision(x, y):
        lx, ly = x.slope, y.slope
        shape = 5 / (lx**6 * ly) + 2 / (lx**5 * ly**2) + 0.5 / (lx**4 * ly**3)
        return pi**2 * x.n * y.n * x.density / rho * abs(x.speed - y.speed) * shape

    excess = np.maximum(q["c"] - 2e-3, 1e-60)
    struck = pi**2 * r.n * r.a * 1000 * gamma(6.8) / (24 * 4.19e-13 * r.slope**6.8)
    return SimpleNamespace(
        r=r, s=s, h=h, psi=psi, conductivity=1414.4354 * viscosity,
        raut=rho * excess**2 / (0.12 + 0.01046 / (rho * excess)),
        racw=r.light * r.sweep * q["c"], sacw=s.sweep * q["c"], gacw=h.sweep * q["c"],
        raci=r.light * r.sweep * q["i"], iacr=r.light * struck * q["i"], gaci=h.sweep * q["i"],
        saut=1e-3 * np.exp(0.025 * tc) * np.maximum(q["i"] - 6e-4, 0),
        saci=np.exp(0.025 * tc) * s.sweep * q["i"],
        gfr=2000 * pi**2 * r.n * 1000 / rho * np.expm1(-0.66 * tc) / r.slope**7,
        sacr=collision(r, s), racs=collision(s, r), gacs=collision(s, h), gacr=collision(r, h),
    )  # fmt: skip


def convert(rho, t, p, q, new_t, new, span, humidity=1.0):
    """The new level's water, its warming, and which hail grew wet."""
    x, tc, q0, cold = rates(rho, t, p, q), t - T0, FREEZING / p, t < T0
    new, warm, entry = {name: values.clip(0) for name, values in new.items()}, ~cold, new_t
    latent = {"v": 0, "c": LV, "r": LV, "i": LS, "s": LS, "h": LS}

    def move(source, target, amount):
        nonlocal new_t
        new[source], new[target] = new[source] - amount, new[target] + amount
        new_t = new_t + (latent[target] - latent[source]) / CP * amount

    def share_out(source, **sinks):
        total = span * sum(sinks.values())
        share = np.where(total > new[source], new[source] / np.maximum(total, 1e-300), 1)
        for target, rate in sinks.items():
            move(source, target, span * share * rate)
        return share

    row = np.floor(-tc).clip(1, 31).astype(int) - 1
    a1, a2 = FACTORS[row], EXPONENTS[row]
    sfi = q["i"] * a1 * (1 - a2) / (4.8e-7 ** (1 - a2) - 3.84e-9 ** (1 - a2))
    sfw = span * sfi / 4.8e-10 * (1e-3 * a1 * 4.8e-7**a2 + pi * 25e-10 * rho * q["c"])
    gain = x.conductivity * tc / rho - LV * x.psi * (q0 - q["v"])
    gwet = -2 * pi * x.h.n * x.h.phi * gain + (x.gaci + x.gacs) * (LF + (CW - CI) * tc)
    gwet = (gwet / np.maximum(LF + CW * tc, 1)).clip(0)
    dry_gacs = np.exp(0.09 * tc) * x.gacs
    wet = cold & (gwet < x.gacw + 0.1 * x.gaci + dry_gacs + x.gacr)
    d3 = np.maximum(q["r"], new["r"]) < 1e-4
    d2 = d3 & (q["s"] < 1e-4)

    idw = 0.01 * np.exp(0.5 * np.minimum(-tc, 35)) * 1e-3 * a1 * 1.05e-15**a2 / rho
    held = {name: values > 0 for name, values in q.items()}
    to_hail = ~d3 * x.raci + np.where(wet, 1, 0.1) * x.gaci
    share_out("i", s=cold * (x.saut + x.saci + sfi + d3 * x.raci), h=cold * to_hail)
    to_rain = x.raut + x.racw + warm * (x.sacw + x.gacw)
    icy = cold & held["c"]
    share_out("c", r=to_rain, s=icy * (x.sacw + sfw), h=icy * x.gacw, i=icy * idw)
    smlt, gmlt = (
        warm * held[name] * ((2 * pi * kind.n * kind.phi * gain + CW * tc * water) / LF).clip(0)
        for name, kind, water in (("s", x.s, x.sacw + x.sacr), ("h", x.h, x.gacw + x.gacr))
    )
    gacr = cold * np.where(wet, gwet - x.gacw - x.gaci - x.gacs, x.gacr)
    share_out("h", r=gmlt + (-gacr).clip(0))
    to_hail = ~d3 * x.iacr + ~d2 * x.sacr + held["r"] * x.gfr + gacr.clip(0)
    share_out("r", s=cold * (d3 * x.iacr + d2 * x.sacr), h=cold * to_hail)
    share_out("s", h=cold * ~d2 * x.racs + np.where(wet | warm, x.gacs, dry_gacs), r=smlt)

    move("c", "i", (new_t < T00) * new["c"] - (new_t >= T0) * new["i"])
    qsw, qsi = humidity * q0 * over_water(t), humidity * q0 * over_ice(t)

    def stiffness(saturation, heat, temperature):
        return 1 + heat**2 * saturation / (CP * RV * temperature**2)

    drag = LV / (0.0243 * t) * (LS / (RV * t) - 1) + RV * t / (2.26e-5 * 610.78 * over_ice(t))
    idep = 6.52 * (q["v"] / qsi - 1) * np.exp(-0.3 * tc) * np.sqrt(q["i"] / rho) / drag
    wanted = 1e-14 * np.exp(-0.6 * tc) / rho + span * idep.clip(0)
    move("v", "i", cold * np.minimum(wanted, (new["v"] - qsi).clip(0) / stiffness(qsi, LS, new_t)))

    f = ((new_t - T00) / (T0 - T00)).clip(0, 1)
    w = new["c"].clip(1e-20) / (new["c"].clip(1e-20) + new["i"].clip(1e-20))
    w = np.where((f > 0) & (f < 1), w, f)
    liquid, solid = humidity * q0 * w * over_water(new_t), humidity * q0 * (1 - w) * over_ice(new_t)
    slope = 4098.026 * liquid / (new_t - 35.86) ** 2 + 5807.695 * solid / (new_t - 7.66) ** 2
    step = (new["v"] - liquid - solid) / (1 + slope * (f * LV + (1 - f) * LS) / CP)
    move("v", "c", np.maximum(-new["c"], f * step))
    move("v", "i", np.maximum(-new["i"], (1 - f) * step))

    def growth(kind, saturation, heat):
        resistance = rho * heat**2 / (RV * x.conductivity * t**2) + 1 / (x.psi * saturation)
        return span * 2 * pi * kind.n * kind.phi * (q["v"] / saturation - 1) / resistance

    d, cloudy = (q["v"] - qsi) / stiffness(qsi, LS, t), q["c"] + q["i"] >= 1e-8
    hail_lost = np.minimum(-growth(x.h, qsi, LS), -d - new["s"]).clip(0, new["h"].clip(0))
    snow_lost = np.minimum(-growth(x.s, qsi, LS), -d).clip(0, new["s"].clip(0))
    room = (qsw - new["v"]) / stiffness(qsw, LV, new_t)
    move("v", "s", (cold & cloudy) * np.minimum(growth(x.s, qsi, LS), d).clip(0, new["v"]))
    move("s", "v", (cold & ~cloudy) * snow_lost)
    move("h", "v", (cold & ~cloudy) * hail_lost)
    move("r", "v", np.minimum(-growth(x.r, qsw, LV), room).clip(0, new["r"].clip(0)))
    return new, new_t - entry, wet
