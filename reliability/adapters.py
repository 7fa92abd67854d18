"""Adapters that let OpenTURNS, Pystra and Deltares' probabilistic-library call a limit state."""

import inspect
import pickle
import warnings
from collections.abc import Callable
from functools import lru_cache
from types import MethodType
from typing import Any

import numpy as np

from ..core.aliases import Values
from ..core.errors import ConvergenceError, needs_extra
from .base.space import ROUGH_STEP, SAMPLE_WARNINGS, Space

NO_ANSWER = -1.0
"""The negative margin passed to other libraries for a sample that could not be solved.

They would count NaN as safe, whereas this value counts as a failure.
"""


class Margin:
    """One limit state as a callable for other libraries: rows of samples in, safety margins out.

    A row holds the random parameters, or independent standard normal values if `standard` is true.
    """

    def __init__(self, space: Space, name: str, *, standard: bool) -> None:
        self.space, self.name, self.standard = space, name, standard
        self.names = [f"u_{x}" for x in space.names] if standard else list(space.names)

    def __call__(self, rows: Any) -> Values:
        rows = np.array(rows, dtype=float).reshape(-1, self.space.size)
        values = (
            self.space.physical(rows)
            if self.standard
            else dict(zip(self.names, rows.T, strict=True))
        )
        table = self.space.evaluate(values)
        margins = table[self.name]
        for sentence in table.get(SAMPLE_WARNINGS, ()):
            warnings.warn(sentence, stacklevel=2)  # With no count, so that Python shows it once.
        if unknown := int(np.isnan(margins).sum()):
            warnings.warn(
                f"{unknown} samples have no answer, and are passed on as failures.", stacklevel=2
            )
        return np.where(np.isnan(margins), NO_ANSWER, margins)

    def gradient(self, row: Any) -> Values:
        """Return the gradient of the safety margin with respect to the variables, at one sample.

        It uses the finite element engine's derivatives, or central differences for a plain Python
        function and after a collapse.
        """
        space, x, share = self.space, np.array(row, dtype=float).ravel(), 1e-6
        if self.standard:
            return space.slope(x, self.name)[1]
        try:
            if found := space.function.slopes(
                {**dict(zip(self.names, x.tolist(), strict=True)), **space.fixed}, self.name
            ):
                return found[1][: space.size]
        except ConvergenceError:
            share = 0.1 * ROUGH_STEP
        steps = np.diag(share * np.maximum(np.abs(x), 1e-3))
        return (self(x + steps) - self(x - steps)) / (2.0 * steps.diagonal())


def to_openturns(margin: Margin) -> Any:
    """Wrap a limit state as an `openturns.Function` that has a gradient and solves in batches."""
    with needs_extra("openturns"):
        import openturns

    function = openturns.PythonFunction(
        len(margin.names),
        1,
        func_sample=lambda x: margin(x)[:, None],
        gradient=lambda x: margin.gradient(x)[:, None],
    )
    function.setInputDescription(margin.names)
    function.setOutputDescription([margin.name])
    return function


def to_pystra(margin: Margin) -> Any:
    """Wrap a limit state as a `pystra.LimitState` with the arguments in `margin.names`."""
    with needs_extra("pystra"):
        import pystra

    return pystra.LimitState(
        lambda **x: margin(np.column_stack([x[name] for name in margin.names]))
    )


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> "_Deltares":
    return _Deltares(pickle.loads(packed))


class _Deltares:
    """A picklable owner of the limit-state method that Deltares' probabilistic-library calls.

    That library accepts only a function or a method, and pickles it for each parallel sample.
    """

    def __init__(self, margin: Margin) -> None:
        self.margin = margin
        self._packed: bytes | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        self._packed = self._packed or pickle.dumps(self.margin)
        return _unpacked, (self._packed,)  # So that a process compiles the model once.

    @property
    def model(self) -> MethodType:
        """The limit state as a bound method with one named argument for each random variable.

        Pickle finds the method again through this property, so both must be called `model`.
        """

        def model(owner: _Deltares, *values: float) -> float:
            return float(owner.margin(values)[0])

        names = [name.replace("[", "_").rstrip("]") for name in self.margin.names]
        vars(model)["__signature__"] = inspect.Signature(
            [
                inspect.Parameter(x, inspect.Parameter.POSITIONAL_OR_KEYWORD)
                for x in ("_owner_", *names)
            ]
        )
        return MethodType(model, self)


def to_deltares(margin: Margin) -> Callable[..., float]:
    """Wrap a limit state for `ReliabilityProject.model` in Deltares' probabilistic-library.

    The library reads the names of the variables from the signature of the returned callable.
    """
    return _Deltares(margin).model
