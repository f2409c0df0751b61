"""The fields of the land surface, in double precision."""

from arpspy.physics.surface.flux_accumulation import ground_heat
from arpspy.state.fields import FieldSpec, Role, surface_fields

# fmt: off
LAND_FIELDS = (
    *surface_fields(
        Role.FIXED, lambda s: s.output.land,
        ("soil_type", "1", "soil type", "soiltyp", ""),
        ("vegetation_type", "1", "vegetation type", "vegtyp", ""),
        ("leaf_area", "1", "leaf area index", "lai", "leaf_area_index"),
        ("roughness", "m", "roughness length of land", "roufns", "surface_roughness_length"),
        ("cover", "1", "vegetation fraction", "veg", "vegetation_area_fraction"),
    ),
    *surface_fields(
        Role.PERSISTENT, lambda s: s.output.soil,
        ("skin_temperature", "K", "skin temperature", "tsfc", "surface_temperature"),
        mean_series=True,
    ),
    *surface_fields(
        Role.PERSISTENT, lambda s: s.output.soil,
        ("deep_temperature", "K", "deep soil temperature", "tdeep", "soil_temperature"),
        ("top_water", "m3 m-3", "water in the top 0.1 m of soil", "wetsfc", ""),
        ("deep_water", "m3 m-3", "water in the top metre of soil", "wetdp", ""),
        ("canopy_water", "m", "water on leaves", "wetcanp", ""),
        ("runoff", "kg m-2", "accumulated runoff", "runoff", "runoff_amount"),
    ),
)
GROUND_HUMIDITY = FieldSpec(
    "ground_humidity", Role.PERSISTENT, "kg kg-1", "fixed humidity of the ground", surface=True,
    double=True,
)
SOIL_FIELDS = (
    *surface_fields(
        Role.FIXED, lambda s: s.output.soil,
        ("snow_depth", "m", "depth of snow", "snowdpth", "surface_snow_thickness"),
    ),
    *surface_fields(
        Role.PERSISTENT, lambda s: s.output.radiation,
        ("sunshine", "W m-2", "downward shortwave flux", "radsw",
         "surface_downwelling_shortwave_flux_in_air"),
        ("absorbed_sunshine", "W m-2", "net shortwave flux", "radswnet",
         "surface_net_downward_shortwave_flux"),
        ("sky_radiation", "W m-2", "downward longwave flux", "radlwin",
         "surface_downwelling_longwave_flux_in_air"),
    ),
    *surface_fields(
        Role.PERSISTENT, lambda s: s.output.radiation,
        ("net_radiation", "W m-2", "net radiation", "rnflx", "surface_net_downward_radiative_flux"),
        mean_series=True,
    ),
    *surface_fields(
        Role.DERIVED, lambda s: s.output.fluxes,
        ("ground_heat", "W m-2", "heat flux into the ground", "grdflx", ""),
        mean_series=True, compute=lambda context, _: ground_heat(context),
    ),
)
# fmt: on
