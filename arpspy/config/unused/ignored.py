"""Why each of ARPS's keys in `IGNORED_OPTIONS` changes nothing, and when ARPS would act on it."""

from typing import NamedTuple

from arpspy.config.options.ignored import IGNORED_OPTIONS
from arpspy.config.unused.conditions import ALWAYS, NEVER, Condition, any_of, differs, equals
from arpspy.config.unused.requirements import FORCED, LAND, SOIL


class Reason(NamedTuple):
    text: str
    # Holds where ARPS would act on the key's value, or where a user would expect it to.
    matters: Condition


def _keys(keys: str, text: str, matters: Condition = NEVER) -> dict[str, Reason]:
    return dict.fromkeys(keys.split(), Reason(text, matters))


def _switches(keys: str, text: str, matters: Condition = ALWAYS) -> dict[str, Reason]:
    """Keys that ask for something unless they are zero."""
    return {key: Reason(text, any_of("", key) & matters) for key in keys.split()}


def _changed(keys: str, text: str, matters: Condition = ALWAYS) -> dict[str, Reason]:
    """Keys that ask for something unless they have their defaults."""
    chosen = (option for option in IGNORED_OPTIONS if option.key in keys.split())
    return {o.key: Reason(text, differs(o.key, o.default) & matters) for o in chosen}


# fmt: off
REASONS = {
    **_switches("soilinitopt", "the soil is not spun up, and starts as soilinit says"),
    **_keys("soiltintv", "the soil is not spun up"),
    **_keys("kffbfct kfsubsattrig", "it belongs to the Kain-Fritsch scheme"),
    **_changed(
        "buoy2nd rhofctopt peqopt",
        "buoyancy, the pressure gradient and the pressure equation are not approximated",
    ),
    **_changed("nzsoil soilstrhopt", "the force-restore soil has two fixed layers", SOIL),
    **_keys(
        "dzsoil zrefsoil soildzmin soildlayer1 soildlayer2 soilstrhtune",
        "the force-restore soil has two fixed layers",
    ),
    **_keys("nstyp", "a cell has one soil type"),
    **_keys("sitemeso siteflux siternet sitesoil siteveg", "station data do not drive the soil"),
    **_keys("radstgr rlwopt", "it belongs to radopt = 2"),
    **_keys(
        "ndstart ndstop ndintvl ndgain incrfnam incrfmt nudgu nudgv nudgw nudgp nudgpt nudgqv "
        "nudgqc nudgqr nudgqi nudgqs nudgqh", "arpspy lacks the nudging of nudgopt",
    ),
    **_keys("df_tstart df_tinv df_nstps df_wght", "arpspy lacks the filter of dfilter_opt"),
    **_keys("hxopt memid hx_interval tsfcopt", "it belongs to other programs of ARPS"),
    **_keys("inifmt ternfmt exbcfmt sfcfmt soilfmt", "a file's format is told by its content"),
    **_keys("max_fopen dmp_out_joined", "files are never split among processes"),
    **_changed("nproc_x_out nproc_y_out", "files are never split among processes"),
    **_switches("inisplited", "files are never split among processes", equals("initopt", 3)),
    **_keys("hdfcompr exbchdfcompr grbpkbit", "neither HDF4 nor GRIB is written"),
    **_keys("istager", "winds are written on their faces"),
    **_keys("iceout", "ice is written with the other water, by mstout"),
    **_switches("extdadmp", "the interpolated boundary data are not written", FORCED),
    **_switches("raddiag", "no such file is written; radout = 1 puts radiation in history", SOIL),
    **_switches("sfcdiag", "no such file is written; see sfcout and flxout", LAND),
    **_switches("lvldbg", "there is no debugging output"),
    **_keys("timgdmp tplots", "slices are not written"),
}
# fmt: on
