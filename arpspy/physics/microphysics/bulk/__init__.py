"""The library under the bulk microphysics schemes with ice, and the driver that runs them."""
