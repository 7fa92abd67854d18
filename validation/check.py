"""One comparison with a known answer, and a case that holds several."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

Kind = Literal["exact", "another program", "a paper", "measurement"]


class Check(NamedTuple):
    """A reference value beside ours. The error is relative to `scale`, or else to the reference."""

    quantity: str
    reference: float
    value: float
    tolerance: float
    scale: float | None = None

    @property
    def error(self) -> float:
        """Signed and relative."""
        return float((self.value - self.reference) / abs(self.scale or self.reference or 1.0))

    @property
    def passed(self) -> bool:
        """False for NaN too."""
        return abs(self.error) <= self.tolerance


class ComparisonPlot(NamedTuple):
    """A plot of our curve through the reference's points."""

    x_label: str
    y_label: str
    ours: tuple[Any, Any]
    reference: tuple[Any, Any]
    downward: bool = False


class Parity(NamedTuple):
    """A plot of predicted against measured values, with some points for each name."""

    title: str
    quantity: str
    points: Mapping[str, Sequence[tuple[float, float]]]


class Listing(NamedTuple):
    """Figures that are reported as they come out, with no tolerance."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]


class Findings(NamedTuple):
    """What running a case gives."""

    checks: list[Check]
    panels: Sequence[ComparisonPlot | Parity] = ()
    listings: Sequence[Listing] = ()


class ValidationCase(NamedTuple):
    """A problem with a known answer. The docstring of `run` says what is assumed."""

    name: str
    source: str
    kind: Kind
    run: Callable[[], Findings]
