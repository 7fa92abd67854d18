"""What a response gives: values by name, with the warnings that touch them."""

import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...core.notices import Notice


class Answer(dict[str, Any]):
    """The values of one sample by name. `warnings` says which limits it has met."""

    warnings: tuple[Notice, ...] = ()


class Batch(dict[str, NDArray[Any]]):
    """Columns by name. `touched` has each warning, with the rows that it is about."""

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
        """Each warning, with how many samples it touches."""
        return self._notes + self._counted

    @property
    def _counted(self) -> tuple[Notice, ...]:
        return tuple(
            x.framed(f"in {rows.sum()} of {len(rows)} samples, ")
            for x, rows in self.touched.items()
        )

    def row(self, index: int) -> Answer:
        """One sample."""
        found = Answer({name: values.item(index) for name, values in self.items()})
        found.warnings = tuple(text for text, rows in self.touched.items() if rows[index])
        return found


Warned = TypeVar("Warned", Answer, Batch)


def announced(found: Warned) -> Warned:
    """Issue the warnings of an answer, for the line that called the function which calls this."""
    for text in found.warnings:
        warnings.warn(text, stacklevel=3)
    return found
