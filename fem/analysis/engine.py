"""One case, set up to solve rows of parameters. Every analysis goes through it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.aliases import Values
from ...core.simd.arrays import LaneArray, Rows
from ...core.statuses import COLLAPSED, CONVERGED, NOT_CONVERGED, OUTSIDE_PRUNED_RANGE
from ...core.tape.tracing import Real
from ...solvers.linear.factorisation import Matrix
from ...solvers.path.continuation import MOST_STEPS
from ...solvers.path.plotting import FIRST_VALUE
from ...solvers.samples.columns import FIRST_OUTPUT, FORCE, SHARE, STATUS, STEPPED, WORSE
from ...solvers.samples.from_python import solve_rows
from ...solvers.samples.from_rest import Plot
from ...solvers.samples.gradient import Nearby
from ...solvers.samples.warm_start import WarmStart
from ...solvers.system import System, Workspace, new_matrix
from ..audit.case_audit import audit_case
from ..audit.relevance import Relevance
from ..audit.touched_samples import relevant
from ..input.case_parts import reaction_key, sources_of
from ..input.definition import Definition
from ..mesh.meshing import FEW_PILES
from ..setup.build_system import SetUp, set_up
from ..structure.structure import Structure
from .margins import StageColumns
from .reactions import Reactions, Sources
from .warm_starts import Starts

NO_PLOT = Plot(np.zeros((0, 2)), 1.0)
NOT_NEARBY = Nearby(False, Matrix(LaneArray(0), LaneArray(0), 0), 0.0)
LEAST_SHORTFALL = 1e-9


def in_full(system: System) -> System:
    """The same, made to leave the state of every element and spring in the workspace."""
    return system._replace(
        reactions=True,
        recovered=Rows(int, np.arange(len(system.data.elements))),
        recording=system.recording._replace(enabled=True),
    )


class Engine:
    """The tables of a case, its nominal solution, and workspaces for the threads that use it."""

    def __init__(
        self,
        model: Definition,
        case: str | None,
        sources: Sources,
        for_collapse: bool = False,
        reach: int = 0,
    ) -> None:
        self._audit(model, case, sources, for_collapse)
        own, self._for_collapse, self._reach = sources_of(model.cases, case), for_collapse, reach
        self._adopt(
            set_up(model, case, self.nominal, for_collapse, reach),
            Reactions(model, sources, dict.fromkeys(own, str(case)), own),
        )
        ship = self.nominal.case.berthing
        nominal = self.rows({}, 1), float(ship.energy) if ship else None
        system = self.discretisation.system
        self._starts = Starts(system, model._parameters, nominal, self._run, self.workspace)

    def _audit(
        self, model: Definition, case: str | None, sources: Sources, for_collapse: bool
    ) -> None:
        self._model, self.case, self._sources = model, case, sources
        self._fine = for_collapse or len(model.piles) <= FEW_PILES
        self.nominal, self.audit = audit_case(model, case, {})

    def _adopt(self, tables: SetUp, reactions: Reactions) -> None:
        self._set_up, self.reactions, parameters = tables, reactions, self._model._parameters
        self.discretisation = tables.discretisation
        self._written = FIRST_OUTPUT + len(self.discretisation.system.outputs)
        """The columns of a row of results that the kernels fill."""
        self.columns = self._written + reactions.columns
        self.sample_warnings = [
            *relevant(self.discretisation.sample_warnings, Relevance(self._model, self.case)),
            *reactions.warnings(self._written),
        ]
        scope = parameters.scope({})
        self._defaults = np.array(
            [np.nan if name in parameters.derived else scope[name] for name in parameters.names]
        )
        self._column = {name: i for i, name in enumerate(parameters.names)}
        self._idle = self.discretisation.idle

    def _inputs(self, rows: Values) -> tuple[Values, dict[str, Values]]:
        """The tape's for rows of parameters, and the results of the berthings behind them."""
        _, sources, numbers = self._set_up
        if not sources and not len(numbers):
            return rows, {}
        found, named = self.reactions.solve(rows), rows.shape[1] + len(sources)
        inputs = np.empty((len(rows), named + len(numbers)))
        inputs[:, : rows.shape[1]], inputs[:, named:] = rows, numbers
        for column, name in enumerate(sources, rows.shape[1]):
            inputs[:, column] = self.reactions.force(name, found)
        return inputs, found

    def _amend(self, results: Values, found: dict[str, Values]) -> None:
        self.reactions.amend(results, found, self._written, self.nominal.case.berthing)

    def _run(
        self,
        system: System,
        workspace: Workspace,
        rows: Values,
        plot: Plot = NO_PLOT,
        start: WarmStart | None = None,
    ) -> tuple[Values, int]:
        """The results, and how many points were noted in the plot."""
        start = start or self._starts.of(rows)
        (inputs, found), results = self._inputs(rows), np.empty((len(rows), self.columns))
        count = solve_rows(system, workspace, start, inputs, results, plot, NOT_NEARBY)
        if found:
            self._amend(results, found)
        return results, count

    @property
    def stages(self) -> list[StageColumns]:
        """Where a row of results has those of the case, and then those of each stage before it."""
        return [StageColumns(self.case, 0, self.discretisation.on_the_way)]

    def with_reactions(self, given: Mapping[str, float]) -> dict[str, float]:
        """Some values of parameters, and the reactions that follow from them."""
        found = self.reactions.solve(self.rows(given, 1))
        return {
            **given,
            **{reaction_key(x): float(np.max(self.reactions.force(x, found))) for x in found},
        }

    def needs_path(self, results: Values) -> bool:
        """Whether the outputs in a row of results come from steps whose lengths vary."""
        return bool(results[WORSE] or results[STEPPED] or self.reactions.engines)

    def at_collapse(self, margins: Values, columns: Values) -> Values:
        """A limit state in samples that collapse, given its value there and their results."""
        return np.minimum(margins, 0.0) - np.maximum(1.0 - columns[SHARE], LEAST_SHORTFALL)

    def last_reached(self, row: Values) -> "Engine":
        """The engine of the stage in which a sample ends."""
        return self

    def structure_at(self, given: dict[str, float], share: float, end: Structure) -> Structure:
        """In plain numbers at a share of its loads, given that at their end."""
        if not self.reactions.engines:
            return end
        return audit_case(self._model, self.case, self.with_reactions(given))[0]

    @cached_property
    def for_collapse(self) -> "Engine":
        """The engine for limit loads, which need more elements than long piles in a group have."""
        return self if self._fine else Engine(self._model, self.case, self._sources, True)

    @cached_property
    def less_pruned(self) -> "Engine":
        """That with the same mesh whose tape foresees more."""
        return Engine(self._model, self.case, self._sources, self._for_collapse, self._reach + 1)

    def is_coarse_for(self, results: Values) -> NDArray[np.bool_]:
        """The rows that the engine for limit loads has to solve again."""
        return np.zeros(len(results), dtype=bool) if self._fine else results[:, STATUS] == COLLAPSED

    def rows(self, given: Mapping[str, Real], count: int) -> Values:
        """Rows of all parameters. NaN stands for a derived one that is left to its expression."""
        rows = np.empty((count, len(self._defaults)))
        rows[:] = self._defaults
        for name, values in given.items():
            rows[:, self._column[name]] = values
        return rows

    @contextmanager
    def workspace(self) -> Iterator[Workspace]:
        """Memory that no other thread is using."""
        try:
            workspace = self._idle.pop()
        except IndexError:
            workspace = self.discretisation.workspace()
        yield workspace
        self._idle.append(workspace)

    def solve_in(self, workspace: Workspace, rows: Values) -> Values:
        """A row of results for each row of parameters, on this engine's own mesh."""
        return self._run(self.discretisation.system, workspace, rows)[0]

    def solve(self, rows: Values) -> Values:
        """The same on the mesh that each needs."""
        with self.workspace() as workspace:
            results = self.solve_in(workspace, rows)
        if np.count_nonzero(again := self.is_coarse_for(results)):
            results[again] = self.for_collapse.solve(rows[again])
        if np.count_nonzero(again := results[:, STATUS] == OUTSIDE_PRUNED_RANGE):
            results[again] = self.less_pruned.solve(rows[again])
        return results

    def solve_in_full(
        self, workspace: Workspace, row: Values, system: System | None = None
    ) -> Values:
        """`solve_in` for one row, leaving the state of every element and spring in the workspace.

        `system` is this engine's own with stations added, if the soil is to be recorded too.
        """
        return self._run(in_full(system or self.discretisation.system), workspace, row)[0]

    def read_more(self, system: System, workspace: Workspace, row: Values) -> None:
        """The same with more outputs, which are left in the workspace."""
        spare = np.empty((1, FIRST_OUTPUT + len(system.outputs)))
        inputs, start = self._inputs(row)[0], self._starts.of(row)
        solve_rows(in_full(system), workspace, start, inputs, spare, NO_PLOT, NOT_NEARBY)

    def solve_around(self, rows: Values) -> Values:
        """Solve a row and those beside it, each in full. A side that collapses has no answer."""
        results = self.solve(rows)
        results[1:][results[1:, STATUS] == COLLAPSED, STATUS] = NOT_CONVERGED
        return results

    def solve_nearby(self, rows: Values) -> Values:
        """Solve the first row, and reach the others from it to first order.

        They are left as copies of it if it has no equilibrium, or outputs from on the way.
        """
        system, results = self.discretisation.system, np.empty((len(rows), self.columns))
        with self.workspace() as workspace:
            results[:] = self.solve_in(workspace, rows[:1])
            if results[0, STATUS] == CONVERGED and not self.needs_path(results[0]):
                both = len(system.berthing) and system.preloaded
                spare = new_matrix(system) if both else workspace.matrix
                nearby = Nearby(True, spare, float(results[0, FORCE]))
                shifted, start = self._inputs(rows[1:])[0], self._starts.nominal
                solve_rows(system, workspace, start, shifted, results[1:], NO_PLOT, nearby)
        if np.any(results[:, STATUS] == OUTSIDE_PRUNED_RANGE):
            return self.less_pruned.solve_nearby(rows)
        return self.for_collapse.solve_nearby(rows) if self.is_coarse_for(results)[0] else results

    def _plot(self, overload: float, wide: bool) -> Plot:
        """Room for a path. Memory that is never written costs nothing."""
        system, more = self.discretisation.system, 0
        if wide:
            yielding = system.data.memory and system.data.memory.yielding
            more = system.named_outputs + (
                len(yielding.elements) + len(yielding.ties) if yielding else 0
            )
        return Plot(np.zeros((2 * MOST_STEPS + 2, FIRST_VALUE + more)), overload)

    def path(
        self, row: Values, overload: float = 1.0, *, wide: bool = False
    ) -> tuple[Values, Values]:
        """The rows of a curve along the last stage of one sample, and the results at its end.

        Each has the displacement and the factor; if it is `wide`, all that `note_point` can give.
        """
        plot = self._plot(overload, wide)
        with self.workspace() as workspace:
            results, count = self._run(self.discretisation.system, workspace, row, plot)
        if results[0, STATUS] == OUTSIDE_PRUNED_RANGE:
            return self.less_pruned.path(row, overload, wide=wide)
        return plot.curve[:count], results[0]
