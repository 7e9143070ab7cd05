"""Dispatch, bill and value a hydrogen energy station.

>>> import hph
>>> run = hph.run("ellis", {"fuel_cell.capacity_kw": 150})
>>> run.summary["finance"]["npv"] > 0
True
"""

from . import _core
from ._control import Episode, Step
from ._core import Now
from ._errors import ControllerError, Error, InputError, ResultWarning
from ._jobs import bill, compare, cost, run, sweep
from ._results import Chart, Comparison, Result, Run, Sweep

__version__: str = _core.VERSION

__all__ = [
    "Chart",
    "Comparison",
    "ControllerError",
    "Episode",
    "Error",
    "InputError",
    "Now",
    "Result",
    "ResultWarning",
    "Run",
    "Step",
    "Sweep",
    "bill",
    "compare",
    "cost",
    "run",
    "sweep",
]
