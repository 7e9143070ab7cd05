"""A station as a Gymnasium environment. It needs the extra `gym`: `pip install 'hph[gym]'`."""

import math
from collections.abc import Mapping
from typing import Any

import gymnasium
import numpy
from numpy.typing import NDArray

from ._control import Episode
from ._core import Now
from ._errors import InputError
from ._request import Subject
from ._results import Run

__all__ = ["StationEnv"]

Vector = NDArray[numpy.float32]

#: Dollars for a kg that is wanted and not served. It is several times any price at a pump.
UNSERVED_PER_KG = 100.0

#: What is observed of each step, before the levels of the stores.
MEASURED = (
    "hour",
    "weekday",
    "billing_month",
    "building_kw",
    "heat_kw",
    "generation_kw",
    "vehicles_kg_per_h",
    "month_peak_kw",
    "energy_per_kwh",
    "export_per_kwh",
    "demand_per_kw",
)

#: The bound of a measurement. A true one would tell of the year's highest load and price.
LARGEST = 1e12


class StationEnv(gymnasium.Env[Vector, Vector]):
    """One year of a scenario for each episode.

    An action has a value for each of `action_names`, and -1 to 1 spans that setpoint's range.
    An observation has the values of `observation_names`, in their own units. The rewards of a year
    sum to minus its `net_cost`, less `unserved_per_kg` for each kg that was not served.
    """

    def __init__(
        self,
        scenario: Subject = "ellis",
        overrides: Mapping[str, Any] | None = None,
        *,
        unserved_per_kg: float = UNSERVED_PER_KG,
    ) -> None:
        if not 0 <= unserved_per_kg < math.inf:
            raise InputError("`unserved_per_kg` must be 0 or more")
        self.unserved_per_kg = unserved_per_kg
        self._episode = Episode(scenario, overrides)
        self._ranges = self._episode._episode.setpoint_ranges()
        if not self._ranges:
            raise InputError("the scenario has no device to control")

        self._stores = tuple(self._episode._episode.level_columns())
        self.action_names = tuple(name for name, _, _ in self._ranges)
        self.observation_names = MEASURED + self._stores
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, (len(self._ranges),))
        self.observation_space = gymnasium.spaces.Box(
            -LARGEST, LARGEST, (len(self.observation_names),)
        )
        self._last = self._observe(self._episode.reset())

    def _observe(self, now: Now) -> Vector:
        values = [getattr(now, name) for name in MEASURED]
        return numpy.array(values + [now.level(name) for name in self._stores], numpy.float32)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """Goes back to the year's first step. Nothing in the year is drawn from `seed`."""
        super().reset(seed=seed)
        self._last = self._observe(self._episode.reset())
        return self._last.copy(), {}

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        """Runs one step. After the last, the observation is that step's again."""
        values = numpy.asarray(action, dtype=float)
        if values.shape != (len(self._ranges),):
            raise InputError(f"an action has one value for each of {self.action_names}")
        setpoints = {
            name: least + (value + 1) / 2 * (most - least)
            for (name, least, most), value in zip(self._ranges, values.tolist(), strict=True)
        }
        now, cost, unserved_kg = self._episode.step(setpoints)
        if now is not None:
            self._last = self._observe(now)
        reward = -cost - self.unserved_per_kg * unserved_kg
        details = {"cost": cost, "unserved_kg": unserved_kg}
        return self._last.copy(), reward, now is None, False, details

    def finish(self) -> Run:
        """The run of a year that is over, audited, billed and valued."""
        return self._episode.finish()


gymnasium.register("hph/Station-v0", entry_point="hph.gym:StationEnv")
