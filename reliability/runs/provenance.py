"""Hashes that identify the model of a stored run, so that it is not resumed with another model."""

import hashlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.space import SAMPLE_WARNINGS, PlainFunction, Space

REVISION = 2
"""The revision number written to stored runs. It rises with each release that changes results. A
stored run that records no revision counts as revision 0."""


def _hashed(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def identity_of(fingerprint: str, variables: Sequence[str], held: Mapping[str, float]) -> str:
    """Hash a model function's fingerprint, its random variables' names and its fixed parameters."""
    return _hashed(fingerprint, tuple(variables), sorted(held.items()))


class Provenance(NamedTuple):
    """Hashes and facts that describe the current problem, to compare with those of a stored run."""

    identity: str
    """A hash of the model function, the names of its random variables and its fixed parameters."""
    probes: str
    """A hash of the limit states' values at four fixed test points. It reveals a change to the
    model that the hash of its definition misses."""
    model: str
    """A hash of the problem's definition and of its safety margins at four fixed test points.

    It tells whether a stored run belongs to this model. The oldest stored runs (revision 0) have no
    other hash.
    """
    columns: list[str]
    variables: int
    is_model: bool
    """Whether the problem comes from a model, whose identity hash covers all of the input. The hash
    of a plain Python function does not."""
    depends_on_release: bool
    """Whether the values may change between releases, because jettyfem solves a structure or
    inverts a truncated distribution for them. Plain formulas give the same values in every
    release."""

    @classmethod
    def of(cls, space: Space, names: Sequence[str]) -> "Provenance":
        """Build a problem's provenance, by evaluating the limit states `names` at four points."""
        table = space.table(np.cos(np.arange(4 * space.size)).reshape(4, -1))
        values = [f"{x:.4e}" for name in names for x in table[name]]
        function, held = space.function, sorted(space.fixed.items())
        is_cut = any(space.parameters.definitions[name]._is_truncated for name in space.names)
        return cls(
            identity_of(function.fingerprint, space.names, space.fixed),
            _hashed(values),
            _hashed(function.fingerprint, space.names, held, values),
            [name for name in table if name not in ("status", "load_factor", SAMPLE_WARNINGS)],
            space.size,
            not isinstance(function, PlainFunction),
            bool(function.case or function.cases or is_cut),
        )
