"""What the jobs give back."""

import datetime
import html
import json
import os
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from . import _core
from ._errors import InputError, ResultWarning
from ._request import moment

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class Chart:
    """A picture, which shows itself in a notebook."""

    svg: str = field(repr=False)
    png: bytes = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as a `.png` or an `.svg` file."""
        content = {".png": self.png, ".svg": self.svg.encode()}.get(Path(path).suffix.lower())
        if content is None:
            raise InputError(f"`{os.fsdecode(path)}` must end in .png or .svg")
        Path(path).write_bytes(content)

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_png_(self) -> bytes:
        return self.png


class Result:
    """The result of a job. It prints as the command does."""

    def __init__(self, product: _core.Product) -> None:
        self._product = product
        #: What `summary.json` holds.
        self.summary: dict[str, Any] = json.loads(product.summary())

    @cached_property
    def charts(self) -> tuple[str, ...]:
        """The names that `chart` takes."""
        return tuple(self._product.charts())

    def chart(self, name: str | None = None) -> Chart:
        """One of the report's charts; by default, the main one."""
        if not self.charts:
            raise InputError("this result has no chart")
        main = "peak-day" if "peak-day" in self.charts else self.charts[0]
        return Chart(*self._product.chart(main if name is None else name))

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes the files that the command would, with the report."""
        self._product.write(folder)

    def _frame(self) -> "pandas.DataFrame":
        import numpy
        import pandas

        return pandas.DataFrame(
            {
                name: cells if isinstance(cells, list) else numpy.frombuffer(cells)
                for name, cells in self._product.table()
            }
        )

    def __repr__(self) -> str:
        return self._product.text().rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>{self.chart().svg if self.charts else ''}"

    def __reduce__(self) -> str:
        raise TypeError("a result cannot be pickled; keep its `summary` and its table, or `write`")


class Run(Result):
    """A dispatched, billed and valued scenario."""

    @cached_property
    def dispatch(self) -> "pandas.DataFrame":
        """A row for each step, with the columns of `dispatch.csv`."""
        frame = self._frame()
        frame["time"] = frame["time"].to_numpy("int64").astype("datetime64[s]").astype("M8[ns]")
        return frame

    def plot(
        self, start: datetime.date | str | None = None, end: datetime.date | str | None = None
    ) -> Chart:
        """The dispatch over any span. An `end` with no time of day is included."""
        ends = (None if value is None else moment(value) for value in (start, end))
        return Chart(*self._product.plot(*ends))


class Comparison(Result):
    """Strategies and controllers side by side. Its summary is what `hph compare --json` prints."""

    @cached_property
    def strategies(self) -> "pandas.DataFrame":
        """A row for each, the best first, with its gap and the causes of that."""
        import pandas

        rows = pandas.json_normalize(self.summary["strategies"])
        return rows.drop(columns="gap_months").set_index("strategy")

    @cached_property
    def gaps(self) -> "pandas.DataFrame":
        """The causes of each gap, by strategy and billing month."""
        import pandas

        rows = pandas.json_normalize(self.summary["strategies"], "gap_months", "strategy")
        return rows.set_index(["strategy", "month"])


class Sweep(Result):
    """A scenario or a cost study, run for every combination of some values."""

    @cached_property
    def cases(self) -> "pandas.DataFrame":
        """A row for each case, with the columns of `cases.csv`."""
        return self._frame()


AnyResult = TypeVar("AnyResult", bound=Result)


def warned(result: AnyResult) -> AnyResult:
    """Issues a result's warnings, at the line that called the job."""
    for warning in result.summary["warnings"]:
        warnings.warn(warning, ResultWarning, stacklevel=3)
    return result
