"""`Problem`, the entry point for reliability analysis: random parameters and their limit states."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core.aliases import Values
from ..core.errors import ConvergenceError, ModelError, unknown
from . import adapters
from .analysis import Analysis
from .base.options import Options
from .base.space import SAMPLE_WARNINGS, ModelFunction, PlainFunction, Space
from .base.summary import Reliability
from .defaults import APPROXIMATIONS, DEFAULT_SEED, with_defaults
from .design import solve_for_targets, warn_if_imprecise
from .periods import period_of
from .runs.store import stored_header
from .updating.model_at_time import EvidenceModel, PlainEvidenceModel
from .updating.notes import override_warnings
from .variables.angles import Angles
from .variables.evidence import check_evidence
from .variables.parameters import Parameters
from .variables.readings_file import names_a_file, with_readings
from .variables.tables import RandomTables


def _with_files(function: Callable[..., Any], tables: dict[str, Any]) -> dict[str, Any]:
    """Return a `Problem`'s keyword arguments `tables`, with its files of measurements read in.

    Where an observation under `evidence` gives a file name as its `readings`, the file's rows
    replace that name. The limit-state `function` tells which results a column may be named after.
    """
    if not names_a_file(evidence := tables.get("evidence", {})):
        return tables
    parameters = Parameters(RandomTables(**tables | {"evidence": {}}).parameters)
    results, notes = PlainFunction(function, parameters, ()).limit_states, list[str]()
    evidence = with_readings(evidence, Path(), parameters.names, results, notes)
    for text in notes:
        warnings.warn(text, stacklevel=3)
    return tables | {"evidence": evidence}


class Problem:
    """A reliability problem: random parameters, and limit states that depend on them.

    Get one from `Model.problem`, or pass a Python function that takes arrays named after the
    parameters and returns safety margins, negative for failure. The keyword arguments are the
    tables of a model file: `parameters`, `correlations`, `systems`, `events`, `years`, `targets`
    and `evidence`.
    """

    _asked: Sequence[str] | None = None
    """The limit states and systems that are estimated by default. None stands for all of them."""
    _resumed: Callable[[Path, Mapping[str, float]], "Problem"] | None = None
    """A callback for resuming a stored run. Given the run's folder and the fixed parameters, it
    returns the problem for that run's load cases. It is None for a plain Python function."""

    def __init__(self, function: Callable[..., Any], **tables: Any) -> None:
        self._tables = RandomTables(**_with_files(function, tables))
        angles = Angles(self._tables, Parameters(self._tables.parameters))
        angles.settle(self._tables)
        self._parameters = Parameters(self._tables.parameters)
        plain = PlainFunction(function, self._parameters, angles.warnings)
        self._function: ModelFunction = plain
        self._evidence_model: EvidenceModel = PlainEvidenceModel(plain)
        check_evidence(self._tables.evidence, self._parameters, plain.limit_states)
        for name in (k for k, x in self._tables.evidence.items() if x.case is not None):
            raise ModelError(f"evidence.{name}.case: a function has no cases. Leave it out.")

    @classmethod
    def _of(
        cls,
        function: ModelFunction,
        evidence_model: EvidenceModel,
        tables: RandomTables,
        parameters: Parameters,
        asked: Sequence[str] | None = None,
    ) -> "Problem":
        problem = cls.__new__(cls)
        problem._asked, problem._evidence_model = asked, evidence_model
        problem._function, problem._tables = function, tables
        problem._parameters = Parameters(parameters.given)
        return problem

    def _space(self, fixed: Mapping[str, float] | None = None) -> Space:
        tables = self._tables
        space = Space(
            self._function, self._parameters, tables.correlations, tables.systems, fixed or {}
        )
        if not space.size:
            raise ModelError("no parameter is random. Give at least one a distribution.")
        return space

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the random parameters, in the order that the adapters use."""
        return self._space().names

    def _names(self, space: Space, wanted: str | Sequence[str] | None) -> list[str]:
        known = list(space.trees.leaves)
        if not known:
            raise ModelError("there is no limit state. Add a table [limit_states].")
        if wanted is None:
            wanted = self._asked or known
        names = [wanted] if isinstance(wanted, str) else list(wanted)
        for name in (x for x in names if x not in known):
            raise ModelError(unknown(f"there is no limit state {name!r}.", name, known))
        return names

    def _refuse_evidence(self, what: str) -> None:
        if self._tables.evidence:
            raise ModelError(
                f"{what} cannot take the evidence into account. Use `solve`, or leave the evidence "
                "out, as by model.replace(evidence={})."
            )

    def solve(
        self,
        method: str | None = None,
        *,
        limit_states: str | Sequence[str] | None = None,
        parameters: Mapping[str, Any] | None = None,
        events: float | None = None,
        years: int | None = None,
        **options: Any,
    ) -> Reliability:
        """Estimate the failure probability of each limit state and system, and judge its target.

        `method` is form, sorm, mc, sobol, importance or subset. The default is importance sampling
        with a fixed seed, until the coefficient of variation is 5 %. `parameters` holds some
        parameters at given values, and `events` and `years` replace the model's reference period.

        The options are `samples`, `seed`, `target_cov`, `workers`, `store`, `solve_again`,
        `scheduler` and `progress`. A stored run resumes with its own cases, method and options,
        unless the caller names others.
        """
        held, given = self._parameters.single(parameters), Options(**options)
        stored, problem = stored_header(None if method in APPROXIMATIONS else given.store), self
        if stored and given.store and self._resumed:
            problem = self._resumed(Path(given.store), held)
        method, settings = with_defaults(method, given, stored)
        analysis = problem._analysis(held, events, years, self._tables.targets, settings.workers)
        names = problem._names(analysis.space, limit_states)
        in_store = [x for x in stored.get("limit_states", ()) if x in analysis.space.trees.leaves]
        if in_store and limit_states is None:
            names = [*in_store, *(x for x in names if x not in in_store and analysis.withholds(x))]
        found = analysis.estimated(method, names, settings, in_store)
        return analysis.judged(found, settings.workers)

    def _analysis(
        self,
        held: Mapping[str, float],
        events: float | None,
        years: int | None,
        targets: Mapping[str, float],
        workers: int | None,
    ) -> Analysis:
        space = self._space(held)
        space.workers = workers
        if isinstance(self._function, PlainFunction):
            for name in (x for x in targets if x not in space.trees.leaves):
                problem = f"targets: there is no limit state {name!r}."
                raise ModelError(unknown(problem, name, space.trees.leaves))
        period, nominal = period_of(self._tables, space, events, years), self._parameters.scope({})
        return Analysis(space, self._tables, self._evidence_model, period, targets, nominal)

    def design(
        self,
        parameter: str,
        bounds: tuple[float, float],
        targets: Mapping[str, float] | None = None,
        method: str | None = None,
        **options: Any,
    ) -> tuple[float, Reliability]:
        """Find the value of `parameter` within `bounds` at which all target indices are just met.

        Return (that value, the reliability results there). All trials use the same random numbers.
        `targets` maps limit states to indices, and is by default the model's. `method` and the
        options are as for `solve`.
        """
        goals = self._tables.targets if targets is None else targets
        if not (isinstance(goals, Mapping) and goals):
            raise ModelError('targets are indices by limit state, as in {"strength": 3.8}.')
        events, years = options.pop("events", None), options.pop("years", None)
        seed = {} if method in APPROXIMATIONS else {"seed": DEFAULT_SEED}
        chosen, settings = with_defaults(method, Options(**seed | options), {})

        def analysis(value: float) -> Analysis:
            held = self._parameters.single({parameter: value})
            found = self._analysis(held, events, years, goals, settings.workers)
            return replace(found, targets_follow_period=targets is not None)

        def estimate(value: float) -> Reliability:
            trial = analysis(value)
            return trial.estimated(chosen, self._names(trial.space, list(goals)), settings)

        value, found = solve_for_targets(estimate, parameter, bounds, goals)
        final = analysis(value)
        if final.tables.evidence:
            for text in override_warnings(final.joint, final.nominal):
                warnings.warn(text, stacklevel=2)
        estimates = {k: warn_if_imprecise(x, goals[k]) for k, x in found.limit_states.items()}
        return value, final.judged(replace(found, limit_states=estimates), settings.workers)

    def calibrate(
        self,
        start: Mapping[str, float],
        statistics: Callable[[dict[str, Values]], Sequence[float]],
        measured: Sequence[float],
        *,
        parameters: Mapping[str, Any] | None = None,
        samples: int = 4000,
        seed: int = 0,
    ) -> dict[str, float]:
        """Fit parameters, such as a distribution's mean, so that simulation matches measurements.

        `start` has the first guess for each parameter to fit. `statistics` takes a table of samples
        and results, and returns the values to compare with `measured`. The relative misfit is
        minimised by least squares, with the same random numbers in every trial so that it is
        smooth. Return the fitted values by name.
        """
        from scipy.optimize import least_squares

        self._refuse_evidence("calibrate")
        first, held = self._parameters.single(start), self._parameters.single(parameters)
        if len(measured) < len(first):
            raise ModelError(f"{len(first)} unknowns need at least as many measured values.")
        sizes = np.array([abs(x) or 1.0 for x in first.values()])
        goal = np.array(measured, dtype=float)
        u = np.random.default_rng(seed).standard_normal((samples, self._space(held | first).size))

        def misfit(x: Values) -> Values:
            try:
                space = self._space(held | dict(zip(first, (x * sizes).tolist(), strict=True)))
            except ModelError:
                return np.full(len(goal), np.nan)  # The optimiser steps back.
            values = space.physical(u)
            table = space.parameters.gathered(values) | space.evaluate(values)
            table.pop(SAMPLE_WARNINGS, None)
            try:
                found = np.array(statistics(table))
            except KeyError as error:
                if not space.function.cases:
                    raise
                raise ModelError(
                    f"there is no column {error}: a problem of several cases has only their "
                    "margins. Name the case that was measured, as in model.problem(case)."
                ) from None
            return (found - goal) / np.where(goal == 0.0, 1.0, np.abs(goal))

        x = np.array(list(first.values())) / sizes
        if not np.all(np.isfinite(misfit(x))):
            raise ModelError(
                "the statistics are not finite at the start. Leave out rows that hold NaN."
            )
        fit = least_squares(misfit, x, diff_step=0.01, xtol=1e-5)
        if not fit.success or np.linalg.matrix_rank(fit.jac) < len(x):
            raise ConvergenceError(
                "the statistics do not determine these parameters. Measure others too."
            )
        return dict(zip(first, (fit.x * sizes).tolist(), strict=True))

    def _margin(self, limit_state: str | None, standard: bool) -> adapters.Margin:
        self._refuse_evidence("another library")
        space = self._space()
        return adapters.Margin(space, self._names(space, limit_state)[0], standard=standard)

    def to_openturns(self, limit_state: str | None = None, *, standard: bool = False) -> Any:
        """Return a limit state as an OpenTURNS function of the random parameters in `variables`.

        With `standard`, it takes independent standard normal values instead.
        """
        return adapters.to_openturns(self._margin(limit_state, standard))

    def to_pystra(self, limit_state: str | None = None, *, standard: bool = False) -> Any:
        """Return a limit state as a `pystra.LimitState` of the random parameters in `variables`.

        With `standard`, it takes independent standard normal values instead.
        """
        return adapters.to_pystra(self._margin(limit_state, standard))

    def to_deltares(self, limit_state: str | None = None, *, standard: bool = False) -> Any:
        """Return a limit state as a model function for Deltares' probabilistic-library.

        It takes the random parameters, or with `standard`, independent standard normal values.
        """
        return adapters.to_deltares(self._margin(limit_state, standard))
