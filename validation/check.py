"""The data types of validation: a case, its comparisons with known answers, plots and tables."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

Kind = Literal["exact", "another program", "a paper", "measurement"]


class Check(NamedTuple):
    """A comparison of a computed `value` with a `reference` value, within a relative `tolerance`.

    The error is relative to `scale` if that is given, and otherwise to the reference.
    """

    quantity: str
    reference: float
    value: float
    tolerance: float
    scale: float | None = None

    @property
    def error(self) -> float:
        """The signed error, value - reference, relative to `scale` or else to the reference."""
        return float((self.value - self.reference) / abs(self.scale or self.reference or 1.0))

    @property
    def passed(self) -> bool:
        """Whether the relative error is within the tolerance. A NaN value does not pass."""
        return abs(self.error) <= self.tolerance


class ComparisonPlot(NamedTuple):
    """A plot of jettyfem's curve (`ours`) and the `reference` points, each given as (x, y).

    With `downward`, the y axis points down, as for depth.
    """

    x_label: str
    y_label: str
    ours: tuple[Any, Any]
    reference: tuple[Any, Any]
    downward: bool = False


class Parity(NamedTuple):
    """A parity plot of predicted against measured values.

    `points` maps the name of each series to its (measured, predicted) pairs.
    """

    title: str
    quantity: str
    points: Mapping[str, Sequence[tuple[float, float]]]


class Listing(NamedTuple):
    """A table of validation results that is shown for information, with no pass or fail."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


class Findings(NamedTuple):
    """The results of a validation case: its checks, plots (`panels`) and tables (`listings`)."""

    checks: list[Check]
    panels: Sequence[ComparisonPlot | Parity] = ()
    listings: Sequence[Listing] = ()


class ValidationCase(NamedTuple):
    """A problem with a known answer, with the `source` and the `kind` of that answer.

    `run` solves it. The docstring of `run` states the assumptions, and goes into the validation
    page.
    """

    run: Callable[[], Findings]
    source: str
    kind: Kind

    @property
    def name(self) -> str:
        """The name by which `jettyfem validate` knows the case: that of the function `run`."""
        return self.run.__name__
