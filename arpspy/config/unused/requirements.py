"""What else a run must have for a key to take effect."""

from typing import NamedTuple

from arpspy.config.unused.conditions import ALWAYS, NEVER, Condition, any_of, differs, equals


class Requirement(NamedTuple):
    needs: tuple[Condition, ...]
    # ARPS's inputs list every key, in use or not. Where this holds, a value that is not the
    # default is nevertheless taken to be meant.
    meant: Condition


def _keys(keys: str, *needs: Condition, meant: Condition = NEVER) -> dict[str, Requirement]:
    return dict.fromkeys(keys.split(), Requirement(needs, meant))


COLD_START = equals("initopt", 1)
OWN_BASE = Condition("initopt = 1", ("initopt",), lambda values: not values["base_from_inigbf"])
ANALYTIC = differs("inibasopt", 1)
NO_WIND_PROFILE = any_of("a run without wind_heights", "wind_heights", lambda z: len(z) < 2)
BLOB = differs("ccin", 0) & any_of("cpoint below 0", "cpoint", lambda count: count < 0)
SHAPED = equals("pt0opt", 1, 5, 6) | BLOB
HILL, MAP, STRETCHED = equals("ternopt", 1), differs("mapproj", 0), differs("strhopt", 0)
OPEN = any_of("an open side", "wbc ebc sbc nbc", lambda side: side == 4)
FORCED = equals("lbcopt", 2)
MIXING, TKE = differs("tmixopt", 0), equals("tmixopt", 4)
MOIST, ICE = equals("moist", 1), equals("mphyopt", 2)
MILBRANDT_YAU = any_of("mphyopt from 8 to 12", "mphyopt", lambda scheme: 8 <= scheme <= 12)
NUMBERS_FROM_MASS = equals("mphyopt", 8) | Condition(
    "9 to 12 with initial or boundary files", ("mphyopt",),
    lambda values: MILBRANDT_YAU.holds(values) and (values["initopt"] == 3 or FORCED.holds(values)),
)  # fmt: skip
RAIN = differs("mphyopt", 0) | equals("cnvctopt", 2)
LAND, SOIL = differs("sfcphy", 0), equals("sfcphy", 3, 4)
HEATING = any_of("heating_peak or heating_floor", "heating_peak heating_floor")
GIVEN_FLUX = any_of(
    "surface_heat_flux or surface_vapour_flux", "surface_heat_flux surface_vapour_flux"
)
FLUXES = any_of(
    "surface fluxes, as from sfcphy",
    "sfcphy surface_drag heating_peak heating_floor surface_heat_flux surface_vapour_flux "
    "friction_velocity",
    lambda value: value not in (0, "none"),
)
HISTORY = differs("hdmpfmt", 0)
TRACER = differs("ccin", 0)

# fmt: off
REQUIREMENTS = {
    # The grid and the ground
    **_keys("dzmin dlayer1 dlayer2", STRETCHED),
    **_keys("strhtune", equals("strhopt", 2)),
    **_keys("zflat", differs("ternopt", 0)),
    **_keys("terndta terrain_variable", OWN_BASE, equals("ternopt", 2)),
    **_keys("mntopt hmount mntwidx mntwidy mntctrx mntctry hill_shape", HILL),
    **_keys("hill_exponent", HILL, equals("hill_shape", "agnesi")),
    **_keys("ripple_wavelength", HILL, equals("hill_shape", "schaer")),
    **_keys("scorer_parameter", HILL, equals("hill_shape", "long")),
    **_keys("trulat1 trulon mpfctopt maptest", MAP),
    **_keys("crdorgnopt", MAP, meant=ALWAYS),
    **_keys("trulat2", equals("mapproj", 2, -2)),
    **_keys("mptrmopt", MAP, equals("mpfctopt", 1)),
    # The start
    **_keys("rstinf", equals("initopt", 2)),
    **_keys("inifile inigbf", equals("initopt", 3) | equals("base_from_inigbf", 1)),
    **_keys("timeopt", equals("initopt", 3)),
    **_keys("tstart", differs("initopt", 2)),
    **_keys("sndfile", OWN_BASE, equals("inibasopt", 1)),
    **_keys("viniopt", ANALYTIC, NO_WIND_PROFILE),
    **_keys("ubar0 vbar0", ANALYTIC, differs("viniopt", 2), NO_WIND_PROFILE, differs("pt0opt", 7),
            meant=ALWAYS),
    **_keys("zshear", ANALYTIC, equals("viniopt", 3), NO_WIND_PROFILE),
    **_keys("wind_heights wind_u wind_v", differs("pt0opt", 7),
            any_of("two or more wind_heights", "wind_heights", lambda z: len(z) > 1)),
    **_keys("ptground pttrop ttrop htrop", equals("inibasopt", 5), meant=ANALYTIC),
    **_keys("qvmixed rhmixed mixtop", equals("inibasopt", 5), MOIST),
    **_keys("pt0opt initial_w initial_air initial_flow", differs("initopt", 2)),
    **_keys("ptpert0", COLD_START, differs("pt0opt", 0, 7), meant=equals("initopt", 3)),
    **_keys("pt0radx pt0ctrx", COLD_START | BLOB, equals("pt0opt", 1, 4, 5, 6) | BLOB),
    **_keys("pt0rady pt0ctry pt0radz pt0ctrz", COLD_START | BLOB, SHAPED),
    **_keys("bubble_reference_theta", differs("pt0opt", 0, 7)),
    **_keys("flow_speed flow_axes flow_waves", differs("initial_flow", "none")),
    # Dynamics
    **_keys("flteps", equals("tintegopt", 1)),
    **_keys("target_courant longest_step shortest_step", equals("adaptive_step", "on")),
    **_keys("tacoef", equals("vimplct", 1), equals("hydrostatic", 0)),
    **_keys("csfactr", equals("csopt", 2)),
    **_keys("csound", equals("csopt", 3)),
    **_keys("divdmpndh", differs("divdmp", 0)),
    **_keys("divdmpndv", equals("divdmp", 2)),
    **_keys("madvopt", equals("advection", "centred")),
    **_keys("fctorderopt", equals("sadvopt", 4, 5), equals("advection", "centred")),
    **_keys("fctadvptprt", equals("sadvopt", 4)),
    **_keys("coriotrm", differs("coriopt", 0)),
    **_keys("earth_curvature", equals("coriopt", 3, 4), meant=differs("coriopt", 0)),
    **_keys("umove vmove", differs("grdtrns", 0), meant=ALWAYS),
    **_keys("wind_frame", equals("grdtrns", 2, 3), OWN_BASE),
    **_keys("tceltrk", equals("cltkopt", 1) | equals("grdtrns", 2)),
    **_keys("tcrestr", equals("grdtrns", 2)),
    **_keys("chkdpth twindow", equals("grdtrns", 3)),
    # Boundaries and damping
    **_keys("fftopt", equals("tbc", 4)),
    **_keys("open_wind rlxlbc rbc_plbc", OPEN),
    **_keys("hold_pressure", OPEN, equals("pdetrnd", 0), equals("rbc_plbc", 1)),
    **_keys("rbcopt", OPEN, equals("open_wind", "rbcopt")),
    **_keys("c_phase", OPEN, equals("open_wind", "rbcopt"), equals("rbcopt", 1, 2)),
    **_keys("ngbrz brlxhw cbcdmp", FORCED | (OPEN & equals("rbc_plbc", 2))),
    **_keys("exbcname tinitebd tintvebd", FORCED),
    **_keys("cfrdmp zbrdmp", differs("raydmp", 0)),
    **_keys("w_damping_base", differs("w_damping_rate", 0)),
    **_keys("cfcm2h cfcm2v", equals("cmix2nd", 1)),
    **_keys("cfcm4h cfcm4v cmix_opt", equals("cmix4th", 1)),
    **_keys("scmixfctr", equals("cmix2nd", 1) | equals("cmix4th", 1)),
    **_keys("surface_wave_length surface_wave_period", differs("surface_wave_amplitude", 0)),
    # Turbulence
    **_keys("tmixvert trbvimp", MIXING),
    **_keys("trbisotp kmlimit", differs("tmixopt", 0, 1)),
    **_keys("tmixcst", equals("tmixopt", 1, 3), meant=MIXING),
    **_keys("prantl", MIXING),
    **_keys("tkeopt tke_model", TKE),
    **_keys("pbldopt tqflxdis smthflx", FLUXES),
    **_keys("pbldpth0", FLUXES, equals("pbldopt", 1)),
    **_keys("lsclpbl0", FLUXES, TKE, equals("tkeopt", 3), differs("pbldopt", 0)),
    **_keys("dtqflxdis", FLUXES, equals("tqflxdis", 1)),
    **_keys("numsmth", FLUXES, equals("smthflx", 1)),
    # Water
    **_keys("mphyopt subsatopt moist_equations", MOIST),
    **_keys("cnvctopt", MOIST, meant=ALWAYS),
    **_keys("nmphystp impfallopt", MOIST, RAIN, meant=MOIST),
    **_keys("dsdpref", MOIST, ICE | MILBRANDT_YAU, equals("initopt", 3), meant=ALWAYS),
    **_keys("fallopt", MOIST, ICE, meant=MOIST & RAIN),
    **_keys("n0rain n0snow n0hail", MOIST, ICE | NUMBERS_FROM_MASS, meant=MOIST & RAIN),
    **_keys("rhosnow rhohail", MOIST, ICE | MILBRANDT_YAU, meant=MOIST & RAIN),
    **_keys("ntcloud", MOIST, equals("mphyopt", 16) | NUMBERS_FROM_MASS, meant=MOIST & RAIN),
    **_keys("n0grpl", MOIST, NUMBERS_FROM_MASS, meant=MOIST & RAIN),
    **_keys("rhoice rhogrpl graupel_on hail_on", MOIST, MILBRANDT_YAU, meant=MOIST & RAIN),
    **_keys("alpharain alphaice alphasnow alphagrpl alphahail", MOIST, equals("mphyopt", 8, 9, 12),
            meant=MOIST & RAIN),
    **_keys("cloud_phase", MOIST, equals("mphyopt", 16)),
    **_keys("rimed_ice", MOIST, equals("mphyopt", 16), equals("cloud_phase", "mixed")),
    **_keys("rhsat", MOIST, equals("subsatopt", 1)),
    **_keys("rhsatmin dx_rhsatmin dx_rhsat100", MOIST, equals("subsatopt", 2)),
    **_keys("confrq wcldbs idownd", MOIST, differs("cnvctopt", 0)),
    **_keys("qpfgfrq", MOIST, equals("cnvctopt", 1)),
    # Tracers
    **_keys("cpoint tracer_decay", TRACER),
    **_keys("ccemit", TRACER, differs("cpoint", 0)),
    **_keys("icc jcc kcc ccstart ccend", TRACER,
            any_of("cpoint above 0", "cpoint", lambda count: count > 0)),
    # The surface
    **_keys("drag_roughness", differs("surface_drag", "none")),
    **_keys("heating_period heating_form", HEATING),
    **_keys("surface_flux_period", GIVEN_FLUX),
    **_keys("surface_flux_peak_time", GIVEN_FLUX, differs("surface_flux_period", 0)),
    **_keys("surface_flux_strip", GIVEN_FLUX | HEATING),
    **_keys("sfcdat styp soilinit sea_side", LAND),
    **_keys("coast_position", LAND, differs("sea_side", "none")),
    **_keys("sfcdtfl", LAND, differs("sfcdat", 1)),
    **_keys("cdmlnd cdhlnd", equals("sfcphy", 1, 3)),
    **_keys("cdqlnd", equals("sfcphy", 1, 3), MOIST),
    **_keys("cdmwtr", equals("sfcphy", 1, 3), equals("landwtr", 1)),
    **_keys("cdqwtr", equals("sfcphy", 1, 3), equals("landwtr", 1), MOIST),
    **_keys("cdhwtr", LAND,
            (equals("sfcphy", 1, 3) & equals("landwtr", 1)) | equals("cdhwtropt", 1)),
    **_keys("landwtr", LAND),
    **_keys("roufns0 cdhwtropt", equals("sfcphy", 2, 4)),
    **_keys("soilinfl", LAND, equals("soilinit", 2, 3)),
    **_keys("ptslnd0 ptswtr0 qsoilint", LAND, equals("soilinit", 1)),
    **_keys("tsoilint", SOIL, equals("soilinit", 1)),
    **_keys("ttprt wgrat", LAND, equals("soilinit", 4)),
    **_keys("tbprt w2rat", SOIL, equals("soilinit", 4)),
    **_keys("vtyp lai0 veg0 dtsfc dtrad sunshine", SOIL),
    **_keys("soilmodel_option soilmodel_forced prtsoilflx wetcanp0 snowdpth0 tsoil_offset", SOIL,
            meant=LAND),
    **_keys("tsoil_offset_amplitude", SOIL, equals("tsoil_offset", 1)),
    **_keys("radopt radshade", SOIL, meant=ALWAYS),
    # Output
    **_keys("hdmpopt", HISTORY),
    **_keys("thisdmp tstrtdmp", HISTORY, equals("hdmpopt", 1)),
    **_keys("numhdmp hdmptim", HISTORY, equals("hdmpopt", 2)),
    **_keys("rainout prcout", HISTORY, MOIST, equals("mstout", 1),
            differs("mphyopt", 0) | differs("cnvctopt", 0)),
    **_keys("tkeout", HISTORY, TKE),
    **_keys("trbout", HISTORY, MIXING),
    **_keys("sfcout landout", HISTORY, LAND),
    **_keys("radout", HISTORY, SOIL),
    **_keys("flxout", HISTORY, FLUXES),
    **_keys("grdout basout", equals("hdmpfmt", 1, 7)),
    **_keys("qcexout qrexout qiexout qsexout qgexout qhexout nqexout zqexout",
            differs("exbcdmp", 0)),
    **_keys("mpthermdiag mean_diameters", MOIST,
            any_of("mphyopt of 2 or more", "mphyopt", lambda scheme: scheme >= 2), meant=MOIST),
}
# fmt: on

# The keys that others may overrule, with those others.
OVERRULED_BY = {
    **dict.fromkeys(("wbc", "ebc", "sbc", "nbc"), "runmod or lbcopt"),
    **dict.fromkeys(("inibasopt", "ternopt", "pt0opt", "base_from_inigbf"), "the start from files"),
    "bsnesq": "inibasopt = 6",
    "ptsmlstp": "hydrostatic = 1",
}
