"""The berthings that are solved before a case, since it takes their reactions as loads."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from ...core.aliases import Values
from ...core.notices import Concern, Notice
from ...core.statuses import COLLAPSED, CONVERGED, INVALID, NOT_CONVERGED
from ...solvers.samples.columns import FIRST_OUTPUT, SHARE, STATUS
from ..audit.touched_samples import SampleWarning
from ..input.definition import Definition
from ..structure.structure import Structure
from ..tables.builder import Discretisation

OF_FENDER = ("fender_deflection", "fender_energy")
"""The outputs that such a case takes over as they are, with `berthing_deflection`."""


class BerthingSource(Protocol):
    """The engine of a berthing."""

    columns: int
    discretisation: Discretisation
    nominal: Structure
    sample_warnings: list[SampleWarning]

    def solve(self, rows: Values) -> Values:
        """A row of results for each row of parameters."""


Sources = Callable[[str, str], BerthingSource]
"""Gives the engine of a berthing, on the structure of the case that takes its reaction."""


class Reactions:
    """Those that an engine needs. The rows of results of its `own` follow the engine's."""

    def __init__(
        self, model: Definition, sources: Sources, users: Mapping[str, str], own: Sequence[str]
    ) -> None:
        """`users` has, for each berthing that is needed, the case that takes its reaction."""
        self._model, self.engines = model, {name: sources(name, x) for name, x in users.items()}
        self.sources = sources
        self._own = {name: self.engines[name] for name in own}
        self.columns = sum(x.columns for x in self._own.values())

    def solve(self, rows: Values) -> dict[str, Values]:
        """The results of each."""
        return {name: engine.solve(rows) for name, engine in self.engines.items()}

    def force(self, name: str, found: dict[str, Values]) -> Values | float:
        """The greatest of a case's ship on its way, or 0 where that has no answer."""
        if name not in found:
            return 0.0
        most = found[name][:, self.engines[name].discretisation.ship_forces].max(axis=1)
        return np.where(found[name][:, STATUS] <= COLLAPSED, most, 0.0)

    def amend(self, results: Values, found: dict[str, Values], first: int, own_ship: Any) -> None:
        """Write them from a column on. A case fares no better than its berthings."""
        for name, engine in self._own.items():
            theirs, (status, share) = found[name], results[:, [STATUS, SHARE]].T
            results[:, first : first + engine.columns] = theirs
            first += engine.columns
            ended = np.where(theirs[:, STATUS] > NOT_CONVERGED, INVALID, theirs[:, STATUS])
            results[:, STATUS] = np.where(status <= COLLAPSED, np.maximum(status, ended), status)
            results[:, SHARE] = np.where(
                ended == CONVERGED, share, np.minimum(share, theirs[:, SHARE])
            )
            for column in self._taken_over(engine, own_ship):
                results[:, column] = np.maximum(results[:, column], theirs[:, column])

    def _taken_over(self, engine: BerthingSource, own_ship: Any) -> Iterator[int]:
        ship = engine.nominal.case.berthing
        for column, output in enumerate(self._model.outputs.values(), FIRST_OUTPUT):
            of_fender = output.quantity in OF_FENDER and ship and output.fender == ship.fender
            if of_fender or (output.quantity == "berthing_deflection" and not own_ship):
                yield column

    def warnings(self, first: int) -> Iterator[SampleWarning]:
        """Those that bear on the reactions, given where their columns begin."""
        for name, engine in self._own.items():
            text = Notice(
                f"cases.{name} collapses before it has stopped its ship, so its reaction is the "
                "last found.",
                Concern.REMARK,
                f"cases.{name}",
            )
            fell = SampleWarning(text, lambda x: x[STATUS] == COLLAPSED, after_collapse=True)
            lasting = (x for x in engine.sample_warnings if x.lasting)
            for x in (
                fell,
                *(x.in_case(name) for x in lasting if not x.of_input),
            ):
                yield x._replace(touches=_from(x.touches, slice(first, first + engine.columns)))
            first += engine.columns


def _from(touches: Callable[[Any], Any], own: slice) -> Callable[[Any], Any]:
    return lambda columns: touches(columns[own])
