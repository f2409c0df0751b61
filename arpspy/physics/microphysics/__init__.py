"""Cloud microphysics: hydrometeors, their conversions and their sedimentation."""
