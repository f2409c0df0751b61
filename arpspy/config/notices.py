"""Notices of options that are ignored, overridden or replaced. Only keys that are set get one."""

from arpspy.config.namelist_values import NamelistValues
from arpspy.config.options.arps_output import BINARY, NETCDF
from arpspy.config.options.domain import mapped
from arpspy.config.options.ignored import IGNORED_OPTIONS
from arpspy.config.options.job import HistoryFormat
from arpspy.config.options.land import has_land_surface
from arpspy.config.options.start import Perturbation
from arpspy.config.printing import described
from arpspy.config.report import Findings
from arpspy.config.resolve import BELTRAMI_KEYS
from arpspy.config.settings import Settings
from arpspy.config.unused.elements import unused_elements
from arpspy.config.unused.keys import unused_keys


def add_notices(
    settings: Settings, given: NamelistValues, of_processes: Findings, own_keys: set[str]
) -> None:
    """`own_keys` are those that a user's processes read."""
    unwritten = [(o.key, o.notice) for o in IGNORED_OPTIONS if o.notice and given.values.get(o.key)]
    found = [*_substitutions(settings), *of_processes, *unwritten, *_overridden(settings, given)]
    unused = dict(unused_keys(settings, given, own_keys))
    found += [item for item in unused_elements(settings, given) if item[0] not in unused]
    explained = {key for key, _ in found}
    for key, message in (*found, *(item for item in unused.items() if item[0] not in explained)):
        if key in given.values:
            given.report.notice_of_key(given.place(key), key, message)


def _overridden(settings: Settings, given: NamelistValues) -> Findings:
    if settings.start.perturbation == Perturbation.BELTRAMI:
        for key, value in BELTRAMI_KEYS.items():
            if given.values.get(key) != value:
                yield key, f"pt0opt = 7 makes it {value}; initial_flow = 'beltrami' forces nothing"


def _substitutions(settings: Settings) -> Findings:
    output, domain = settings.output, settings.domain
    served = output.history_format in (HistoryFormat.NONE, HistoryFormat.NETCDF)
    if not (served or output.writes_arps_history):
        asked = described(output.history_format)
        yield "hdmpfmt", f"history goes to {settings.job.prefix}.nc, in NetCDF, instead of {asked}"
    yield from _arps_files(settings)
    for key, size, cells in (("nx", domain.nx, domain.cells_x), ("ny", domain.ny, domain.cells_y)):
        if size - 3 != cells:
            yield key, f"nothing varies that way with runmod = {domain.geometry}; one cell is used"
    if mapped(settings) and (settings.frame.follows or any(settings.frame.velocity)):
        yield "grdtrns", "latitudes, longitudes and map factors stay those of the starting place"
    yield from _moving_grid(settings)


def _moving_grid(settings: Settings) -> Findings:
    frame, start = settings.frame, settings.start
    if frame.velocity != frame.velocity_removed and not (start.branches or start.from_files):
        message = (
            f"with grdtrns = {frame.motion:d}, as in ARPS, (umove, vmove) is not subtracted from "
            "the base wind, so the wind over the ground is "
            f"({frame.speed_x:g}, {frame.speed_y:g}) m/s more than is given; "
            "wind_frame = 'ground' subtracts it"
        )
        yield "umove" if frame.speed_x else "vmove", message


def _arps_files(settings: Settings) -> Findings:
    asked, output = settings.arps_output, settings.output
    if asked.compressed and not output.writes_arps_history:
        yield "filcmprs", "history is not compressed, but for the files of hdmpfmt = 1 and 7"
    if asked.ready_files and not output.writes_arps_history:
        yield "readyfl", "no marker is written; history can be read during a run"
    for key, code in asked.dumps.items():
        if key == "soildmp" and not has_land_surface(settings):
            yield key, "no soil file is written, as the run has no soil (sfcphy)"
        elif key == "exbcdmp" and not output.writes_history:
            yield key, "boundary files go with history, and hdmpfmt = 0 asks for none"
        elif code not in (BINARY, NETCDF):
            yield key, f"the file is written in NetCDF ({NETCDF}), instead of format {code}"
