"""Physical parameterizations: microphysics, turbulence, surface fluxes, radiation and cumulus."""
