"""The variables read from an analysis, and their names at ECMWF and NCEP.

Names are those of GRIB as ecCodes reads it, of the Climate Data Store, CDO, THREDDS and NOMADS.
"""

from typing import NamedTuple

from arpspy.formats.units import (
    FRACTION,
    HEIGHT,
    LENGTH,
    MASS_RATIO,
    PRECIPITATION,
    PRESSURE,
    SPEED,
    TEMPERATURE,
    Conversion,
    Units,
)
from arpspy.preprocessing.preparation.sources.saturation import SATURATIONS


class AnalysisVariable(NamedTuple):
    key: str  # by which the user names its variable
    units: Units
    limits: tuple[float, float]  # in SI units: beyond them, the unit or the file is wrong
    names: str  # the better first; case is ignored
    standard_names: str = ""
    aloft: bool = False  # on pressure levels
    above_ground: float | None = None  # m
    depth: float | None = None  # m: of several layers of soil, the nearest to this is read
    steady: bool = False  # any time's values serve for all
    patchy: bool = False  # given over land only, or over sea only
    bounded: bool = False  # interpolated without overshoot


TEMPERATURE_LIMITS, WIND_LIMITS, VAPOUR_LIMITS, FRACTION_LIMITS = (
    (120, 360),
    (-250, 250),
    (-1e-3, 0.06),
    (-0.01, 1.01),
)
HUMIDITY_LIMITS = (-0.2, 2.0)
SNOW_WATER = {**PRECIPITATION, "m of water equivalent": Conversion(1000)}  # to kg/m²
SOIL_WATER = "soilw vsw Volumetric_Soil_Moisture_Content_depth_below_surface_layer"
SOIL_WATER_STANDARD = "volume_fraction_of_condensed_water_in_soil"
EASTWARD = "eastward_wind x_wind grid_eastward_wind"
NORTHWARD = "northward_wind y_wind grid_northward_wind"

# fmt: off
TABLE = (
    AnalysisVariable("temperature", TEMPERATURE, TEMPERATURE_LIMITS,
        "t Temperature_isobaric tmpprs ta air", "air_temperature", aloft=True),
    AnalysisVariable("u", SPEED, WIND_LIMITS, "u u-component_of_wind_isobaric ugrdprs ua uwnd",
        EASTWARD, aloft=True),
    AnalysisVariable("v", SPEED, WIND_LIMITS, "v v-component_of_wind_isobaric vgrdprs va vwnd",
        NORTHWARD, aloft=True),
    AnalysisVariable("height", HEIGHT, (-2e3, 1e5),
        "gh z Geopotential_height_isobaric hgtprs zg hgt", "geopotential_height geopotential",
        aloft=True),
    AnalysisVariable("specific_humidity", MASS_RATIO, VAPOUR_LIMITS,
        "q Specific_humidity_isobaric spfhprs hus shum", "specific_humidity", aloft=True),
    AnalysisVariable("mixing_ratio", MASS_RATIO, VAPOUR_LIMITS, "", "humidity_mixing_ratio",
        aloft=True),
    AnalysisVariable("relative_humidity", FRACTION, HUMIDITY_LIMITS,
        "r Relative_humidity_isobaric rhprs hur rhum rh", "relative_humidity", aloft=True),
    AnalysisVariable("ground_height", HEIGHT, (-600, 9e3),
        "orog z Geopotential_height_surface hgtsfc", "surface_altitude surface_geopotential",
        steady=True, bounded=True),
    AnalysisVariable("land_fraction", FRACTION, FRACTION_LIMITS,
        "lsm Land_cover_0__sea_1__land_surface landsfc sftlf FR_LAND",
        "land_area_fraction land_binary_mask", steady=True, bounded=True),
    AnalysisVariable("surface_pressure", PRESSURE, (2.5e4, 1.15e5),
        "sp Pressure_surface pressfc ps", "surface_air_pressure", bounded=True),
    AnalysisVariable("sea_level_pressure", PRESSURE, (8e4, 1.15e5),
        "msl prmsl Pressure_reduced_to_MSL_msl prmslmsl psl mslet mslma",
        "air_pressure_at_mean_sea_level air_pressure_at_sea_level"),
    AnalysisVariable("skin_temperature", TEMPERATURE, TEMPERATURE_LIMITS,
        "skt Temperature_surface tmpsfc ts t", "surface_temperature", bounded=True),
    AnalysisVariable("sea_temperature", TEMPERATURE, TEMPERATURE_LIMITS, "sst wtmp tos",
        "sea_surface_temperature", patchy=True),
    AnalysisVariable("ice_fraction", FRACTION, FRACTION_LIMITS,
        "siconc ci icec Ice_cover_surface icecsfc siconca sic", "sea_ice_area_fraction",
        patchy=True),
    AnalysisVariable("snow_depth", LENGTH, (-0.01, 1e3), "sde Snow_depth_surface snodsfc snod snd",
        "surface_snow_thickness", patchy=True),
    AnalysisVariable("snow_water", SNOW_WATER, (-1, 1e6),
        "sd sdwe Water_equivalent_of_accumulated_snow_depth_surface weasdsfc weasd snw",
        "surface_snow_amount lwe_thickness_of_surface_snow_amount", patchy=True),
    AnalysisVariable("snow_density", {"kg/m3": Conversion(1)}, (0, 1e3), "rsn", patchy=True),
    AnalysisVariable("temperature_2m", TEMPERATURE, TEMPERATURE_LIMITS,
        "2t t2m Temperature_height_above_ground tmp2m tas", "air_temperature", above_ground=2),
    AnalysisVariable("dewpoint_2m", TEMPERATURE, TEMPERATURE_LIMITS,
        "2d d2m Dewpoint_temperature_height_above_ground dpt2m", "dew_point_temperature",
        above_ground=2),
    AnalysisVariable("relative_humidity_2m", FRACTION, HUMIDITY_LIMITS,
        "2r r2 Relative_humidity_height_above_ground rh2m", "relative_humidity", above_ground=2),
    AnalysisVariable("specific_humidity_2m", MASS_RATIO, VAPOUR_LIMITS,
        "2sh sh2 Specific_humidity_height_above_ground spfh2m huss", "specific_humidity",
        above_ground=2),
    AnalysisVariable("u_10m", SPEED, WIND_LIMITS,
        "10u u10 u-component_of_wind_height_above_ground ugrd10m uas", EASTWARD, above_ground=10),
    AnalysisVariable("v_10m", SPEED, WIND_LIMITS,
        "10v v10 v-component_of_wind_height_above_ground vgrd10m vas", NORTHWARD, above_ground=10),
    # ARPS's two layers of soil, at the middles of the nearest of ERA5's four.
    AnalysisVariable("tsoil", TEMPERATURE, TEMPERATURE_LIMITS,
        "stl2 st sot Soil_temperature_depth_below_surface_layer tsoil10_40cm tmp10_40cm tsl "
        "Temperature_depth_below_surface_layer t", "soil_temperature", depth=0.175, patchy=True),
    AnalysisVariable("wetsfc", FRACTION, FRACTION_LIMITS, f"swvl1 soilw0_10cm {SOIL_WATER}",
        SOIL_WATER_STANDARD, depth=0.035, patchy=True),
    AnalysisVariable("wetdp", FRACTION, FRACTION_LIMITS, f"swvl3 soilw40_100cm {SOIL_WATER}",
        SOIL_WATER_STANDARD, depth=0.64, patchy=True),
)
# fmt: on

QUANTITIES = {quantity.key: quantity for quantity in TABLE}
HUMIDITIES = ("specific_humidity", "mixing_ratio", "relative_humidity")
SOIL = ("tsoil", "wetsfc", "wetdp")

# What a file may leave unsaid, and the user can then say among the names.
CONVENTIONS = {"winds": ("earth", "grid"), "saturation": (*SATURATIONS, "mixed")}
