"""The engine for a case with a history: one that follows other stages, or whose members yield.

Each transition (a stage's changes, a ship's departure or the jacking of ties) has its own engine,
which hands its end state to the next. A row of results holds the transition's own columns, the
number of stages not reached, the path dependence, and then the row of the transition before.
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
from ...solvers.samples.columns import CARRIED, FIRST_OUTPUT, FORCE, STATUS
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
from ..setup.build_stage import StageSetUp, build_stage, part_way
from ..setup.build_system import SetUp
from ..structure.structure import Structure
from ..structure.transitions import Transition, transitions
from .engine import LEAST_SHORTFALL, NO_PLOT, Engine, borrowed, with_full_state
from .margins import StageColumns
from .reactions import Reactions, Sources
from .stage_warnings import TransitionWarnings, staged_warnings
from .step_counts import STEP_ERROR, NominalEnd, step_count, step_warnings

AT_REST = StageStates(LaneArray(0), 0)
"""The empty state from which a staged analysis starts: no displacements and no loading history."""
STATE_BYTES, MOST_GROUPS = 2**21, 64
"""A batch goes through all stages in chunks whose saved states fit in STATE_BYTES, so that they
stay in the CPU cache. A chunk has at most MOST_GROUPS groups of four samples."""
LEAST_SHIP_STEPS = 8
"""The least number of steps for a berthing that follows an earlier transition."""
NO_GUESS = Guess(np.zeros(0), 0.0, 0.0)
MORE_DEPENDENT = 2.0
"""A sample is solved in more steps if its path dependence (the error of taking a single step) is
over this many times that of the nominal sample."""


class TransitionEnd(NamedTuple):
    """The saved states and the rows of results of some samples after one transition.

    A transition is one phase of a staged analysis: a stage's changes, a ship's departure or the
    jacking of ties. The next one starts from these displacements and history variables.
    """

    states: StageStates
    results: Values
    points: int
    """The number of points that were written to the load-deflection curve, if one was asked for."""


_ENGINES = ModelCache[tuple[Transition, bool], "StagedEngine"]()


def staged_engine(
    model: Definition, case: str, sources: Sources, for_collapse: bool = False
) -> "StagedEngine":
    """Return the engine of a staged case, which is that of its last transition.

    The engine of each transition is cached in the model, and shared by all cases that follow it.
    """
    engine, kept = None, _ENGINES.of(model)
    for transition in transitions(model, case):
        if (key := (transition, for_collapse)) not in kept:
            kept[key] = StagedEngine(model, transition, engine, sources, for_collapse)
        engine = kept[key]
    assert engine is not None
    return engine


class StagedEngine(Engine):
    """Solves one transition of a staged analysis in increments, after all those before it.

    `earlier` is the engine of the previous transition. `transitions` lists the engines from the
    first up to this one.
    """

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
        self._tables: StageSetUp = build_stage(model, transition, state, for_collapse, needed)
        tables = SetUp(self._tables.discretisation, needed, np.zeros(0))
        reactions = Reactions(model, sources, users, own)
        super().__init__(model, transition.case, audited, tables, reactions, for_collapse)
        self.transitions: list[StagedEngine] = [*(earlier.transitions if earlier else ()), self]
        self._stages_not_reached, self._width = self.columns, self.columns + 2
        """`_stages_not_reached` is the result column that counts by how many transitions a
        collapsed sample fell short of this one. `_width` is the number of this transition's own
        columns."""
        self.columns = sum(x._width for x in self.transitions)
        self._named = slice(FIRST_OUTPUT, FIRST_OUTPUT + len(model.outputs))
        self._idle: list[StageStates] = []
        self._last: tuple[bytes, TransitionEnd] | None = None
        self._schedule, error = self._nominal_schedule()
        warnings = [*self.sample_warnings, *step_warnings(error)]
        judged = transition.kind == "change" and bool(judged_by(model, transition.case))
        self._warnings = TransitionWarnings(
            transition, warnings, self._width, self._stages_not_reached, judged
        )
        self.sample_warnings = list(staged_warnings([x._warnings for x in self.transitions]))

    @property
    def stages(self) -> list[StageColumns]:
        firsts = accumulate((x._width for x in reversed(self.transitions)), initial=0)
        return [
            StageColumns(x.case, first, x.discretisation.path_extremes)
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
        """Return negative margins for collapsed samples: the earlier the collapse, the lower.

        A sample that collapses in this last phase of the staged analysis gets between -2 and 0. One
        that collapses earlier gets less than -2, and 1 less for each further phase that it misses.
        """
        not_reached = columns[self._stages_not_reached]
        margins = np.where(not_reached > 0.0, -1.0 - not_reached, np.maximum(margins, -1.0))
        return super().at_collapse(margins, columns)

    def last_reached(self, row: Values) -> Engine:
        ended = (x for x in self.transitions[:-1] if x._end_of(row).results[0, STATUS] != CONVERGED)
        return next(ended, self)

    def structure_at(
        self, given: dict[str, float], pseudo_time: float, end: Structure
    ) -> Structure:
        return part_way(self._model, self.transition, self.with_reactions(given), pseudo_time)

    def solve_in(self, workspace: Workspace, rows: Values) -> Values:
        if len(rows) == 1:
            return self._solve_one(workspace, rows, self._start_of(rows)).results.copy()
        results, size = np.empty((len(rows), self.columns)), LANES * self._groups
        with ExitStack() as stack:
            workspaces = [stack.enter_context(x.workspace()) for x in self.transitions[:-1]]
            states = [stack.enter_context(borrowed(self._idle, self._new_buffer)) for _ in range(2)]
            chain = list(zip(self.transitions, [*workspaces, workspace], strict=True))
            for first in range(0, len(rows), size):
                chunk, reached = rows[first : first + size], None
                for index, (engine, own) in enumerate(chain):
                    kept = 0 if engine is self else engine._tables.state.size
                    after = states[index % 2]._replace(size=kept)
                    passing = not (engine is self or engine._warnings.judged)
                    schedule = engine._schedule._replace(passing=passing)
                    reached = engine._run(own, chunk, reached, after, schedule=schedule)
                assert reached is not None
                results[first : first + size] = reached.results
        return results

    def solve_in_full(
        self, workspace: Workspace, row: Values, system: System | None = None
    ) -> Values:
        system = with_full_state(system or self.discretisation.system)
        return self._solve_one(workspace, row, self._start_of(row), system).results.copy()

    def solve_extra(self, system: System, workspace: Workspace, row: Values) -> None:
        before, spare = self._start_of(row), np.empty((1, FIRST_OUTPUT + len(system.outputs) + 1))
        states = before.states if before else AT_REST, self._states(1)
        tables, inputs = (self._tables.inheritance, self._schedule), self._inputs(row)[0]
        solve_stage(with_full_state(system), workspace, tables, states, inputs, spare, NO_PLOT)

    def solve_nearby(self, rows: Values) -> Values:
        """Solve each row of parameters in full, for finite differences about the first row.

        A shifted row that collapses is marked as not converged.
        """
        results = self.solve(rows)
        results[1:][results[1:, STATUS] == COLLAPSED, STATUS] = NOT_CONVERGED
        return results

    def _follow(self, workspace: Workspace, row: Values, plot: Plot) -> tuple[Values, int]:
        reached = self._run(workspace, row, self._start_of(row), self._states(1), plot=plot)
        return reached.results, reached.points

    @cached_property
    def _groups(self) -> int:
        """The size of the chunks in which a batch is solved, in groups of four samples.

        A chunk goes through all construction stages before the next starts, so it is sized for its
        saved states to fit in the processor's cache.
        """
        size = max(x._tables.state.size for x in self.transitions)
        return int(np.clip(STATE_BYTES // (8 * LANES * size), 1, MOST_GROUPS))

    def _states(self, groups: int) -> StageStates:
        """Allocate room for the displacements and history variables that this phase hands on.

        There is room for `groups` groups of four samples (SIMD lanes).
        """
        return StageStates(LaneArray(groups * self._tables.state.size), self._tables.state.size)

    def _new_buffer(self) -> StageStates:
        """Allocate room for the states of one chunk of a batch, at the end of any transition."""
        return max(self.transitions, key=lambda x: x._tables.state.size)._states(self._groups)

    def _start_of(self, row: Values) -> TransitionEnd | None:
        """Return one sample's state at the start of this transition, solving the earlier ones.

        Return None if this is the first transition.
        """
        reached = None
        for engine in self.transitions[:-1]:
            reached = engine._end_of(row, reached)
        return reached

    def _end_of(self, row: Values, before: TransitionEnd | None = None) -> TransitionEnd:
        """Return one sample at the end of this transition, from the cache if it was solved last."""
        if (last := self._last) is not None and last[0] == row.tobytes():
            return last[1]
        with self.workspace() as workspace:
            return self._solve_one(workspace, row, before or self._start_of(row))

    def _solve_one(
        self,
        workspace: Workspace,
        row: Values,
        before: TransitionEnd | None,
        system: System | None = None,
    ) -> TransitionEnd:
        """Solve one sample through this phase of a staged analysis, starting from `before`.

        Its end state is returned, and cached so that later stages need not solve it again.
        """
        reached = self._run(workspace, row, before, self._states(1), system=system)
        self._last = row.tobytes(), reached
        return reached

    def _run(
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
        """Solve this transition for rows of parameters, from `before` (None at rest).

        The end states are written to `after`. A sample that failed in an earlier transition keeps
        its status and outputs from there.
        """
        own, system = np.zeros((len(rows), self._width)), system or self.discretisation.system
        tables = self._tables.inheritance, schedule or self._schedule
        states = before.states if before else AT_REST, after
        inputs, found = self._inputs(rows)
        count = solve_stage(system, workspace, tables, states, inputs, own, plot)
        self._append_berthings(own, found)
        if before is None or self.earlier is None:
            return TransitionEnd(after, own, count)
        lost = (before.results[:, STATUS] != CONVERGED) & (own[:, STATUS] != INVALID)
        if np.count_nonzero(lost):
            earlier, own[lost] = before.results[lost], 0.0
            own[lost, STATUS], own[lost, self._named] = earlier[:, STATUS], earlier[:, self._named]
            shortfall = np.maximum(1.0 - earlier[:, CARRIED], LEAST_SHORTFALL)
            not_reached = earlier[:, self.earlier._stages_not_reached]
            own[lost, self._stages_not_reached] = not_reached + shortfall
        return TransitionEnd(after, np.concatenate([own, before.results], axis=1), count)

    def _nominal_schedule(self) -> tuple[Schedule, float]:
        """Choose the load steps of this phase of a staged analysis, by a convergence study.

        The study is made at the nominal parameter values. Return the schedule of steps, and the
        relative error that they leave.
        """
        row, system, earlier = self.rows({}, 1), self.discretisation.system, self.earlier
        before, ship = self._start_of(row), len(system.berthing) > 0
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
                reached = self._run(workspace, row, before, self._states(1), schedule=schedule)
                results, moved = reached.results[0], workspace.u.values[:, 0].copy()
            tried[count] = schedule, results[self._width - 1]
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
        """Solve the berthing at the nominal parameters, and return it as a guess for other samples.

        From that guess they can try their own berthing in a single step. Return NO_GUESS, which has
        every sample solved in increments, if the nominal one fails or `refinement` is above 1.
        """
        with self.workspace() as workspace:
            end = self._run(workspace, row, before, self._states(1), schedule=schedule)
            results, free = end.results[0], self.discretisation.system.free
            moved = (workspace.u.values - workspace.start.values)[:free, 0]
        ship = self.nominal.case.berthing
        if results[STATUS] != CONVERGED or not ship or self._model.refinement > 1.0:
            return NO_GUESS
        return Guess(moved.copy(), float(results[FORCE]), float(ship.energy))
