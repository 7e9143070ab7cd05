"""Dispatch, bill and value a hydrogen energy station.

>>> import hph
>>> run = hph.run("ellis", {"fuel_cell.capacity_kw": 150})
>>> run.summary["finance"]["npv"] > 0
True
"""

from . import _core
from ._errors import Error, InputError, ResultWarning
from ._jobs import bill, cost, run, sweep
from ._results import Chart, Result, Run, Sweep

__version__: str = _core.VERSION

__all__ = [
    "Chart",
    "Error",
    "InputError",
    "Result",
    "ResultWarning",
    "Run",
    "Sweep",
    "bill",
    "cost",
    "run",
    "sweep",
]
