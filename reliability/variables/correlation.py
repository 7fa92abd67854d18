"""Correlation between random parameters, by the Nataf model."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import Field

from ...core.aliases import Values
from ...core.errors import ModelError, unknown
from ...core.input.audit import Audit
from ...core.input.schema import Number, Rule, Table
from .distributions import Distribution
from .fields import FieldFactors
from .parameters import Parameters

NODES, TERMS = 150, 70
"""The number of Gauss-Hermite points, and the highest degree of the Hermite series, with which the
Nataf correlations are computed."""
GRID = np.linspace(-1.0, 1.0, 8001)


class Correlation(Table):
    """A Pearson correlation coefficient, `value`, for every pair of the parameters in `between`."""

    between: Annotated[tuple[str, ...], Field(min_length=2)]
    value: Annotated[
        Number,
        Rule(lambda x: abs(x) < 1.0, "between -1 and 1; for full correlation, use an expression"),
    ]


@cache
def _quadrature() -> tuple[Values, Values]:
    """Return the Gauss-Hermite nodes, and the orthonormal Hermite polynomials times the weights.

    The second array has the shape (TERMS + 1, NODES).
    """
    nodes, weights = np.polynomial.hermite_e.hermegauss(NODES)
    rows = [np.ones(NODES), nodes]
    for k in range(1, TERMS):
        rows.append((nodes * rows[k] - np.sqrt(k) * rows[k - 1]) / np.sqrt(k + 1.0))
    return nodes, np.array(rows) * weights / weights.sum()


def _expansion(variable: Distribution) -> Values:
    """Return the Hermite series coefficients of a variable, scaled to zero mean and unit variance.

    The series gives the variable as a function of its underlying standard normal variable.
    """
    nodes, weighted = _quadrature()
    values = np.nan_to_num(variable.at(nodes), posinf=0.0, neginf=0.0)
    centred = values - weighted[0] @ values
    return weighted @ centred / max(np.sqrt(weighted[0] @ centred**2), 1e-300)


def _in_normal_space(wanted: Values, a: Distribution, b: Distribution, pair: str) -> Values:
    """Return the standard normal correlations that give `a` and `b` the `wanted` ones (Nataf).

    Raise ModelError, with `pair` as the subject, if the distributions cannot attain them.
    """
    series = _expansion(a) * _expansion(b)
    if not series.any():  # One of the two does not vary.
        return 0.0 * wanted
    reached = np.polynomial.polynomial.polyval(GRID, series)
    if (
        wanted.min() < reached[0] - 1e-3
        or wanted.max() > reached[-1] + 1e-3
        or (wanted.size == 1 and not reached[0] < wanted < reached[-1])
    ):
        raise ModelError(
            f"{pair} cannot have a correlation of {wanted.flat[np.abs(wanted).argmax()]:g}. "
            f"Their distributions attain {reached[0]:.3g} to {reached[-1]:.3g}."
        )
    return np.interp(wanted, reached, GRID)


def _correlate_in_plan(
    vectors: Sequence[tuple[FieldFactors, list[str]]], index: Mapping[str, int], matrix: Values
) -> None:
    """Write the correlations of one random field at several places in plan into `matrix`.

    `vectors` has, for each place, its distribution and the names of its cells in depth, and `index`
    gives the row of each name. The correlation in standard normal space is separable: the product
    of that in depth and that in plan.
    """
    own, places = vectors[0][0], np.array([x.plan for x, _ in vectors])
    depths = own.spacing * np.arange(own.size or 1)
    apart = np.abs(depths[:, None] - depths), np.hypot(*(places[:, None] - places).T)
    lengths = own.correlation_length, own.horizontal_length
    down, across = (
        _in_normal_space(np.exp(-x / length), own, own, f"the cells of {own.field}")
        for x, length in zip(apart, lengths, strict=True)
    )
    eigenvalues, modes = np.linalg.eigh(across)  # Piles with one head would make it singular.
    across = (modes * np.maximum(eigenvalues, 1e-6)) @ modes.T
    across /= np.sqrt(np.outer(np.diag(across), np.diag(across)))
    names = [name for _, parts in vectors for name in parts]
    kept, rows = zip(*((i, index[x]) for i, x in enumerate(names) if x in index), strict=True)
    matrix[np.ix_(rows, rows)] = np.kron(across, down)[np.ix_(kept, kept)]


def nataf_factor(
    parameters: Parameters, correlations: Sequence[Correlation], scope: Mapping[str, float]
) -> Values | None:
    """Return the Cholesky factor L of the Nataf correlation matrix; None if nothing is correlated.

    L u turns independent standard normals u into correlated ones, in the order of
    `parameters.random`. It covers the given `correlations`, and the correlation lengths of vectors
    and random fields. `scope` holds the parameter values for evaluating expressions.
    """
    audit, index = Audit(), {name: i for i, name in enumerate(parameters.random)}
    if not correlations and all(
        parameters.definitions[x].correlation_length is None for x in index
    ):
        return None
    matrix = np.eye(len(index))

    def variable(name: str) -> Distribution:
        return parameters.definitions[name].resolved(scope, audit, f"parameters.{name}")

    for name, parts in parameters.vectors.items():
        kept = [i for i, part in enumerate(parts) if part in index]
        if len(kept) > 1 and (own := variable(parts[kept[0]])).correlation_length is not None:
            places = np.array(own.positions or own.spacing * np.arange(len(parts)))[kept]
            apart = np.abs(places[:, None] - places) / own.correlation_length
            block = slice(index[parts[kept[0]]], index[parts[kept[-1]]] + 1)
            matrix[block, block] = _in_normal_space(
                np.exp(-apart), own, own, f"the components of {name}"
            )
    np.fill_diagonal(matrix, 1.0)
    fields: dict[str, list[tuple[FieldFactors, list[str]]]] = {}
    for parts in parameters.vectors.values():
        first = next((x for x in parts if x in index), None)
        if first and isinstance(own := variable(first), FieldFactors):
            fields.setdefault(own.field, []).append((own, parts))
    for vectors in (x for x in fields.values() if len(x) > 1):
        _correlate_in_plan(vectors, index, matrix)
    for i, given in enumerate(correlations):
        value = given.resolved(scope, audit, f"correlations[{i}]").value
        for name in (x for x in given.between if x not in parameters.declared_random):
            audit.refuse(
                unknown(f"correlations[{i}]: {name!r} is not a random parameter.", name, index),
                f"correlations[{i}]",
            )
        audit.stop_on_errors()
        for a, b in combinations((x for x in given.between if x in index), 2):
            pair = f"correlations[{i}]: {a} and {b}"
            if matrix[index[a], index[b]]:
                raise ModelError(f"{pair} are already correlated. Give each pair once.")
            if variable(a).per_event != variable(b).per_event:
                raise ModelError(f"{pair} must both be drawn per event, or neither.")
            found = _in_normal_space(np.array(value), variable(a), variable(b), pair)
            matrix[index[a], index[b]] = matrix[index[b], index[a]] = found
    if np.count_nonzero(matrix) == len(index):
        return None
    try:
        return np.asarray(np.linalg.cholesky(matrix), dtype=float)
    except np.linalg.LinAlgError:
        worst = np.abs(np.linalg.eigh(matrix)[1][:, 0])
        names = ", ".join(
            name for name, x in zip(index, worst, strict=True) if x > 0.05 * worst.max()
        )
        raise ModelError(
            f"the correlations of {names} contradict each other: after the Nataf step their "
            "matrix is not positive definite. Make them weaker."
        ) from None
