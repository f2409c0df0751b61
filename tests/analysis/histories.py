"""Small history files whose fields are given as functions of time and position."""

import numpy as np
import xarray as xr

CENTRES = ("z", "y", "x")
FIELDS = {
    "u": (("z", "y", "x_stag"), "m s-1"),
    "v": (("z", "y_stag", "x"), "m s-1"),
    "w": (("z_stag", "y", "x"), "m s-1"),
    "ptprt": (CENTRES, "K"),
    "pprt": (CENTRES, "Pa"),
    "qv": (CENTRES, "kg kg-1"),
    "qc": (CENTRES, "kg kg-1"),
    "qr": (CENTRES, "kg kg-1"),
    **dict.fromkeys(("rain", "rainc"), (("y", "x"), "mm")),
    **dict.fromkeys(("rnflx", "shflx"), (("y", "x"), "W m-2")),
    "pbldpth": (("y", "x"), "m"),
}
DRY = ("u", "v", "w", "ptprt", "pprt")
LID = 12000.0
TRACER = {"tracer": 1}
GRAUPEL = {
    "hydrometeor": "ice", "precipitating": 1, "units": "kg kg-1",
    "long_name": "graupel mixing ratio",
}  # fmt: skip


def write_history(
    path, nx=12, ny=10, nz=8, times=(0, 600), slope=0.0, without=(), attributes=None, **fields
):
    """Cells 1 km wide over ground at z = slope x. Each field is a number or f(t, x, y, z).

    `attributes` declares further fields, which are 3-D unless they have one called `surface`.
    """
    grid = xr.Dataset(coords={"time": np.array(times, dtype=float)})
    for axis, count, step in (("x", nx, 1000.0), ("y", ny, 1000.0), ("z", nz, LID / nz)):
        grid.coords[axis] = step * (np.arange(count) + 0.5)
        grid.coords[f"{axis}_stag"] = step * np.arange(count + 1)

    def sample(field, dimensions):
        t, x, y, level = (
            next((grid[name] for name in dimensions if name[0] == axis), 0.0) for axis in "txyz"
        )
        z = level + slope * x * (1 - level / LID)
        values = field(t, x, y, z) if callable(field) else field
        return (values + 0.0 * (t + x + y + z)).transpose(*dimensions)

    for name, field, dimensions in (
        ("terrain", lambda t, x, y, z: z, ("y", "x")),
        ("zp", lambda t, x, y, z: z, FIELDS["w"][0]),
        ("height", lambda t, x, y, z: z, CENTRES),
        ("ubar", 10.0, FIELDS["u"][0]),
        ("vbar", 0.0, FIELDS["v"][0]),
        ("ptbar", 300.0, CENTRES),
        ("pbar", 1e5, CENTRES),
        ("rhobar", 1.25, CENTRES),
    ):
        grid[name] = sample(field, dimensions)
    for name in ("terrain", "zp", "height", "x", "y", "z", "x_stag", "y_stag", "z_stag"):
        grid[name].attrs["units"] = "m"
    for name, field in (dict.fromkeys(DRY, 0.0) | fields).items():
        own = (attributes or {}).get(name)
        dimensions, units = FIELDS[name] if own is None else (CENTRES["surface" in own :], "1")
        grid[name] = sample(field, ("time", *dimensions)).assign_attrs(units=units, long_name=name)
        grid[name].attrs |= own or {}
    grid["time"].attrs["units"] = "seconds since 1977-05-20 21:00:00"
    grid.attrs = {"title": r"A $\bad{ θ title$", "arpspy_format": 1}
    history = grid.drop_vars(without)
    encoding = {name: {"_FillValue": None} for name in history.variables}
    history.to_netcdf(
        path, format="NETCDF3_64BIT", engine="netcdf4", unlimited_dims=["time"], encoding=encoding
    )
    return path
