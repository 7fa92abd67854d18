"""Solve the berthing cases whose ship reactions another case takes as loads."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from ...core.aliases import Values
from ...core.notices import Concern, Notice
from ...core.statuses import COLLAPSED, CONVERGED, INVALID, NOT_CONVERGED
from ...solvers.samples.columns import CARRIED, FIRST_OUTPUT, STATUS
from ..audit.affected_samples import SampleWarning
from ..input.definition import Definition
from ..structure.structure import Structure
from ..tables.discretisation import Discretisation

OF_FENDER = ("fender_deflection", "fender_energy")
"""The fender outputs that a case copies from a berthing whose reaction it takes as a load."""


class BerthingSource(Protocol):
    """The part of an engine's interface that is needed to solve a berthing for its reaction."""

    columns: int
    discretisation: Discretisation
    nominal: Structure
    sample_warnings: list[SampleWarning]

    def solve(self, rows: Values) -> Values:
        """Return a row of results for each row of parameters."""


Sources = Callable[[str, str], BerthingSource]
"""A function from the names of a berthing case and of the case that takes its reaction, to an
engine for that berthing on the second case's structure."""


class Reactions:
    """The berthing cases whose greatest ship forces another load case applies as static loads.

    They are solved before that case, for the same parameter values.
    """

    def __init__(
        self, model: Definition, sources: Sources, users: Mapping[str, str], own: Sequence[str]
    ) -> None:
        """Set up the berthing cases whose ship reactions are needed as loads.

        `users` maps each berthing's name to the case that takes its reaction, and `sources` makes
        an engine for such a pair. `own` names the berthings that load the case being solved, and
        not just its previous stage. Their results are appended to that case's.
        """
        self._model, self.engines = model, {name: sources(name, x) for name, x in users.items()}
        self.sources = sources
        self._own = {name: self.engines[name] for name in own}
        self.columns = sum(x.columns for x in self._own.values())

    def solve(self, rows: Values) -> dict[str, Values]:
        """Solve every berthing for rows of parameters, and return the results by case name."""
        return {name: engine.solve(rows) for name, engine in self.engines.items()}

    def force(self, name: str, found: dict[str, Values]) -> Values | float:
        """Return the greatest ship force [kN] of the berthing `name` in each sample.

        `found` comes from `solve`. The force is 0 where the berthing has no answer.
        """
        if name not in found:
            return 0.0
        most = found[name][:, self.engines[name].discretisation.ship_forces].max(axis=1)
        return np.where(found[name][:, STATUS] <= COLLAPSED, most, 0.0)

    def append(self, results: Values, found: dict[str, Values], first: int, own_ship: Any) -> None:
        """Copy the berthings' results `found` into a case's `results`, from column `first` on.

        The case takes the worse status of its own and theirs, and the greater value of the outputs
        that it shares with them. `own_ship` is the case's own berthing, or None.
        """
        for name, engine in self._own.items():
            theirs, (status, carried) = found[name], results[:, [STATUS, CARRIED]].T
            results[:, first : first + engine.columns] = theirs
            first += engine.columns
            ended = np.where(theirs[:, STATUS] > NOT_CONVERGED, INVALID, theirs[:, STATUS])
            results[:, STATUS] = np.where(status <= COLLAPSED, np.maximum(status, ended), status)
            least = np.minimum(carried, theirs[:, CARRIED])
            results[:, CARRIED] = np.where(ended == CONVERGED, carried, least)
            for column in self._shared_outputs(engine, own_ship):
                results[:, column] = np.maximum(results[:, column], theirs[:, column])

    def _shared_outputs(self, engine: BerthingSource, own_ship: Any) -> Iterator[int]:
        """Yield the result columns of the outputs that a case copies from a berthing.

        They are the fender's deflection and energy, and the ship's deflection. `own_ship` is the
        case's own berthing, or None.
        """
        ship = engine.nominal.case.berthing
        for column, output in enumerate(self._model.outputs.values(), FIRST_OUTPUT):
            of_fender = output.quantity in OF_FENDER and ship and output.fender == ship.fender
            if of_fender or (output.quantity == "berthing_deflection" and not own_ship):
                yield column

    def warnings(self, first: int) -> Iterator[SampleWarning]:
        """Yield the berthings' warnings that affect their reactions, for the case that takes those.

        The berthings' results begin at column `first` of that case's row.
        """
        for name, engine in self._own.items():
            text = Notice(
                f"cases.{name} collapses before it has stopped its ship, so its reaction is the "
                "last found.",
                Concern.REMARK,
                f"cases.{name}",
            )
            collapse = SampleWarning(text, lambda x: x[STATUS] == COLLAPSED, after_collapse=True)
            lasting = (x for x in engine.sample_warnings if x.lasting and not x.of_input)
            for x in (collapse, *(x.in_case(name) for x in lasting)):
                yield x._replace(applies=_within(x.applies, slice(first, first + engine.columns)))
            first += engine.columns


def _within(applies: Callable[[Any], Any], own: slice) -> Callable[[Any], Any]:
    """Return a warning's test `applies`, adapted to read the slice `own` of a longer result row."""
    return lambda columns: applies(columns[own])
