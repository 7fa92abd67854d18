"""Solve one sample so that its whole state can be read, and check that its mesh is fine enough."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.notices import Concern, Notice
from ...core.statuses import STATUSES
from ...solvers.samples.columns import FACTOR, STATUS
from ..analysis.attempts import Attempt
from ..analysis.engine import Engine
from ..audit.case_audit import audit_case
from ..input.stages import P_DELTA_FRACTION
from ..mesh.meshing import COARSE, coarse_mesh, mesh_span
from ..structure.structure import Structure
from .solution import Solution
from .statics import statics

UNBALANCED = 5e-3
"""The relative error in the statics check above which a second-order case gets a mesh warning."""


def full_solve(
    engine: Engine, structure: Structure, given: Mapping[str, float]
) -> tuple[Solution, Values]:
    """Solve one sample, and return (its whole state, its results as an array of one row).

    `given` has the parameter values. If an earlier stage collapses, the state is that stage's.
    """
    row = engine.rows(given, 1)
    last = engine.last_reached(row)
    with last.workspace() as workspace:
        own = last.solve_in_full(workspace, row)
        if not (others := engine.fallbacks(own)):
            reached = last.structure_at(dict(given), float(own[0, FACTOR]), structure)
            solution = Solution(last, reached, workspace, row, own[0])
            return solution, own if last is engine else engine.solve(row)
    return full_solve(others[0][1], structure, given)


class SolvedAttempt(NamedTuple):
    """The results of one sample in one of the analyses (attempts) that were made of it.

    A sample is first solved in the quickest way that its case allows. If that is too crude, further
    attempts add soil with memory of its loading, second-order (P-delta) effects or a finer mesh.
    `attempt` is the analysis used, `values` the parameter values, and `row` the solver's row of
    results. `solution` has the displacements and forces, or is None in a model with no structure.
    """

    attempt: Attempt
    values: dict[str, float]
    row: list[float]
    solution: Solution | None


class AttemptLog:
    """A solver for one sample that keeps the whole state of every attempt made on it.

    A sample is attempted again if it needs soil with memory, second order or a finer mesh.
    """

    def __init__(self) -> None:
        self._solved: list[SolvedAttempt] = []

    def solve(self, attempt: Attempt, given: Mapping[str, Any], count: int) -> Values:
        """Solve one sample in the analysis `attempt`, and keep its whole state in this log.

        `given` has the parameter values by name, and `count` must be 1. Return the solver's results
        as an array of one row, so that this method can stand in for `Attempt.solve`.
        """
        values, solution = {name: np.asarray(x).item() for name, x in given.items()}, None
        if attempt.engine is None:
            results = attempt.solve(values, count)
        else:
            structure = audit_case(attempt.model, attempt.case, values)[0]
            solution, results = full_solve(attempt.engine, structure, values)
        self._solved.append(SolvedAttempt(attempt, values, results[0].tolist(), solution))
        return results

    def last(self, status: str) -> SolvedAttempt:
        """Return the last logged analysis of the sample that ended with the given `status`.

        With the sample's final status, such as "converged", it is the one whose results are
        reported.
        """
        return [x for x in self._solved if x.row[STATUS] == STATUSES.index(status)][-1]

    def first_order(self) -> Solution | None:
        """Return the last solution before the sample was solved again in second order."""
        return [x for x in self._solved if P_DELTA_FRACTION not in x.values][-1].solution


def mesh_warnings(solution: Solution, converged: bool, nominal: bool) -> Iterator[Notice]:
    """Yield warnings where the mesh is too coarse for a solved sample.

    The signs are an error in the second-order statics check, or a pile that these parameter values
    would mesh more finely. `nominal` says that the values are those the mesh was made for.
    """
    structure = solution.structure
    second_order = structure.case.second_order and converged
    if second_order and (error := statics(solution)["error"]) > UNBALANCED:
        yield Notice(
            f"the statics check is off by {error:.1%}. Raise `refinement`.", Concern.INACCURATE
        )
    distinct = {structure.members[name][0].properties: name for name in structure.model.piles}
    for properties, name in () if nominal else distinct.items():
        made = solution.discretisation.span_meshes[name][0].elements
        if (wanted := mesh_span(properties, structure).elements / made) > COARSE:
            yield Notice(
                f"{coarse_mesh(name)} Put them in the file, or set refinement = "
                f"{np.ceil(wanted * structure.model.refinement):g}.",
                Concern.INACCURATE,
                f"piles.{name}",
            )
