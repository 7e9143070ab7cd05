"""Python's values as a request to the library, with what is in memory attached as files."""

import datetime
import json
import math
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from . import _core
from ._errors import InputError
from ._tables import is_a, is_array, is_frame, to_csv

#: A path, the name of an example, or the tables of a file.
Subject = str | os.PathLike[str] | Mapping[str, Any]

#: A plain list of up to this many values is by year, at a key that takes that or a series.
MOST_YEARS = 200


def moment(value: datetime.date | str) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds")
    return str(value)


def items(value: object, what: str) -> Iterable[tuple[str, Any]]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"`{what}` must be a dict whose keys are text")
    return value.items()


class Request:
    def __init__(self, subject: Subject | None) -> None:
        self._files: dict[str, bytes] = {}
        self._label: str | None = None
        self._sets: list[dict[str, Any]] = []
        self._varied: list[dict[str, Any]] = []
        if subject is not None and not isinstance(subject, str | os.PathLike | Mapping):
            kind = type(subject).__name__
            raise InputError(f"give a path, the name of an example or a dict, not a {kind}")
        self._subject = None if subject is None else self._plain("scenario", subject)

    def set(self, key: str, value: object, origin: str) -> None:
        """A dict sets each of its keys and leaves the others, unless it stands for a file."""
        if isinstance(value, Mapping) and value and not (key == "tariff.file" or _is_series(key)):
            for name, inner in items(value, key):
                self.set(f"{key}.{name}", inner, origin)
            return
        plain = self._plain(key, value)
        self._sets.append({"key": key, "value": None if plain == "" else plain, "origin": origin})

    def override(self, overrides: Mapping[str, Any] | None) -> "Request":
        for key, value in items({} if overrides is None else overrides, "overrides"):
            self.set(key, value, f"overrides[{key!r}]")
        return self

    def vary(self, vary: Mapping[str, Any]) -> "Request":
        for key, values in items(vary, "vary"):
            if is_frame(values) or not isinstance(values, Iterable):
                raise InputError(f"`vary[{key!r}]` must be a list of that key's values")
            if isinstance(values, Mapping):
                values = [self._named(key, name, value) for name, value in values.items()]
            elif not isinstance(values, str):
                values = [self._plain(key, value) for value in values]
            self._varied.append({"key": key, "values": values, "origin": f"vary[{key!r}]"})
        return self

    def job(self, metrics: list[str] | None = None, threads: int | None = None) -> _core.Job:
        request = {"subject": self._subject, "sets": self._sets, "vary": self._varied}
        text = json.dumps(request | {"metrics": metrics})
        return _core.Job(text, list(self._files.items()), threads)

    def _named(self, key: str, label: object, value: object) -> Any:
        """A series, a tariff or a scenario in memory, under the name that the table is to show."""
        self._label, count = str(label), len(self._files)
        plain, self._label = self._plain(key, value), None
        if len(self._files) == count:
            raise InputError(f"`vary[{key!r}]` must be a list; a dict only names data in memory")
        return plain

    def _attach(self, key: str, kind: str, text: str) -> str:
        label = self._label or key.removesuffix(".file").rpartition(".")[2]
        stem, count = re.sub(r"[^\w. -]", "-", label).lstrip(". "), 1
        name = f"{stem} (from Python).{kind}"
        while name in self._files:
            count += 1
            name = f"{stem} {count} (from Python).{kind}"
        self._files[name] = text.encode()
        return name

    def _table(self, prefix: str, table: object) -> dict[str, Any]:
        entries = items(table, prefix.removesuffix(".") or "scenario")
        if _is_series(prefix.removesuffix(".")):
            entries = [("file" if name == "values" else name, value) for name, value in entries]
        given = ((key, value) for key, value in entries if value is not None)
        return {key: self._plain(prefix + key, value) for key, value in given}

    def _plain(self, key: str, value: Any) -> Any:
        """What JSON can hold. Empty text removes a key."""
        is_long = isinstance(value, list | tuple) and len(value) > MOST_YEARS
        if is_frame(value) or ((is_long or is_array(value)) and _is_series(key)):
            return self._attach(key, "csv", to_csv(key, value))
        if isinstance(value, Mapping):
            if key == "scenario":
                return self._attach(key, "toml", _core.to_toml(json.dumps(self._table("", value))))
            if key == "tariff.file" and value.keys() & {"energy", "demand"}:
                return self._attach(key, "toml", _core.to_toml(json.dumps(self._table("", value))))
            if key == "tariff.file":
                return self._attach(key, "json", json.dumps(value, default=str))
            return self._table(f"{key}.", value)
        if is_a(value, "numpy", "ndarray", "generic"):
            return self._plain(key, value.tolist())
        if isinstance(value, list | tuple | range) or is_array(value):
            return [self._plain(key, item) for item in value]
        return _scalar(key, value)


def _is_series(key: str) -> bool:
    return _core.is_series(key.removesuffix(".file"))


def _scalar(key: str, value: object) -> object:
    match value:
        case None:
            return ""
        case str() | int():
            return value
        case os.PathLike():
            return os.fsdecode(value)
        case datetime.date():
            return moment(value)
        case numbers.Real() if math.isfinite(value):
            return float(value)
        case numbers.Real():
            raise InputError(f"`{key}` is not a finite number")
    raise InputError(f"`{key}` cannot be a {type(value).__name__}")
