"""Systems of limit states: fault trees, and their failure probability with linearised margins."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...core.aliases import Values
from ...core.errors import ModelError, unknown
from ...core.input.schema import Table

POINTS = 2**12
MOST_TERMS = 2000
SWEEPS = 200


class Gate(Table):
    """A gate of a fault tree, whose inputs `of` are limit states or other systems.

    It fails if any input fails (`or`: a series system), if all do (`and`: a parallel system), or if
    at least `k` do (`vote`).
    """

    gate: Literal["or", "and", "vote"]
    of: Annotated[tuple[str, ...], Field(min_length=1)]
    k: int | None = None

    @model_validator(mode="after")
    def _has_its_count(self) -> Self:
        if (self.gate == "vote") != (self.k is not None) or not 1 <= self.needed <= len(self.of):
            raise ModelError("`k` goes with a vote only, and is from 1 to the number of inputs.")
        return self

    @property
    def needed(self) -> int:
        """The number of inputs that must fail for the gate to fail."""
        return {"or": 1, "and": len(self.of)}.get(self.gate, self.k or 0)


class Trees:
    """The fault trees of a model: gates on limit states and on other gates, in dependency order."""

    def __init__(self, gates: Mapping[str, Gate], limit_states: Sequence[str]) -> None:
        known = [*limit_states, *gates]
        for name, gate in gates.items():
            for other in (x for x in gate.of if x not in known):
                problem = f"systems.{name}: there is no limit state or system {other!r}."
                raise ModelError(unknown(problem, other, known, f"systems.{name}"))
        try:
            order = TopologicalSorter({name: x.of for name, x in gates.items()}).static_order()
            self.gates = {name: gates[name] for name in order if name in gates}
        except CycleError as error:
            raise ModelError(f"systems are circular: {' -> '.join(error.args[1])}.") from None
        self.leaves = {name: [name] for name in limit_states}
        """For each limit state or system, the names of the limit states that it depends on."""
        self.series = set(limit_states)
        """The names of the series systems, which fail as soon as any of their limit states does. A
        single limit state counts as one."""
        for name, gate in self.gates.items():
            self.leaves[name] = list(dict.fromkeys(x for k in gate.of for x in self.leaves[k]))
            if gate.needed == 1 and self.series.issuperset(gate.of):
                self.series.add(name)

    def margins(self, values: Mapping[str, Values]) -> dict[str, Values]:
        """Return the safety margins `values`, and those of all gates that follow from them.

        A gate that fails with k inputs has the k-th smallest of their margins, or NaN if any is
        NaN.
        """
        found = dict(values)
        for name, gate in self.gates.items():
            if all(part in found for part in gate.of):
                inputs = np.array([found[part] for part in gate.of])
                ordered = np.sort(inputs, axis=0)[gate.needed - 1]
                found[name] = np.where(np.isnan(inputs).any(axis=0), np.nan, ordered)
        return found


def nearest_beyond(normals: Values, distances: Values) -> Values:
    """Return the point u nearest to the origin with normal . u >= distance for every plane.

    This quadratic programme is solved by the method of Hildreth (1957). `normals` has the shape
    (..., planes, variables) and `distances` (..., planes); leading axes are separate problems. If
    no such point exists, the result violates some constraint.
    """
    gram = normals @ normals.swapaxes(-1, -2)
    lengths = np.maximum(np.diagonal(gram, axis1=-2, axis2=-1), 1e-12)
    forces: Values = np.zeros_like(distances + lengths)
    for _ in range(SWEEPS):
        before = forces.copy()
        for i in range(forces.shape[-1]):
            missed = distances[..., i] - (gram[..., i, :] * forces).sum(axis=-1)
            forces[..., i] = np.maximum(forces[..., i] + missed / lengths[..., i], 0.0)
        if np.all(np.abs(forces - before) * lengths < 1e-4):
            break
    return np.asarray((forces[..., None, :] @ normals)[..., 0, :])


@lru_cache(maxsize=8)
def _sobol_points(size: int) -> Values:
    from scipy import stats

    return stats.qmc.Sobol(size, seed=0).random(POINTS)


def all_beyond(normals: Values, distances: Values) -> float:
    """Return P(normal . u > distance for every plane) for a standard normal vector u.

    This is the failure probability of a parallel system of linear limit states, by the method of
    Genz (1992) on Sobol points. `normals` holds unit vectors, shape (planes, variables).
    """
    from scipy import special

    order = np.argsort(-distances)
    normals, distances = normals[order], distances[order]
    if len(distances) == 1:
        return float(special.ndtr(-distances[0]))
    lower = np.linalg.cholesky(normals @ normals.T + 1e-10 * np.eye(len(normals)))
    shares = _sobol_points(len(normals))
    drawn, probability = np.zeros_like(shares), np.ones(POINTS)
    for i, distance in enumerate(distances):
        tail = special.ndtr((drawn[:, :i] @ lower[i, :i] - distance) / lower[i, i])
        drawn[:, i] = -special.ndtri(np.clip(tail * shares[:, i], 1e-300, 1.0 - 1e-16))
        probability *= tail
    return float(probability.mean())


def plane_system(normals: Values, distances: Values, fails: Callable[[Values], bool]) -> float:
    """Return the failure probability of a system of linear limit states in standard normal space.

    Limit state i fails where normals[i] . u > distances[i]. `fails` says whether the system fails,
    given 1 for each failed limit state and 0 for each other. The result is a sum over disjoint
    combinations of those states.
    """
    order = np.argsort(distances)

    def failing(states: list[int]) -> Iterator[list[int]]:
        def with_rest(state: int) -> bool:
            return fails(np.array(states + [state] * (len(order) - len(states)))[np.argsort(order)])

        if with_rest(0):
            yield states
        elif with_rest(1):
            yield from failing([*states, 1])
            yield from failing([*states, 0])

    total = 0.0
    for count, states in enumerate(failing([])):
        if count == MOST_TERMS:
            raise ModelError(
                "this fault tree has too many ways to fail for FORM. Use a sampling method."
            )
        signs, chosen = 2.0 * np.array(states) - 1.0, order[: len(states)]
        total += all_beyond(signs[:, None] * normals[chosen], signs * distances[chosen])
    return total


def ditlevsen_bounds(normals: Values, distances: Values) -> tuple[float, float]:
    """Return Ditlevsen's (1979) lower and upper bound on a series system's failure probability.

    Limit state i fails where normals[i] . u > distances[i], for a standard normal vector u.
    """
    order = np.argsort(distances).tolist()
    lower = upper = 0.0
    for count, i in enumerate(order):
        alone = all_beyond(normals[[i]], distances[[i]])
        pairs = [all_beyond(normals[[i, j]], distances[[i, j]]) for j in order[:count]]
        lower, upper = lower + max(alone - sum(pairs), 0.0), upper + alone - max(pairs, default=0.0)
    return lower, min(upper, 1.0)
