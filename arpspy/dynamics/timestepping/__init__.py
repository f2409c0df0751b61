"""The large time step: leapfrog with the Asselin filter, or Runge-Kutta."""
