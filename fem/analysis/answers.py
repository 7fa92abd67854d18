"""The results of a response function: values by name, with the warnings that apply to them."""

import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...core.notices import Notice


class Answer(dict[str, Any]):
    """The outputs and limit states of one sample by name, as a dict with its `warnings`."""

    warnings: tuple[Notice, ...] = ()


class Batch(dict[str, NDArray[Any]]):
    """The results of many samples, as a dict with an array for each output and limit state.

    `touched` maps each warning to a mask of the samples that it applies to. `notes` are warnings
    about the batch as a whole.
    """

    def __init__(
        self,
        columns: Mapping[str, NDArray[Any]],
        touched: Mapping[Notice, NDArray[np.bool_]] | None = None,
        notes: tuple[Notice, ...] = (),
    ) -> None:
        super().__init__(columns)
        self.touched, self._notes = dict(touched or {}), notes

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """The warnings of the batch, each saying how many samples it applies to."""
        return self._notes + self._counted

    @property
    def _counted(self) -> tuple[Notice, ...]:
        return tuple(
            x.framed(f"in {rows.sum()} of {len(rows)} samples, ")
            for x, rows in self.touched.items()
        )

    def row(self, index: int) -> Answer:
        """Return the values and the warnings of the sample at `index`."""
        found = Answer({name: values.item(index) for name, values in self.items()})
        found.warnings = tuple(text for text, rows in self.touched.items() if rows[index])
        return found


Warned = TypeVar("Warned", Answer, Batch)


def issue_warnings(found: Warned) -> Warned:
    """Issue the warnings of an answer or a batch as Python warnings, and return it unchanged.

    They point at the user's line, two calls up.
    """
    for text in found.warnings:
        warnings.warn(text, stacklevel=3)
    return found
