"""Numerical diffusion, and the absorbing layers under the model top."""
