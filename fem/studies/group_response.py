"""The response of a group of cases: each sample is solved in all of them, and the worst counts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.notices import Notice
from ..analysis.answers import Answer, Batch, announced
from ..analysis.response import STATUS_NAMES, response_of
from ..input.definition import Definition
from .worst_places import with_worst_places


class GroupResponse:
    """The calls of a `Response` for a group. It can be pickled, and shared between threads.

    A limit state has its least margin over the cases that it judges. An output has the value that
    is greatest in size, `load_factor` the least, and `status` the worst.
    """

    def __init__(self, model: Definition, group: str) -> None:
        self.model, self.case = model, group
        whole, cases = with_worst_places(model, model.groups[group], {})
        self._responses = [response_of(whole, x) for x in cases]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.model, self.case)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Likely mistakes in any of the cases, at the nominal values."""
        return tuple(dict.fromkeys(y for x in self._responses for y in x.warnings))

    @property
    def defaults(self) -> tuple[str, ...]:
        """The defaults that stand in for missing keys, at the nominal values."""
        return tuple(dict.fromkeys(y for x in self._responses for y in x.defaults))

    def _badness(self, name: str, values: Any) -> Any:
        """What is greatest in the case that governs a quantity. A missing answer governs all."""
        if name == "status":
            return (np.asarray(values)[..., None] == STATUS_NAMES).argmax(axis=-1)
        size = np.abs(values) if name in self.model.outputs else -np.asarray(values)
        return np.where(np.isnan(size), np.inf, size)

    def _governing(self, answers: Sequence[Answer]) -> dict[str, int]:
        """For each quantity of one sample, the index of the case that governs it."""
        found: dict[str, tuple[float, int]] = {}
        for index, answer in enumerate(answers):
            for name, value in answer.items():
                own = float(self._badness(name, value)), -index
                found[name] = max(found.get(name, own), own)
        return {name: -index for name, (_, index) in found.items()}

    def __call__(self, parameters: Mapping[str, Any] | None = None) -> Answer:
        """Outputs, limit states, `status` and `load_factor` by name, for one sample."""
        return announced(self._one(parameters))

    def _one(self, parameters: Mapping[str, Any] | None) -> Answer:
        answers = [x._one(parameters) for x in self._responses]
        found = Answer({name: answers[i][name] for name, i in self._governing(answers).items()})
        found.warnings = tuple(dict.fromkeys(y for x in answers for y in x.warnings))
        return found

    def gradient(self, parameters: Mapping[str, Any] | None = None) -> dict[str, dict[str, Any]]:
        """The derivatives of each output and limit state, in the case that governs it."""
        governing = self._governing([x._one(parameters) for x in self._responses])
        slopes = {i: self._responses[i].gradient(parameters) for i in set(governing.values())}
        return {name: slopes[i][name] for name, i in governing.items() if name in slopes[i]}

    def batch(self, samples: Mapping[str, ArrayLike], *, workers: int | None = None) -> Batch:
        """The answers as arrays, for arrays of samples. Rows that have no answer hold NaN."""
        return announced(self._batch(samples, workers))

    def _batch(self, samples: Mapping[str, ArrayLike], workers: int | None = None) -> Batch:
        found: dict[str, Any] = {}
        touched: dict[Notice, Any] = {}
        notes: dict[Notice, None] = {}
        for response in self._responses:
            table = response._batch(samples, workers)
            for name, values in table.items():
                known = found.get(name, values)
                worse = self._badness(name, values) > self._badness(name, known)
                found[name] = np.where(worse, values, known)
            touched |= {x: touched.get(x, False) | rows for x, rows in table.touched.items()}
            notes |= dict.fromkeys(table._notes)
        for name in found.keys() - {"status"}:
            found[name][np.isnan(found["load_factor"])] = np.nan
        return Batch(found, touched, tuple(notes))
