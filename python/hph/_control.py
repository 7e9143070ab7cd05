"""The user's own controllers: a function that hph calls, or a loop that the user drives."""

import numbers
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from . import _core
from ._core import Now
from ._errors import ControllerError, InputError
from ._request import Request, Subject
from ._results import Run, warned

#: Values by the names of the columns of `dispatch.csv`. A device that is not named is off.
Setpoints = Mapping[str, float]
Controller = Callable[[Now], Setpoints]


def _act(episode: _core.Episode, setpoints: Any) -> None:
    try:
        episode.step(list(setpoints.items()))
    except (AttributeError, TypeError, OverflowError):
        raise InputError(f"{_fault(setpoints)}\n  --> {episode.place()}") from None


def _fault(setpoints: Any) -> str:
    """What is wrong with setpoints that are not numbers by name."""
    if not hasattr(setpoints, "items"):
        kind = "None" if setpoints is None else f"a {type(setpoints).__name__}"
        return f"the setpoints are {kind}; give a dict such as {{'fuel_cell_kw': 50}}, or {{}}"
    for name, value in setpoints.items():
        if not isinstance(name, str):
            return f"the name of a setpoint must be text, not {name!r}"
        if not isinstance(value, numbers.Real):
            return f"the setpoint `{name}` is not one number: {value!r:.60}"
    return "each setpoint must be one number"


def run_controlled(job: _core.Job, controller: Controller) -> _core.Product:
    """Calls the controller on this thread, so that a debugger and Ctrl-C work as usual."""
    if not callable(controller):
        raise InputError(f"a controller must be a function, not a {type(controller).__name__}")

    def drive(episode: _core.Episode) -> None:
        while (now := episode.now()) is not None:
            try:
                setpoints = controller(now)
            except Exception as cause:
                problem = f"the controller raised {type(cause).__name__}: {cause}"
                raise ControllerError(f"{problem}\n  --> {episode.place()}") from cause
            _act(episode, setpoints)

    return job.run_driven(drive)


class Step(NamedTuple):
    """What came of one step of an `Episode`."""

    #: The next step, or None after the last.
    now: Now | None
    #: What the step added to the net cost. The last has all that is settled once a year.
    cost: float
    #: The hydrogen that was wanted in it and not served.
    unserved_kg: float


class Episode:
    """A year of a scenario that the caller runs step by step. It begins at its first step."""

    def __init__(
        self, scenario: Subject = "ellis", overrides: Mapping[str, Any] | None = None
    ) -> None:
        self._episode = Request(scenario).override(overrides).job().episode()
        self._score = (0.0, 0.0)

    @property
    def now(self) -> Now | None:
        """The step in hand, or None after the last."""
        return self._episode.now()

    def reset(self) -> Now:
        """Goes back to the first step, and gives that."""
        self._episode.reset()
        self._score = (0.0, 0.0)
        first = self.now
        assert first is not None, "every timeline has a step"
        return first

    def step(self, setpoints: Setpoints) -> Step:
        """Runs the step in hand. Setpoints that are refused change nothing."""
        _act(self._episode, setpoints)
        (cost_before, kg_before), self._score = self._score, self._episode.score()
        return Step(self.now, self._score[0] - cost_before, self._score[1] - kg_before)

    def finish(self) -> Run:
        """The run of a year that is over, audited, billed and valued."""
        return warned(Run(self._episode.finish()))
