"""Options for the files that a run writes in ARPS's own layouts."""

from dataclasses import dataclass

from arpspy.config.options.declare import option

BINARY, NETCDF = 1, 7  # ARPS's codes of the formats
SPLIT = 100  # the hundreds of a code ask ARPS for a file from each process


def _dump(key: str, name: str) -> int:
    return option(key, "output", 0, f"Write {name}: 1 in binary, 7 in NetCDF")


def _in_boundaries(species: str) -> int:
    return option(f"{species}exout", "output", 0, f"Put {species} in the boundary files")


@dataclass(frozen=True)
class ArpsOutput:
    grid: int = option("grdout", "output", 0, "1 repeats the grid in each of ARPS's history files")
    base: int = option(
        "basout", "output", 0, "1 repeats the base state; add 100 for no grid-base file"
    )
    compressed: int = option("filcmprs", "output", 0, "1 gzips ARPS's history files")
    ready_files: int = option("readyfl", "output", 0, "1 writes NAME_ready after each history file")
    terrain: int = _dump("terndmp", "RUN.trndata")
    surface: int = _dump("sfcdmp", "RUN.sfcdata")
    soil: int = _dump("soildmp", "RUN.soilvar.TTTTTT")
    boundary: int = _dump("exbcdmp", "RUN.YYYYMMDD.HHMMSS")
    qc: int = _in_boundaries("qc")
    qr: int = _in_boundaries("qr")
    qi: int = _in_boundaries("qi")
    qs: int = _in_boundaries("qs")
    qg: int = _in_boundaries("qg")
    qh: int = _in_boundaries("qh")
    numbers: int = option("nqexout", "output", 0, "Put the number concentrations in them")
    sixth_moments: int = option("zqexout", "output", 0, "Put the sixth moments in them")

    def in_boundaries(self, name: str) -> bool:
        """Whether boundary files get a hydrometeor or a moment, by its name in history."""
        moments = {"n": self.numbers, "z": self.sixth_moments}
        return (moments[name[0]] if name[0] in moments else getattr(self, name)) == 1

    @property
    def dumps(self) -> dict[str, int]:
        """The format that each key asks for, unless it asks for no file."""
        keys = ("terndmp", "sfcdmp", "soildmp", "exbcdmp")
        codes = zip(keys, (self.terrain, self.surface, self.soil, self.boundary), strict=True)
        return {key: code % SPLIT for key, code in codes if code > 0 and code % SPLIT}
