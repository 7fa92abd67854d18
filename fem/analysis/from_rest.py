"""The engine for a case that starts unloaded and whose materials have no history.

Newton's method goes straight to the full load from a warm start. Only the samples whose path may
matter are followed from rest.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.aliases import Values
from ...core.simd.arrays import LaneArray
from ...core.statuses import CONVERGED, OUTSIDE_PRUNED_RANGE
from ...solvers.linear.factorisation import Matrix
from ...solvers.samples.columns import FIRST_OUTPUT, FORCE, STATUS
from ...solvers.samples.from_python import solve_rows
from ...solvers.samples.from_rest import Plot
from ...solvers.samples.gradient import Nearby
from ...solvers.samples.warm_start import WarmStart
from ...solvers.system import System
from ...solvers.workspace import Workspace, new_matrix
from ..audit.case_audit import audit_case
from ..input.case_parts import sources_of
from ..input.definition import Definition
from ..setup.build_system import set_up
from ..structure.structure import Structure
from .engine import NO_PLOT, Engine, with_full_state
from .margins import StageColumns
from .reactions import Reactions, Sources
from .warm_starts import WarmStarts

NOT_NEARBY = Nearby(False, Matrix(LaneArray(0), LaneArray(0), 0), 0.0)
"""Asks the solver to solve each row in full, and not from the tangent of a nearby sample."""


class FromRestEngine(Engine):
    """Solves a case without history, starting each sample from the nominal solution."""

    def __init__(
        self,
        model: Definition,
        case: str | None,
        sources: Sources,
        for_collapse: bool = False,
        reach: int = 0,
    ) -> None:
        """Set up a case. `for_collapse` asks for the finer mesh that a collapse load needs.

        The set-up leaves out arithmetic that only unlikely parameter values need (tape pruning).
        `reach` says how wide a range of values it must still cover, with 0 the narrowest.
        """
        self._for_collapse, self._reach = for_collapse, reach
        audited, own = audit_case(model, case, {}), sources_of(model.cases, case)
        tables = set_up(model, case, audited[0], for_collapse, reach)
        reactions = Reactions(model, sources, dict.fromkeys(own, str(case)), own)
        super().__init__(model, case, audited, tables, reactions, for_collapse)
        ship, system = self.nominal.case.berthing, self.discretisation.system
        nominal = self.rows({}, 1), float(ship.energy) if ship else None
        self._starts = WarmStarts(system, model._parameters, nominal, self._run, self.workspace)

    @property
    def stages(self) -> list[StageColumns]:
        return [StageColumns(self.case, 0, self.discretisation.path_extremes)]

    def _on_finer_mesh(self) -> Engine:
        return FromRestEngine(self._model, self.case, self.reactions.sources, True)

    @cached_property
    def less_pruned(self) -> Engine:
        """An engine on the same mesh whose pruned tape covers a wider range of the parameters.

        The tape is the recorded arithmetic from the parameters to the element properties.
        """
        sources, reach = self.reactions.sources, self._reach + 1
        return FromRestEngine(self._model, self.case, sources, self._for_collapse, reach)

    def fallbacks(self, results: Values) -> list[tuple[NDArray[np.bool_], Engine]]:
        outside, others = results[:, STATUS] == OUTSIDE_PRUNED_RANGE, super().fallbacks(results)
        return [(outside, self.less_pruned), *others] if np.count_nonzero(outside) else others

    def _run(
        self,
        system: System,
        workspace: Workspace,
        rows: Values,
        plot: Plot = NO_PLOT,
        start: WarmStart | None = None,
    ) -> tuple[Values, int]:
        """Solve rows of parameters. Return their results, and the count of points plotted."""
        start = start or self._starts.of(rows)
        (inputs, berthings), results = self._inputs(rows), np.empty((len(rows), self.columns))
        count = solve_rows(system, workspace, start, inputs, results, plot, NOT_NEARBY)
        self._append_berthings(results, berthings)
        return results, count

    def _follow(self, workspace: Workspace, row: Values, plot: Plot) -> tuple[Values, int]:
        return self._run(self.discretisation.system, workspace, row, plot)

    def solve_in(self, workspace: Workspace, rows: Values) -> Values:
        return self._run(self.discretisation.system, workspace, rows)[0]

    def solve_in_full(
        self, workspace: Workspace, row: Values, system: System | None = None
    ) -> Values:
        return self._run(with_full_state(system or self.discretisation.system), workspace, row)[0]

    def solve_extra(self, system: System, workspace: Workspace, row: Values) -> None:
        spare = np.empty((1, FIRST_OUTPUT + len(system.outputs)))
        inputs, start = self._inputs(row)[0], self._starts.of(row)
        solve_rows(with_full_state(system), workspace, start, inputs, spare, NO_PLOT, NOT_NEARBY)

    def solve_nearby(self, rows: Values) -> Values:
        """Solve the first row, and reach the others with its tangent stiffness, to first order.

        The other rows are left as copies of the first if it has no equilibrium, or if its outputs
        depend on the steps along the load path.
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
        others = self.fallbacks(results)
        return others[0][1].solve_nearby(rows) if others else results

    def structure_at(
        self, given: dict[str, float], pseudo_time: float, end: Structure
    ) -> Structure:
        if not self.reactions.engines:
            return end
        return audit_case(self._model, self.case, self.with_reactions(given))[0]
