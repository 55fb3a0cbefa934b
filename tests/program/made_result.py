"""Result files with invented values, so that a test chooses every status and knows every number."""

import h5netcdf
import h5py
import numpy as np
import xarray as xr

OK, ROUNDOFF, INVALID_AUX, INVALID_FILAMENT, SINGULAR, FAILED, PENDING = range(7)
STATUS_WORDS = [
    "ok",
    "roundoff",
    "invalid_aux",
    "invalid_filament",
    "singular",
    "failed",
    "pending",
]
MEASURES = [
    "log10_cond",
    "log10_cond_eff",
    "log10_error",
    "log10_residual",
    "log10_current_max",
    "log10_current_mean",
    "log10_current_swing",
    "oscillation",
]
JOB = 'N = 3\naux_ratio = 0.5\nfil_ratio = 2\n[[shape]]\nkind = "kite"\nsize = 1\n'

# Each would act in gnuplot, XML, HTML, a shell or a spreadsheet, if it were not kept as text.
AWKWARD_NAMES = [
    "`touch ran` @a $(touch ran)",
    '"; system("touch ran") #\'',
    "=1+1, 100%s %d \\n a_b^{c}",
    "</script><!--<script>",
    "<img src=x onerror=f()>",
    "&#x41; &#xZ #17 ]]> Ωμέγα",
]


def made_result(
    shape=("oval", "pebble"),
    n=range(20, 301, 20),
    aux=(0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.05),
    fil=(0.9, 1.2, 1.5, 2.0),
    **methods,
):
    """A dataset like a study in double: `roundoff` past κ = 1e15, and invalid on the wrong side."""
    axes = {"shape": shape, **methods, "N": n, "aux_ratio": aux, "fil_ratio": fil}
    data = xr.Dataset(coords={name: list(values) for name, values in axes.items()})
    index = {name: xr.DataArray(np.arange(data.sizes[name]), dims=name) for name in axes}
    n, aux, fil = data["N"], data["aux_ratio"], data["fil_ratio"]
    cond = 1 + sum(0.25 * index[name] for name in ("shape", *methods)) - n * np.log10(aux) / 2
    error = 0 * cond + np.maximum(n * np.log10(aux), -n * np.log10(fil) / 2).clip(-15)
    growth = 0 * cond - n * np.log10(aux * fil) / 2
    cond_status = xr.where(aux > 1, INVALID_AUX, (cond > 15) * ROUNDOFF).transpose(*cond.dims)
    status = xr.where((fil < 1) & (aux < 1), INVALID_FILAMENT, cond_status).transpose(*axes)

    data["status"] = status.astype("int8")
    data["cond_status"] = cond_status.astype("int8")
    data["digits"] = (16 * (status <= ROUNDOFF)).astype("int16")
    data["log10_cond"] = cond.where(cond_status <= ROUNDOFF)
    values = [cond + 0 * fil - 1, error, error + 1, growth, growth - 2, growth - 1]
    for name, value in zip(MEASURES[1:], [*values, (1 + np.tanh(growth)) / 2], strict=True):
        data[name] = value.where(status <= ROUNDOFF).transpose(*axes)
    data["log10_reference_error"] = 0 * index["shape"] + 0 * fil - 15
    data["critical_aux"] = 0 * index["shape"] + (1 / fil).where(fil > 1)
    data["rate_current"] = (growth / n).isel(N=0, drop=True)
    return data


def save(data, path="r.h5"):
    with h5netcdf.File(path, "w") as file:
        file.dimensions = dict(data.sizes)
        for name, variable in data.variables.items():
            is_text = variable.dtype.kind in "UO"
            values = variable.values.astype(object) if is_text else variable.values
            kind = h5py.string_dtype() if is_text else variable.dtype
            made = file.create_variable(name, variable.dims, kind, data=values)
            made.attrs["long_name"] = f"the {name}"
        file.attrs.update(format_version=1, job=JOB, error_floor=1e-11, problem="exterior")
    return path
