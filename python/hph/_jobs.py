"""The jobs. Each releases the GIL while it works, and gives way to Ctrl-C."""

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _core
from ._control import Controller, run_controlled
from ._errors import InputError
from ._request import Request, Subject, items
from ._results import Comparison, Result, Run, Sweep, warned

if TYPE_CHECKING:
    from distributed import Client

#: A dict with any of these is a scenario's [tariff].
TARIFF_KEYS = {"file", "energy_per_kwh", "demand_per_kw"}


def run(
    scenario: Subject = "ellis",
    overrides: Mapping[str, Any] | None = None,
    *,
    controller: Controller | None = None,
) -> Run:
    """Dispatches a scenario, bills it and values it.

    `scenario` is a path, the name of an example, or a dict with the tables of a scenario file.
    `overrides` maps keys such as `"fuel_cell.capacity_kw"` to values; `None` removes one. In
    either, a series may be a NumPy array, or a pandas or polars series or frame.
    A `controller` takes the place of the scenario's strategy. It is called with each step's `Now`,
    and returns setpoints by the names of the columns of `dispatch.csv`.
    """
    job = Request(scenario).override(overrides).job()
    return warned(Run(job.run() if controller is None else run_controlled(job, controller)))


def compare(
    scenario: Subject = "ellis",
    overrides: Mapping[str, Any] | None = None,
    *,
    controllers: Mapping[str, Controller] | None = None,
) -> Comparison:
    """Runs every strategy that applies and each of `controllers`, and ranks them."""
    named = dict(items({} if controllers is None else controllers, "controllers"))
    _core.check_names(list(named))
    job = Request(scenario).override(overrides).job()
    runs = [(name, run_controlled(job, controller)) for name, controller in named.items()]
    return warned(Comparison(job.compare(runs)))


def bill(
    load: Any,
    tariff: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    **reading: Any,
) -> Result:
    """Itemises the bill of a load alone.

    `load` is a series or its file. `tariff` is a file, a built-in tariff, or a dict: a URDB
    record, the tables of a tariff's file, or a scenario's `[tariff]`.
    `reading` has keys of the series or the calendar, such as `unit="kWh"` or `year=2023`, or the
    tariff's `record`. With no tariff, `load` is a scenario, whose building is billed.
    """
    is_scenario = tariff is None and isinstance(load, str | os.PathLike | Mapping)
    request = Request(load if is_scenario else None)
    if not is_scenario:
        request.set("building.electricity", load, "load")
    if tariff is not None:
        is_table = isinstance(tariff, Mapping) and tariff.keys() & TARIFF_KEYS
        request.set("tariff" if is_table else "tariff.file", tariff, "tariff")
    for name, value in reading.items():
        if value is not None:
            request.set(_core.bill_key(name), value, name)
    return warned(Result(request.override(overrides).job().bill()))


def cost(study: Subject, overrides: Mapping[str, Any] | None = None) -> Result:
    """Sizes, prices and values a yearly cost study. The key `"case"` chooses one of its cases."""
    return warned(Result(Request(study).override(overrides).job().cost()))


def sweep(
    scenario: Subject,
    vary: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    *,
    metrics: str | Iterable[str] | None = None,
    threads: int | None = None,
    client: "Client | None" = None,
) -> Sweep:
    """Runs a scenario, a cost study or a study's file for every combination of some values.

    `vary` maps each key to a list, or to text such as `"0:400:50"`. `metrics` are the results to
    chart. The cases run on `threads`, by default one for each processor, or on the cluster of a
    Dask `client`. The table is the same either way.
    """
    if threads is not None and not 1 <= threads <= 1024:
        raise InputError("`threads` must be from 1 to 1024")
    names = [metrics] if isinstance(metrics, str) else list(metrics or ())
    request = Request(scenario).override(overrides).vary({} if vary is None else vary)
    job = request.job(names or None, threads)
    if client is None:
        return warned(Sweep(job.sweep()))
    from ._cluster import spread

    return warned(Sweep(spread(job, client)))
