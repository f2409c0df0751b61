"""Compare Morrison's microphysics with CM1's, on its supercell and its squall line.

arpspy's complete moist equations are compared with CM1's eqtset = 2. Each measure must be within
20 %, or within what CM1 itself changes by with eqtset = 1. The exit code is 1 if one is not.
"""

import argparse
import sys

from benchmark import program
from benchmarking.cm1_storms import STORMS, compare, table


def main() -> int:
    names = [storm.name for storm in STORMS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cm1", type=program, metavar="PATH", help="the executable of serial CM1")
    parser.add_argument("--storm", choices=names, help="default: both")
    parser.add_argument("--tke", action="store_true", help="give each model its own TKE closure")
    options, passed = parser.parse_args(), True
    for storm in STORMS:
        if options.storm in (None, storm.name):
            rows = compare(storm.with_tke() if options.tke else storm, options.cm1)
            print(storm.name, *table(rows), "", sep="\n", flush=True)
            passed &= all(row.passes for row in rows)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
