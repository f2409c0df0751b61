"""Physical constants in SI units, with the values that ARPS uses."""

GRAVITY = 9.8
REFERENCE_PRESSURE = 1.0e5
R_DRY = 287.0
R_VAPOUR = 461.0
CP = 1004.0
CV = CP - R_DRY
CP_VAPOUR = 1885.0  # these two as in Bryan and Fritsch (2002)
HEAT_CAPACITY_OF_LIQUID = 4186.0
KAPPA = R_DRY / CP
EPSILON = R_DRY / R_VAPOUR
FREEZING_POINT = 273.15
LATENT_HEAT_OF_VAPORISATION = 2.50078e6  # at the freezing point
EARTH_ROTATION_RATE = 7.292e-5
