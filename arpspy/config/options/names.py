"""The groups of an input file, and the keys that other versions of ARPS have."""


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# In the order in which Fortran ARPS reads them. It skips the last.
GROUPS = _names("""
    grid_dims message_passing comment_lines jobname model_configuration initialization nudging
    terrain grid projection timestep acoustic_wave equation_formulation numerics
    boundary_condition_options exbcpara coriolis_force turbulence computational_mixing
    divergence_damping rayleigh_damping asselin_time_filter microphysics concentration radiation
    surface_physics soil_ebm grdtrans history_dump output debug arpspy
""")

# Groups that belong to other programs, or to other versions of ARPS.
FOREIGN_GROUPS = _names("""
    incr_out adas_const adjust adas_radaropt adas_cloud adas_typ adas_range adas_kpvar adas_zrange
    adas_thrng adas_trnrng adas_backerf adas_sng adas_ua adas_radar adas_retrieval extdfile
    var_const var_refil var_exprt var_diverge var_smth var_thermo soil_veg_data arpsagr arpsagri
    gridinit assim
""")
NESTING_GROUPS = ("arpsagri", "arpsagr")  # which older versions read

# Keys that ARPS 5.4 added, for its data assimilation and radar emulator.
NEWER_KEYS = _names("""
    fctfinalopt ensfile ensgbf mfflg mpdiag murain musnow rfopt rsadir wavelen nalpha nlam
    nlam_coarse alf_min alf_max l_min l_max l_max_coarse rd_lkup_tble sv_lkup_tble
""")

# Old spellings, each with today's key and the element of it, if it is an array.
RENAMED = {
    "vimplopt": ("trbvimp", ""),
    "tsoil0": ("tsoilint", "2"),
    "wetsfc0": ("qsoilint", "1"),
    "wetdp0": ("qsoilint", "2"),
    "tsprt": ("ttprt", ""),
    "t2prt": ("tbprt", ""),
    "inisplit": ("inisplited", ""),
}

# Keys that ARPS has dropped, each with what holds instead.
DROPPED = {
    "ztrdmp": "the Rayleigh layer ends at the lid",
    "inigstr": "coriotrm, whose values differ, says which wind Coriolis turns",
    "sflxdis": "tqflxdis spreads surface fluxes",
    "snowcvr0": "snowdpth0 sets the snow",
    "alfcoef": "implicit mixing has the weight 1/2",
    "fallvalpha": "implicit sedimentation has the weight 1/2",
    "fallvbeta": "implicit sedimentation has the weight 1/2",
    "cbcmix": "the boundary zone has no extra mixing",
}
