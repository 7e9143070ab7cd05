"""Arrays, series and frames as CSV, so that one reader, with all its checks, takes every input."""

import sys
from typing import Any

from ._errors import InputError


def is_a(value: object, module: str, *names: str) -> bool:
    """`isinstance`, without importing a library that the caller does not use."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, name) for name in names))


def is_frame(value: object) -> bool:
    return any(is_a(value, module, "DataFrame") for module in ("pandas", "polars"))


def is_array(value: object) -> bool:
    is_series = any(is_a(value, module, "Series") for module in ("pandas", "polars"))
    return is_series or is_a(value, "numpy", "ndarray") or is_a(value, "pandas", "Index")


def _heading(name: object) -> str:
    """A name may give the unit. One that is a number would be read as a value."""
    try:
        float(str(name).replace(",", ""))
    except ValueError:
        return name if isinstance(name, str) and name.strip() else "value"
    return "value"


def to_csv(key: str, data: Any) -> str:
    import numpy
    import pandas

    if is_a(data, "polars", "Series"):
        data = data.to_frame()
    if is_a(data, "polars", "DataFrame"):
        if data.width == 1:
            data = data.rename(_heading)
        stamps = [name for name, kind in data.schema.items() if getattr(kind, "time_zone", None)]
        data = data.with_columns(data[name].dt.to_string("%FT%T%:z") for name in stamps)
        return str(data.write_csv(null_value="NaN", datetime_format="%FT%T"))
    if not isinstance(data, pandas.Series | pandas.DataFrame):
        try:
            numbers: Any = numpy.ma.asarray(data, dtype=float).filled(numpy.nan).squeeze()
        except (TypeError, ValueError) as cause:
            raise InputError(f"`{key}` is not an array of numbers: {cause}") from None
        if numbers.ndim != 1:
            raise InputError(f"`{key}` has the shape {numbers.shape}; give a value for each step")
        data = pandas.Series(numbers)
    frame = data.to_frame(_heading(data.name)) if isinstance(data, pandas.Series) else data
    if frame.shape[1] == 1:
        frame = frame.rename(columns=_heading)
    if isinstance(frame.index, pandas.PeriodIndex):
        frame = frame.to_timestamp()
    if frame.index.names == [None]:
        frame = frame.rename_axis("time")
    is_dated = not pandas.api.types.is_numeric_dtype(frame.index)
    return frame.to_csv(index=is_dated, na_rep="NaN", lineterminator="\n")
