"""Checks on a model's input values, written once for a single run and for a batch of samples."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import Fault, ModelError
from ..notices import Concern, Notice
from ..tape.tracing import Real, Term, is_zero

MOST_LISTED = 30


class Audit:
    """A collector of the errors, warnings and applied defaults found in checking a model's input.

    A condition on plain numbers is checked at once. A condition on `Term`s (traced values that
    depend on parameters) is kept, to be evaluated for every sample. Messages are passed as
    functions, because a term has no value to print. A sample that breaks a requirement is explained
    by auditing it again with plain numbers.
    """

    def __init__(self) -> None:
        self.errors: list[Fault] = []
        self.warnings: list[Notice] = []
        self.defaults: list[str] = []
        self.expectations: dict[Real, Notice] = {}
        """The traced conditions that each sample should meet, each with the warning to give for a
        sample that does not."""
        self.mesh_warnings: set[Notice] = set()
        """The warnings of this audit that a finer mesh would cure."""
        self._conditions: dict[Real, None] = {}
        self._place = ""
        self._excused: Real = False

    @contextmanager
    def only_if(self, applies: Real) -> Iterator[None]:
        """Waive the input requirements made in a `with` block for samples in which `applies` is 0.

        This affects only conditions that depend on parameters. One on constants is always enforced.
        """
        self._excused = 1.0 - applies
        try:
            yield
        finally:
            self._excused = False

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Use `place`, a path in the model, for the errors in a `with` block that name none."""
        outer, self._place = self._place, place
        try:
            yield
        finally:
            self._place = outer

    def refuse(self, error: str | Fault, place: str = "") -> None:
        """Record an input error at `place`, a path in the model. `stop_on_errors` raises it."""
        fault = error if isinstance(error, Fault) else Fault(error)
        self.errors.append(fault._replace(place=fault.place or place or self._place))

    def require(self, holds: Real, message: Callable[[], str | Fault], place: str = "") -> None:
        """Record an input error, with the text `message()`, unless the condition `holds`.

        If the condition depends on parameters, the samples that break it are invalid instead.
        """
        if type(holds) is Term:
            self._conditions[holds if is_zero(self._excused) else holds | self._excused] = None
        elif not holds:
            self.refuse(message(), place)

    def expect(self, holds: Real, message: Callable[[], Notice]) -> None:
        """Record the warning `message()` unless the condition `holds`.

        A condition that depends on parameters is kept and checked in each sample, so its message
        must not format a traced value.
        """
        if type(holds) is Term:
            self.expectations.setdefault(holds, message())
        elif not holds:
            self.warnings.append(message())

    def warn(self, text: str, kind: Concern, place: str = "") -> None:
        """Record a warning about the input at `place`, a path in the model.

        `kind` is its category, which decides whether results can still be reported as "met".
        """
        self.warnings.append(Notice(text, kind, place))

    def expect_within(
        self, place: str, value: Real, bounds: tuple[float, float], what: str
    ) -> None:
        """Warn unless `value` lies within `bounds`, the published range of an empirical formula.

        `what` ends the message with the unit and the source. For a plain number, the warning stops
        results from being reported as "met". For a value that varies by sample it does not, because
        the tails of a distribution leave any range.
        """
        self.expect(
            (value >= bounds[0]) & (value <= bounds[1]),
            lambda: Notice(
                f"{place}{'' if type(value) is Term else f' = {value:g}'} is outside the "
                f"published range, {bounds[0]:g} to {bounds[1]:g} {what}.",
                Concern.REMARK if type(value) is Term else Concern.OUT_OF_RANGE,
                place.partition(":")[0],
            ),
        )

    def applied(self, place: str, value: Real, source: str) -> None:
        """Record, for the user, that the missing key at `place` takes the default `value`.

        `value` may be a pair, and `source` says where it comes from. A default that depends on
        parameters is not recorded.
        """
        values = dict.fromkeys(value if isinstance(value, tuple) else [value])
        if all(type(x) is not Term for x in values):
            shown = " to ".join(f"{x:.5g}" for x in values)
            self.defaults.append(f"{place} = {shown} by default ({source}).")

    def stop_on_errors(self) -> None:
        """Raise one ModelError that lists the errors recorded so far, if there are any.

        Repeats are dropped, and errors beyond the first MOST_LISTED are only counted.
        """
        errors = list({x.message: x for x in self.errors}.values())
        if len(errors) > MOST_LISTED:
            errors[MOST_LISTED:] = [Fault(f"... and {len(errors) - MOST_LISTED} more.")]
        if errors:
            raise ModelError(*errors)

    def validity(self) -> Real:
        """Return a traced value that is 1 in a sample that meets every requirement, and else 0."""
        return math.prod(self._conditions, start=1.0)


class Unchecked(Audit):
    """An `Audit` (a collector of input errors) that ignores the conditions it is asked to check.

    It serves to evaluate a model on whole arrays, or on values that are checked elsewhere. Errors
    and warnings given outright, by `refuse` and `warn`, are still recorded.
    """

    def require(self, holds: Real, message: Callable[[], str | Fault], place: str = "") -> None:
        """Do nothing, where a normal `Audit` records an input error unless `holds` is true."""

    def expect(self, holds: Real, message: Callable[[], Notice]) -> None:
        """Do nothing, where a normal `Audit` records a warning unless `holds` is true."""
