"""Three-ice microphysics, after Lin, Farley and Orville (1983) and Tao and Simpson (1993)."""
