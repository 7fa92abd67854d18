"""The interface through which every analysis solves a case, and what all engines share.

There are two engines. `FromRestEngine` solves a case whose materials have no history, and
`StagedEngine` one that is followed in increments. Both take a row of parameter values for each
sample, and return a row of results (`solvers.samples.columns`).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...core.aliases import Values
from ...core.input.audit import Audit
from ...core.simd.arrays import Rows
from ...core.statuses import COLLAPSED, OUTSIDE_PRUNED_RANGE
from ...core.tape.tracing import Real
from ...solvers.path.continuation import MOST_STEPS
from ...solvers.path.plotting import FIRST_VALUE
from ...solvers.samples.columns import CARRIED, FIRST_OUTPUT, STATUS, STEPPED, WORSE
from ...solvers.samples.from_rest import Plot
from ...solvers.system import System
from ...solvers.workspace import Workspace
from ..audit.affected_samples import relevant
from ..audit.relevance import Relevance
from ..input.case_parts import reaction_key
from ..input.definition import Definition
from ..mesh.meshing import FEW_PILES
from ..setup.build_system import SetUp
from ..structure.structure import Structure
from .margins import StageColumns
from .reactions import Reactions

NO_PLOT = Plot(np.zeros((0, 2)), 1.0)
"""Asks the solver to record no load-deflection curve."""
LEAST_SHORTFALL = 1e-9
"""The least fraction of its load that a collapsed sample counts as failing to carry, so that its
margins are strictly negative."""


T = TypeVar("T")


@contextmanager
def borrowed(idle: list[T], make: Callable[[], T]) -> Iterator[T]:
    """Lend one thread an item from a pool of idle buffers, or a new one if the pool is empty."""
    try:
        item = idle.pop()
    except IndexError:
        item = make()
    yield item
    idle.append(item)


def with_full_state(system: System) -> System:
    """Return a copy of a system that leaves every element's and spring's state in the workspace."""
    return system._replace(
        reactions=True,
        recovered=Rows(int, np.arange(len(system.data.elements))),
        recording=system.recording._replace(enabled=True),
    )


class Engine(ABC):
    """The base class of the objects that solve one load case for rows of parameter values.

    An engine holds the meshed case as arrays for the compiled solver, and lends each thread the
    working memory for a solve.
    """

    def __init__(
        self,
        model: Definition,
        case: str | None,
        audited: tuple[Structure, Audit],
        tables: SetUp,
        reactions: Reactions,
        for_collapse: bool,
    ) -> None:
        self._model, self.case, (self.nominal, self.audit) = model, case, audited
        self._set_up, self.discretisation, self.reactions = tables, tables.discretisation, reactions
        self._is_fine = for_collapse or len(model.piles) <= FEW_PILES
        """Whether the mesh is fine enough to find a collapse load."""
        self._written = FIRST_OUTPUT + len(self.discretisation.system.outputs)
        """The number of columns in a row of results that the kernels fill. The results of berthings
        whose reactions the case takes follow them."""
        self.columns = self._written + reactions.columns
        self.sample_warnings = [
            *relevant(self.discretisation.sample_warnings, Relevance(model, case)),
            *reactions.warnings(self._written),
        ]
        parameters, scope = model._parameters, model._parameters.scope({})
        self._defaults = np.array(
            [np.nan if name in parameters.derived else scope[name] for name in parameters.names]
        )
        self._column = {name: i for i, name in enumerate(parameters.names)}

    @property
    @abstractmethod
    def stages(self) -> list[StageColumns]:
        """Where the results of this case, and then of each earlier stage, begin in a row."""

    @abstractmethod
    def _on_finer_mesh(self) -> "Engine":
        """Set up the same case on the mesh that a limit load needs."""

    @abstractmethod
    def solve_in(self, workspace: Workspace, rows: Values) -> Values:
        """Return a row of results for each row of parameters, using `workspace` as working memory.

        Unlike `solve`, this passes no sample on to another engine, such as one with a finer mesh.
        """

    @abstractmethod
    def solve_in_full(
        self, workspace: Workspace, row: Values, system: System | None = None
    ) -> Values:
        """Solve one sample, and leave the state of every element and spring in the workspace.

        Return its row of results. `system`, if given, is a copy of this engine's finite element
        system with points added along the members at which to record the soil's reactions.
        """

    @abstractmethod
    def solve_extra(self, system: System, workspace: Workspace, row: Values) -> None:
        """Solve one sample with `system`, a copy of this engine's system that has extra outputs.

        The values of the outputs are left in `workspace`.
        """

    @abstractmethod
    def solve_nearby(self, rows: Values) -> Values:
        """Solve the first row, and the rows that differ slightly from it, for a gradient."""

    @abstractmethod
    def _follow(self, workspace: Workspace, row: Values, plot: Plot) -> tuple[Values, int]:
        """Solve one sample step by step, and write its load-deflection curve to `plot`.

        Return its results, and the number of points on the curve.
        """

    @abstractmethod
    def structure_at(
        self, given: dict[str, float], pseudo_time: float, end: Structure
    ) -> Structure:
        """Return the structure in plain numbers for the parameter values `given`.

        A stage is taken at `pseudo_time`, from 0 at its start to 1 at its end. A case without
        history ignores that, and returns `end`, its structure at full load, with any ship reactions
        filled in.
        """

    def last_reached(self, row: Values) -> "Engine":
        """Return the engine of the stage in which a sample ends: an earlier one if it collapses."""
        return self

    def needs_path(self, results: Values) -> bool:
        """Whether a sample's outputs depend on its load path, and not just on its final state.

        That is so if an output peaks before the end, if the result depends on the step lengths, or
        if the case takes a berthing's reaction as a load. A gradient then needs full solves.
        """
        return bool(results[WORSE] or results[STEPPED] or self.reactions.engines)

    def at_collapse(self, margins: Values, columns: Values) -> Values:
        """Return negative margins for collapsed samples: the lower, the less load they carried."""
        return np.minimum(margins, 0.0) - np.maximum(1.0 - columns[CARRIED], LEAST_SHORTFALL)

    @cached_property
    def for_collapse(self) -> "Engine":
        """The engine for this case whose mesh is fine enough to find a collapse load.

        It is this engine itself, unless the model has many piles, whose default mesh is coarser.
        """
        return self if self._is_fine else self._on_finer_mesh()

    def fallbacks(self, results: Values) -> list[tuple[NDArray[np.bool_], "Engine"]]:
        """Return (mask of rows, other engine) pairs for the samples that must be solved again.

        A sample that collapses on a coarse mesh needs a finer one. In a case without history, one
        with unlikely parameter values may also need an engine set up for a wider range of them.
        """
        if self._is_fine or not np.count_nonzero(collapsed := results[:, STATUS] == COLLAPSED):
            return []
        return [(collapsed, self.for_collapse)]

    def rows(self, given: Mapping[str, Real], count: int) -> Values:
        """Build `count` rows of all parameters, from the values given and else the nominal ones.

        NaN stands for a derived parameter that is left to its expression.
        """
        rows = np.empty((count, len(self._defaults)))
        rows[:] = self._defaults
        for name, values in given.items():
            rows[:, self._column[name]] = values
        return rows

    def workspace(self) -> AbstractContextManager[Workspace]:
        """Borrow a workspace that no other thread is using."""
        return borrowed(self.discretisation.idle, self.discretisation.workspace)

    def solve(self, rows: Values) -> Values:
        """Solve each row of parameter values, and return a row of results for each.

        Samples that this engine cannot settle, such as a collapse on a coarse mesh, are solved
        again by the engine that `fallbacks` names.
        """
        with self.workspace() as workspace:
            results = self.solve_in(workspace, rows)
        for again, engine in self.fallbacks(results):
            results[again] = engine.solve(rows[again])
        return results

    def path(
        self, row: Values, overload: float = 1.0, *, wide: bool = False
    ) -> tuple[Values, Values]:
        """Return the load-deflection curve of one sample's last stage, and its final results.

        A row of the curve has the displacement and the load factor. If `wide`, it also has the
        model's outputs and the ductility of each element and tie that can yield. `overload` scales
        the target load.
        """
        system, columns = self.discretisation.system, FIRST_VALUE
        if wide:
            yielding = system.data.memory and system.data.memory.yielding
            columns += system.named_outputs
            columns += len(yielding.elements) + len(yielding.ties) if yielding else 0
        plot = Plot(np.zeros((2 * MOST_STEPS + 2, columns)), overload)
        with self.workspace() as workspace:
            results, count = self._follow(workspace, row, plot)
        if results[0, STATUS] == OUTSIDE_PRUNED_RANGE:
            return self.fallbacks(results)[0][1].path(row, overload, wide=wide)
        return plot.curve[:count], results[0]

    def with_reactions(self, given: Mapping[str, float]) -> dict[str, float]:
        """Add to some parameter values the ship reactions [kN] that this case takes as loads."""
        found = self.reactions.solve(self.rows(given, 1))
        return {
            **given,
            **{reaction_key(x): float(np.max(self.reactions.force(x, found))) for x in found},
        }

    def _inputs(self, rows: Values) -> tuple[Values, dict[str, Values]]:
        """Return the solver's input rows for some samples, and the results of berthings by name.

        An input row has the parameters, then the ship reactions [kN] that the case takes as loads,
        for which those berthings are solved here. Last come the case's own load values, if it
        shares its set-up with cases that differ only in their loads.
        """
        _, sources, numbers = self._set_up
        if not sources and not len(numbers):
            return rows, {}
        found, named = self.reactions.solve(rows), rows.shape[1] + len(sources)
        inputs = np.empty((len(rows), named + len(numbers)))
        inputs[:, : rows.shape[1]], inputs[:, named:] = rows, numbers
        for column, name in enumerate(sources, rows.shape[1]):
            inputs[:, column] = self.reactions.force(name, found)
        return inputs, found

    def _append_berthings(self, results: Values, berthings: dict[str, Values]) -> None:
        """Append to rows of results those of the berthings whose reactions this case takes."""
        if berthings:
            self.reactions.append(results, berthings, self._written, self.nominal.case.berthing)
