"""ARPS's keys that change nothing here, with their defaults.

They tune schemes that are refused when switched on, or choose what arpspy does one way only.
They are checked for type, and printed again for Fortran ARPS.
"""

from arpspy.config.options.declare import Option


def _keys(group: str, size: int = 0, **defaults: object) -> list[Option]:
    return [Option(key, group, default, "", size=size) for key, default in defaults.items()]


def _unwritten(key: str, group: str, default: float, what: str) -> Option:
    return Option(key, group, default, "", notice=what)


IGNORED_OPTIONS = (
    *_keys("message_passing", max_fopen=1, nproc_x_out=1, nproc_y_out=1),
    *_keys("model_configuration", hxopt=0, memid=1, hx_interval=60),
    *_keys(
        "initialization", inifmt=1, inisplited=0, soilinitopt=0, soiltintv=0.0, tsfcopt=0,
    ),
    *_keys(
        "nudging", ndstart=0.0, ndstop=0.0, ndintvl=600.0, ndgain=1.9, incrfnam="nudge.spam",
        incrfmt=1, nudgu=1, nudgv=1, nudgw=1, nudgp=1, nudgpt=1, nudgqv=1, nudgqc=0, nudgqr=0,
        nudgqi=0, nudgqs=0, nudgqh=0, df_tstart=0.0, df_tinv=10.0, df_nstps=10,
    ),
    *_keys("nudging", size=100, df_wght=(0.1,) * 100),
    *_keys("terrain", ternfmt=1),
    *_keys("equation_formulation", buoy2nd=1, rhofctopt=1, peqopt=1),
    *_keys("exbcpara", exbcfmt=1),
    *_keys(
        "microphysics", kffbfct=0.0, kfsubsattrig=0,
    ),
    *_keys("radiation", radstgr=1, rlwopt=1, raddiag=1),
    *_keys("surface_physics", sfcdiag=0),
    *_keys(
        "soil_ebm", nstyp=4, sfcfmt=1, soilfmt=1, nzsoil=2, dzsoil=1.0,
        zrefsoil=0.0, soilstrhopt=0, soildzmin=0.025, soildlayer1=0.0, soildlayer2=1.0,
        soilstrhtune=1.0, sitemeso="", siteflux="", siternet="", sitesoil="", siteveg="",
    ),
    *_keys("history_dump", hdfcompr=0, grbpkbit=16, dmp_out_joined=0, istager=0),
    *_keys(
        "output", iceout=0, exbchdfcompr=0, extdadmp=0, timgdmp=60.0, tplots=1800.0,
    ),
    *_keys("debug", lvldbg=0),
    _unwritten("tfmtprt", "output", 3600.0, "fields are not printed; `arpspy plot` draws them"),
    _unwritten("imgopt", "output", 0, "slices are not written; `arpspy plot` draws them"),
    _unwritten("pltopt", "output", 0, "slices are not written; `arpspy plot` draws them"),
)  # fmt: skip
