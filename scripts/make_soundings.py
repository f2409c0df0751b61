"""Write the shipped soundings. Each function in SOUNDINGS says what its profile is."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

FREE_TEXT_LINES = 5  # the format has exactly this many


@dataclass(frozen=True)
class Profile:
    """Rows of height (m), θ (K), humidity, u and v (m/s), from the ground up."""

    description: tuple[str, ...]
    humidity: str  # the format's keyword for the third column
    surface_pressure: float  # Pa
    rows: NDArray[np.float64]

    def text(self) -> str:
        """The profile in ARPS's `.snd` format, which lists the top row first."""
        if len(self.description) > FREE_TEXT_LINES:
            raise ValueError(f"a sounding has room for {FREE_TEXT_LINES} lines of description")
        lines = [
            *self.description,
            *[""] * (FREE_TEXT_LINES - len(self.description)),
            f"'height' 'potential temperature' '{self.humidity}' 'uv'",
            f"{self.rows[0, 0]:.1f} {self.surface_pressure:.1f}",
            str(len(self.rows)),
            "    z (m) theta (K)  humidity   u (m/s)   v (m/s)",
            *("{:9.1f} {:9.3f} {:9.6f} {:9.3f} {:9.3f}".format(*row) for row in self.rows[::-1]),
        ]
        return "\n".join(lines) + "\n"


def may20() -> Profile:
    """The Del City environment: straight lines between 13 levels, sampled at the cell centres."""
    levels = np.array(
        [
            (0, 303.0, 0.71, -12.0, -3.0),
            (250, 303.0, 0.71, -12.0, -3.0),
            (750, 303.0, 0.81, -10.5, 2.0),
            (1250, 304.0, 0.86, -9.0, 4.5),
            (2500, 308.0, 0.89, -5.0, 7.5),
            (3750, 313.5, 0.76, -0.5, 9.5),
            (5250, 319.0, 0.77, 6.0, 14.0),
            (6500, 322.5, 0.62, 12.0, 13.0),
            (8250, 327.5, 0.58, 20.5, -3.0),
            (9750, 333.5, 0.53, 24.5, -10.0),
            (10750, 338.5, 0.0, 24.0, -12.0),
            (12500, 347.5, 0.0, 21.5, -9.5),
            (16750, 414.0, 0.0, 14.5, -5.0),
        ]
    )
    heights = np.append(0.0, np.arange(250.0, 17000.0, 500.0))
    return Profile(
        description=(
            "The environment of the Del City, Oklahoma, supercell of 20 May 1977.",
            "This is a smooth reconstruction from 13 levels, not the observed sounding.",
            "The storm's motion, (3, 14) m/s, is already removed from the winds.",
            "Relative humidity is a fraction, over ice where the air is below freezing.",
            "Written by arpspy's scripts/make_soundings.py.",
        ),
        humidity="relative humidity",
        surface_pressure=96500.0,
        rows=np.column_stack([np.interp(heights, levels[:, 0], column) for column in levels.T]),
    )


def may20_calm() -> Profile:
    """The Del City environment with no wind, which keeps a symmetric start symmetric."""
    windy = may20()
    first, second, _, *rest = windy.description
    description = (first, second, "The wind is set to zero at every level.", *rest)
    return replace(windy, description=description, rows=windy.rows * (1, 1, 1, 0, 0) + 0.0)


def boulder() -> Profile:
    """Fifteen levels of the ascent from Grand Junction, upstream of the Boulder windstorm."""
    levels = np.array(
        [
            (1514, 285.5, 0.41, 5.0, 0.0),
            (1929, 290.6, 0.36, 6.0, 0.0),
            (3048, 292.7, 0.56, 12.0, 0.0),
            (4285, 296.0, 0.77, 17.0, 0.0),
            (5949, 308.4, 0.68, 33.0, 0.0),
            (8048, 314.1, 0.67, 44.0, 0.0),
            (10309, 318.5, 0.0, 44.0, 0.0),
            (11680, 327.2, 0.0, 42.0, 0.0),
            (12457, 350.4, 0.0, 37.0, 0.0),
            (14121, 384.6, 0.0, 18.0, 0.0),
            (15979, 399.7, 0.0, 30.0, 0.0),
            (17838, 463.5, 0.0, 21.0, 0.0),
            (19857, 497.5, 0.0, 13.0, 0.0),
            (22116, 557.9, 0.0, 2.0, 0.0),
            (27360, 707.6, 0.0, 10.0, 0.0),
            (31514, 850.4, 0.0, 10.0, 0.0),  # not observed: it keeps the last level's -52.4 °C
        ]
    )
    levels[:, 0] -= levels[0, 0]
    return Profile(
        description=(
            "Grand Junction, Colorado, at 12 UTC on 11 January 1972, before Boulder's windstorm.",
            "Fifteen levels from NOAA's Integrated Global Radiosonde Archive, USM00072476.",
            "Heights are above 850 hPa (1514 m). u is the whole speed of the wind, for 2-D runs.",
            "The top row is an isothermal extension. Humidity was not reported above 353 hPa.",
            "Written by arpspy's scripts/make_soundings.py.",
        ),
        humidity="relative humidity",
        surface_pressure=85000.0,
        rows=levels,
    )


def wangara() -> Profile:
    """Fourteen levels of the morning ascent of Wangara day 33. Humidity is listed in g/kg."""
    levels = np.array(
        [
            (0, 276.9, 4.2, 0.0, 0.0),
            (96, 277.7, 3.8, -2.9, -0.4),
            (203, 280.8, 3.8, -2.8, -0.6),
            (302, 281.7, 3.7, -3.1, -0.5),
            (496, 282.0, 3.3, -2.5, -0.4),
            (702, 282.0, 2.9, -2.4, -0.3),
            (1001, 283.6, 2.0, -2.5, -1.2),
            (1200, 285.4, 1.5, -1.9, -0.9),
            (1403, 287.2, 0.8, -1.4, 0.1),
            (2004, 291.0, 0.6, 0.5, 1.1),
            (2801, 298.1, 0.3, 7.0, 0.0),
            (3976, 307.0, 0.3, 15.0, 0.0),
            (8228, 314.8, 0.2, 30.0, 0.0),
            (13398, 358.0, 0.0, 35.0, 0.0),
        ]
    )
    return Profile(
        description=(
            "Hay, New South Wales, at 09:00 local time on 16 August 1967: Wangara day 33.",
            "Fourteen levels from Clarke et al. (1971), CSIRO Meteorol. Phys. Tech. Paper 19,",
            "as distributed with ARPS, which carries the profile on above the observed 2 km.",
            "Heights are above the ground.",
            "Written by arpspy's scripts/make_soundings.py.",
        ),
        humidity="specific humidity",
        surface_pressure=102300.0,
        rows=levels * (1, 1, 1e-3, 1, 1),
    )


def fife() -> Profile:
    """Thirteen levels of a dawn ascent over the Konza Prairie. Humidity is listed in g/kg."""
    levels = np.array(
        [
            (342, 298.7, 15.4, -0.2, 5.3),
            (445, 299.6, 15.5, 1.4, 14.1),
            (722, 300.9, 15.0, 9.2, 24.6),
            (1009, 305.7, 11.1, 17.1, 18.6),
            (1405, 307.3, 11.3, 17.8, 16.5),
            (1816, 309.6, 10.0, 9.2, 5.3),
            (2029, 311.0, 11.3, 9.3, 5.8),
            (2301, 311.6, 10.3, 4.7, 3.0),
            (2412, 312.8, 5.7, 3.6, 4.5),
            (3161, 314.7, 4.8, 2.8, 4.7),
            (4030, 317.7, 3.6, -0.4, 8.1),
            (4700, 320.5, 0.0, -4.0, 7.5),
            (6028, 323.1, 0.0, 2.2, 6.4),
            (10500, 341.5, 0.0, 4.0, 4.8),  # not observed: θ rises by 4 K/km
        ]
    )
    return Profile(
        description=(
            "The Konza Prairie, Kansas, at 11:56 UTC on 11 July 1987.",
            "Thirteen levels of a radiosonde of NASA's First ISLSCP Field Experiment (FIFE),",
            "as distributed with ARPS. The top row is an extension.",
            "Heights are above sea level; the ground is at 342 m.",
            "Written by arpspy's scripts/make_soundings.py.",
        ),
        humidity="specific humidity",
        surface_pressure=97140.0,
        rows=levels * (1, 1, 1e-3, 1, 1),
    )


SOUNDINGS: tuple[Callable[[], Profile], ...] = (may20, may20_calm, boulder, wangara, fife)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, default=Path(__file__).resolve().parents[1] / "soundings"
    )
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for sounding in SOUNDINGS:
        path = folder / f"{sounding.__name__}.snd"
        path.write_text(sounding().text(), encoding="ascii")
        print(path)


if __name__ == "__main__":
    main()
