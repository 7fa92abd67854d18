"""The engine for a case with a history: one that follows other stages, or whose members yield.

Each transition between two states has its own engine, which hands its state to the next. A row of
results holds the transition's own columns, the number of stages that the sample did not reach, its
path dependence, and then the row of the transition before.
"""

from contextlib import ExitStack
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.simd.arrays import LaneArray
from ...core.simd.lanes import LANES
from ...core.statuses import COLLAPSED, CONVERGED, INVALID, NOT_CONVERGED
from ...solvers.samples.columns import FIRST_OUTPUT, FORCE, SHARE, STATUS
from ...solvers.samples.direct_ship import Guess
from ...solvers.samples.from_rest import Plot
from ...solvers.samples.inheritance import FIRST_DOF, StageStates
from ...solvers.samples.staged import Schedule, solve_stage
from ...solvers.system import System
from ...solvers.workspace import Workspace
from ..audit.case_audit import audit_case
from ..input.case_parts import sources_of
from ..input.definition import Definition, ModelCache
from ..input.stages import judged_by
from ..setup.build_stage import Staged, build_stage, part_way
from ..setup.build_system import SetUp
from ..structure.structure import Structure
from ..structure.transitions import Transition, transitions
from .engine import LEAST_SHORTFALL, NO_PLOT, Engine, borrowed, in_full
from .margins import StageColumns
from .reactions import Reactions, Sources
from .stage_warnings import TransitionWarnings, along_the_way
from .step_counts import STEP_ERROR, NominalEnd, of_steps, step_count

AT_REST = StageStates(LaneArray(0), 0)
STATE_BYTES, MOST_GROUPS = 2**21, 64
"""Samples go through all stages in so many groups of four that their states stay in the cache."""
LEAST_SHIP_STEPS = 8
NO_GUESS = Guess(np.zeros(0), 0.0, 0.0)
MORE_DEPENDENT = 2.0
"""A sample gets more steps if it depends on its path over so many times as much as the nominal."""


class TransitionEnd(NamedTuple):
    """Some samples at the end of a transition."""

    states: StageStates
    results: Values
    points: int
    """How many were noted in the plot."""


_ENGINES = ModelCache[tuple[Transition, bool], "StagedEngine"]()


def staged_engine(
    model: Definition, case: str, sources: Sources, for_collapse: bool = False
) -> "StagedEngine":
    """That of a case. The model keeps each transition's, for all cases that follow it."""
    engine, kept = None, _ENGINES.of(model)
    for transition in transitions(model, case):
        if (key := (transition, for_collapse)) not in kept:
            kept[key] = StagedEngine(model, transition, engine, sources, for_collapse)
        engine = kept[key]
    assert engine is not None
    return engine


class StagedEngine(Engine):
    """One transition, and through `earlier` all those before it."""

    def __init__(
        self,
        model: Definition,
        transition: Transition,
        earlier: "StagedEngine | None",
        sources: Sources,
        for_collapse: bool,
    ) -> None:
        audited = audit_case(model, transition.case, {})
        self.transition, self.earlier = transition, earlier
        state = earlier._tables.state if earlier else None
        own = sources_of(model.cases, transition.case) if transition.kind == "change" else []
        before = model.cases[transition.case].after
        users = dict.fromkeys(sources_of(model.cases, before), str(before))
        users |= dict.fromkeys(own, transition.case)
        needed = list(users)
        self._tables: Staged = build_stage(model, transition, state, for_collapse, needed)
        tables = SetUp(self._tables.discretisation, needed, np.zeros(0))
        reactions = Reactions(model, sources, users, own)
        super().__init__(model, transition.case, audited, tables, reactions, for_collapse)
        self.transitions: list[StagedEngine] = [*(earlier.transitions if earlier else ()), self]
        self._stages_not_reached, self._own = self.columns, self.columns + 2
        """The column of how many transitions before this one a sample has collapsed."""
        self.columns = sum(x._own for x in self.transitions)
        self._named = slice(FIRST_OUTPUT, FIRST_OUTPUT + len(model.outputs))
        self._spare: list[StageStates] = []
        self._last: tuple[bytes, TransitionEnd] | None = None
        self._schedule, error = self._nominal_schedule()
        warnings = [*self.sample_warnings, *of_steps(error)]
        judged = transition.kind == "change" and bool(judged_by(model, transition.case))
        self._warnings = TransitionWarnings(
            transition, warnings, self._own, self._stages_not_reached, judged
        )
        self.sample_warnings = list(along_the_way([x._warnings for x in self.transitions]))

    @property
    def stages(self) -> list[StageColumns]:
        firsts = accumulate((x._own for x in reversed(self.transitions)), initial=0)
        return [
            StageColumns(x.case, first, x.discretisation.on_the_way)
            for x, first in zip(reversed(self.transitions), firsts, strict=False)
            if x.transition.kind == "change"
        ]

    def _on_finer_mesh(self) -> Engine:
        return staged_engine(self._model, self.transition.case, self.reactions.sources, True)

    def needs_path(self, results: Values) -> bool:
        ship = any(
            len(x.discretisation.system.berthing) or x.reactions.engines for x in self.transitions
        )
        return ship or super().needs_path(results)

    def at_collapse(self, margins: Values, columns: Values) -> Values:
        """It falls by 1 for each stage that is not reached. So its own value counts down to -1."""
        not_reached = columns[self._stages_not_reached]
        margins = np.where(not_reached > 0.0, -1.0 - not_reached, np.maximum(margins, -1.0))
        return super().at_collapse(margins, columns)

    def last_reached(self, row: Values) -> Engine:
        ended = (x for x in self.transitions[:-1] if x._alone(row).results[0, STATUS] != CONVERGED)
        return next(ended, self)

    def structure_at(self, given: dict[str, float], share: float, end: Structure) -> Structure:
        return part_way(self._model, self.transition, self.with_reactions(given), share)

    def solve_in(self, workspace: Workspace, rows: Values) -> Values:
        if len(rows) == 1:
            return self._kept(workspace, rows, self._before(rows)).results.copy()
        results, size = np.empty((len(rows), self.columns)), LANES * self._groups
        with ExitStack() as stack:
            workspaces = [
                *(stack.enter_context(x.workspace()) for x in self.transitions[:-1]),
                workspace,
            ]
            states = [
                stack.enter_context(borrowed(self._spare, self._largest_states)) for _ in range(2)
            ]
            for first in range(0, len(rows), size):
                chunk, reached = rows[first : first + size], None
                for index, (engine, own) in enumerate(
                    zip(self.transitions, workspaces, strict=True)
                ):
                    kept = 0 if engine is self else engine._tables.state.size
                    after = states[index % 2]._replace(size=kept)
                    schedule = engine._schedule._replace(
                        passing=not (engine is self or engine._warnings.judged)
                    )
                    reached = engine._step(own, chunk, reached, after, schedule=schedule)
                assert reached is not None
                results[first : first + size] = reached.results
        return results

    def solve_in_full(
        self, workspace: Workspace, row: Values, system: System | None = None
    ) -> Values:
        system = in_full(system or self.discretisation.system)
        return self._kept(workspace, row, self._before(row), system).results.copy()

    def read_more(self, system: System, workspace: Workspace, row: Values) -> None:
        before, spare = self._before(row), np.empty((1, FIRST_OUTPUT + len(system.outputs) + 1))
        states = before.states if before else AT_REST, self._states(1)
        tables = self._tables.inheritance, self._schedule
        solve_stage(
            in_full(system), workspace, tables, states, self._inputs(row)[0], spare, NO_PLOT
        )

    def solve_nearby(self, rows: Values) -> Values:
        """Solve each row in full, in the same steps. A shifted row that collapses has no answer."""
        results = self.solve(rows)
        results[1:][results[1:, STATUS] == COLLAPSED, STATUS] = NOT_CONVERGED
        return results

    def _follow(self, workspace: Workspace, row: Values, plot: Plot) -> tuple[Values, int]:
        reached = self._step(workspace, row, self._before(row), self._states(1), plot=plot)
        return reached.results, reached.points

    @cached_property
    def _groups(self) -> int:
        size = max(x._tables.state.size for x in self.transitions)
        return int(np.clip(STATE_BYTES // (8 * LANES * size), 1, MOST_GROUPS))

    def _states(self, groups: int) -> StageStates:
        return StageStates(LaneArray(groups * self._tables.state.size), self._tables.state.size)

    def _largest_states(self) -> StageStates:
        """Allocate room for the states of a part of a batch, at the end of any transition."""
        return max(self.transitions, key=lambda x: x._tables.state.size)._states(self._groups)

    def _before(self, row: Values) -> TransitionEnd | None:
        """One sample at the start of this transition."""
        reached = None
        for engine in self.transitions[:-1]:
            reached = engine._alone(row, reached)
        return reached

    def _alone(self, row: Values, before: TransitionEnd | None = None) -> TransitionEnd:
        """One sample at its end, solved unless it was the last."""
        if (last := self._last) is not None and last[0] == row.tobytes():
            return last[1]
        with self.workspace() as workspace:
            return self._kept(workspace, row, before or self._before(row))

    def _kept(
        self,
        workspace: Workspace,
        row: Values,
        before: TransitionEnd | None,
        system: System | None = None,
    ) -> TransitionEnd:
        """Solve one sample and keep it, so that the cases which follow share it."""
        reached = self._step(workspace, row, before, self._states(1), system=system)
        self._last = row.tobytes(), reached
        return reached

    def _step(
        self,
        workspace: Workspace,
        rows: Values,
        before: TransitionEnd | None,
        after: StageStates,
        *,
        system: System | None = None,
        schedule: Schedule | None = None,
        plot: Plot = NO_PLOT,
    ) -> TransitionEnd:
        """Solve this transition."""
        own, system = np.zeros((len(rows), self._own)), system or self.discretisation.system
        tables = self._tables.inheritance, schedule or self._schedule
        states = before.states if before else AT_REST, after
        inputs, found = self._inputs(rows)
        count = solve_stage(system, workspace, tables, states, inputs, own, plot)
        self._amend(own, found)
        if before is None or self.earlier is None:
            return TransitionEnd(after, own, count)
        lost = (before.results[:, STATUS] != CONVERGED) & (own[:, STATUS] != INVALID)
        if np.count_nonzero(lost):
            earlier, own[lost] = before.results[lost], 0.0
            own[lost, STATUS], own[lost, self._named] = earlier[:, STATUS], earlier[:, self._named]
            shortfall = np.maximum(1.0 - earlier[:, SHARE], LEAST_SHORTFALL)
            own[lost, self._stages_not_reached] = (
                earlier[:, self.earlier._stages_not_reached] + shortfall
            )
        return TransitionEnd(after, np.concatenate([own, before.results], axis=1), count)

    def _nominal_schedule(self) -> tuple[Schedule, float]:
        """And the error that its steps leave."""
        row, system, earlier = self.rows({}, 1), self.discretisation.system, self.earlier
        before, ship = self._before(row), len(system.berthing) > 0
        known = earlier._tables.state.history.keys() if earlier else None
        builds = known is None or bool(self._tables.state.history.keys() - known)
        loaded = self.nominal.case.yielding and system.preloaded
        tried: dict[int, tuple[Schedule, float]] = {}

        def solve(count: int) -> NominalEnd | None:
            steps = count if earlier or loaded else 1
            ship_steps = max(count, LEAST_SHIP_STEPS if earlier else 0)
            guide = np.zeros((steps, system.free))
            schedule = Schedule(
                float(steps), float(ship_steps), np.inf, builds, True, guide, NO_GUESS
            )
            with self.workspace() as workspace:
                reached = self._step(workspace, row, before, self._states(1), schedule=schedule)
                results, moved = reached.results[0], workspace.u.values[:, 0].copy()
            tried[count] = schedule, results[self._own - 1]
            return NominalEnd(moved, results[self._named]) if results[STATUS] == CONVERGED else None

        start = NominalEnd(np.zeros(1), np.zeros(1))
        if before and earlier:
            dofs = slice(FIRST_DOF, FIRST_DOF + earlier.discretisation.dof_count)
            start = NominalEnd(before.states.values.values[dofs, 0], before.results[0, self._named])
        count, error = step_count(solve, start) if earlier or ship or loaded else (1, 0.0)
        count = int(np.ceil(count * max(self._model.refinement, 1.0)))
        solve(count)
        schedule, dependence = tried[count]
        allowed = max(MORE_DEPENDENT * dependence, count * STEP_ERROR)
        schedule = schedule._replace(allowed=float(allowed), learning=False)
        if ship and self.nominal.case.yielding:
            schedule = schedule._replace(guess=self._guess(row, before, schedule))
        return schedule, error

    def _guess(self, row: Values, before: TransitionEnd | None, schedule: Schedule) -> Guess:
        """Where a berthing in one step starts. With `refinement`, every ship takes its path."""
        with self.workspace() as workspace:
            results = self._step(
                workspace, row, before, self._states(1), schedule=schedule
            ).results[0]
            moved = (workspace.u.values - workspace.start.values)[
                : self.discretisation.system.free, 0
            ]
        ship = self.nominal.case.berthing
        if results[STATUS] != CONVERGED or not ship or self._model.refinement > 1.0:
            return NO_GUESS
        return Guess(moved.copy(), float(results[FORCE]), float(ship.energy))
