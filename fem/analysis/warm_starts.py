"""Newton's initial guess for a case: the nominal solution, with predictors fitted on demand."""

from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np

from ...core.aliases import Values
from ...core.simd.arrays import Rows
from ...core.simd.lanes import LANES
from ...core.statuses import CONVERGED
from ...reliability.variables.parameters import Parameters
from ...solvers.samples.columns import FORCE, STATUS
from ...solvers.samples.warm_start import WarmStart
from ...solvers.system import OutputRow, System
from ...solvers.workspace import LOAD_SCALE, SHIP_SCALE, Workspace
from .predictors import NO_CHANGE, PredictorFit


class WarmStarts:
    """Provides one engine's initial guesses for Newton, based on its nominal solution.

    `nominal` is the nominal row of parameters and the ship's energy [kNm], or None for no ship.
    `run` solves rows of parameters, and `workspace` lends the memory for that.
    """

    def __init__(
        self,
        system: System,
        parameters: Parameters,
        nominal: tuple[Values, float | None],
        run: Callable[..., tuple[Values, int]],
        workspace: Callable[[], AbstractContextManager[Workspace]],
    ) -> None:
        (row, self._energy), self._run, self._workspace = nominal, run, workspace
        self._bare = system._replace(
            outputs=Rows(OutputRow, []),
            named_outputs=0,
            searched_outputs=0,
            reactions_on_path=False,
            recovered=Rows(int, []),
        )
        self._fit = PredictorFit(parameters, row[0], system.free)
        self._predicting: WarmStart | None = None
        # The outputs affect the steps of a berthing only, so other cases are solved without them.
        self.nominal = self._solved(self._bare if self._energy is None else system, row)

    def of(self, rows: Values) -> WarmStart:
        """Return Newton's initial guess for rows of parameters.

        It is the nominal solution, plus quadratics in the random parameters that are fitted when
        first needed. They add nothing at the nominal values, so no result depends on when they were
        fitted.
        """
        if self._predicting is None and self._fit.moves_any(rows):
            with np.errstate(all="ignore"):
                loaded, berthed = self._fit.predictors(self._on_trial)
            self._predicting = self.nominal._replace(loaded_change=loaded, berthed_change=berthed)
        return self._predicting or self.nominal

    def _parts(self, workspace: Workspace) -> Values:
        """Return the displacements from the loads and those that the ship adds, in a workspace.

        The shape is (4 lanes, 2, free degrees of freedom).
        """
        final, origin = (x.values[: self._bare.free].T for x in (workspace.u, workspace.start))
        loaded = final if self._energy is None else origin
        return np.stack([loaded, final - loaded], axis=1)

    def _solved(self, system: System, row: Values) -> WarmStart:
        """Solve the nominal `row` from rest and return it as a warm start, or zeros if it fails."""
        rest = np.zeros(system.free)
        cold = WarmStart(rest, 0.0, rest, 0.0, 0.0, NO_CHANGE, NO_CHANGE)
        with self._workspace() as workspace:
            results = self._run(system, workspace, row, start=cold)[0][0]
            loaded, berthed = self._parts(workspace)[0].copy()
            work_done = float(np.sum(workspace.loads.values[: system.free, 0] * loaded))
        if results[STATUS] != CONVERGED:
            return cold
        force, energy = float(results[FORCE]), self._energy or 0.0
        return WarmStart(loaded, work_done, berthed, force, energy, NO_CHANGE, NO_CHANGE)

    def _on_trial(self, rows: Values) -> Values:
        """Solve the samples to which Newton's initial guess is fitted, and return displacements.

        The shape is (rows, 2, unknowns): those from the loads, and those that the ship adds. Each
        is divided by the factor by which the solver scales the guess to that sample's loads or
        ship. A row that Newton does not solve directly holds NaN.
        """
        start, found = self.nominal._replace(on_trial=True), []
        with self._workspace() as workspace:
            for some in np.split(rows, range(LANES, len(rows), LANES)):
                results = self._run(self._bare, workspace, some, start=start)[0]
                scales = workspace.factors.values[[LOAD_SCALE, SHIP_SCALE]].T[..., None]
                found.append((self._parts(workspace) / scales)[: len(some)])
                found[-1][results[:, STATUS] != CONVERGED] = np.nan
        return np.concatenate(found)
