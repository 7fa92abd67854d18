"""The response of a group of cases: each sample is solved in all of them, and the worst counts."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.notices import Notice
from ..analysis.answers import Answer, Batch, issue_warnings
from ..analysis.response import STATUS_NAMES, response_of
from ..input.definition import Definition
from .worst_places import with_worst_places


class GroupResponse:
    """The worst response over a group of load cases, with the same calls as a `Response`.

    A limit state has its least margin over the cases that it applies to. An output has the value of
    greatest magnitude, `load_factor` the least value, and `status` the worst. The object can be
    pickled, and shared between threads.
    """

    def __init__(self, model: Definition, group: str) -> None:
        self.model, self.case = model, group
        whole, cases = with_worst_places(model, model.groups[group], {})
        self._responses = [response_of(whole, x) for x in cases]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.model, self.case)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Warnings of likely input mistakes in any case of the group, at the nominal values."""
        return tuple(dict.fromkeys(y for x in self._responses for y in x.warnings))

    @property
    def defaults(self) -> tuple[str, ...]:
        """Notes on the default values that were used for missing input keys, at nominal values."""
        return tuple(dict.fromkeys(y for x in self._responses for y in x.defaults))

    def _severity(self, name: str, values: Any) -> Any:
        """Return a score for values of a quantity, which is greatest in the governing case.

        A missing answer (NaN) scores infinity, so that it governs.
        """
        if name == "status":
            return (np.asarray(values)[..., None] == STATUS_NAMES).argmax(axis=-1)
        size = np.abs(values) if name in self.model.outputs else -np.asarray(values)
        return np.where(np.isnan(size), np.inf, size)

    def _governing(self, answers: Sequence[Answer]) -> dict[str, int]:
        """Return the index of the governing case for each quantity, given one answer per case."""
        found: dict[str, tuple[float, int]] = {}
        for index, answer in enumerate(answers):
            for name, value in answer.items():
                own = float(self._severity(name, value)), -index
                found[name] = max(found.get(name, own), own)
        return {name: -index for name, (_, index) in found.items()}

    def __call__(self, parameters: Mapping[str, Any] | None = None) -> Answer:
        """Solve all cases for one sample, and return the worst of each quantity by name.

        The quantities are the outputs, the limit states, `status` and `load_factor`.
        """
        return issue_warnings(self._one(parameters))

    def _one(self, parameters: Mapping[str, Any] | None) -> Answer:
        answers = [x._one(parameters) for x in self._responses]
        found = Answer({name: answers[i][name] for name, i in self._governing(answers).items()})
        found.warnings = tuple(dict.fromkeys(y for x in answers for y in x.warnings))
        return found

    def gradient(self, parameters: Mapping[str, Any] | None = None) -> dict[str, dict[str, Any]]:
        """Return the derivatives of each output and limit state, in the case that governs it."""
        governing = self._governing([x._one(parameters) for x in self._responses])
        slopes = {i: self._responses[i].gradient(parameters) for i in set(governing.values())}
        return {name: slopes[i][name] for name, i in governing.items() if name in slopes[i]}

    def batch(self, samples: Mapping[str, ArrayLike], *, workers: int | None = None) -> Batch:
        """Solve all cases for arrays of parameter values, and return the worst results as arrays.

        Rows that have no answer hold NaN.
        """
        return issue_warnings(self._batch(samples, workers))

    def _batch(self, samples: Mapping[str, ArrayLike], workers: int | None = None) -> Batch:
        found: dict[str, Any] = {}
        touched: dict[Notice, Any] = {}
        notes: dict[Notice, None] = {}
        for response in self._responses:
            table = response._batch(samples, workers)
            for name, values in table.items():
                known = found.get(name, values)
                worse = self._severity(name, values) > self._severity(name, known)
                found[name] = np.where(worse, values, known)
            touched |= {x: touched.get(x, False) | rows for x, rows in table.touched.items()}
            notes |= dict.fromkeys(table._notes)
        for name in found.keys() - {"status"}:
            found[name][np.isnan(found["load_factor"])] = np.nan
        return Batch(found, touched, tuple(notes))
