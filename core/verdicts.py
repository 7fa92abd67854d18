"""The verdict on a structure: met, fails or not shown, with the reasons for it."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Any, NamedTuple


class Outcome(StrEnum):
    """The result of checking a limit state, a target reliability index, or a whole structure."""

    MET = "met"
    NOT_SHOWN = "not shown"
    """The inconclusive outcome of a check: no failure is established, but nor is a pass, for
    example because a case was not solved or a warning casts doubt on the results."""
    FAILS = "fails"

    @property
    def label(self) -> str:
        """The outcome as a table shows it: in capitals unless it is met."""
        return self.value if self is Outcome.MET else self.value.upper()


class Verdict(NamedTuple):
    """An outcome, and one sentence for each reason why it is not "met"."""

    outcome: Outcome
    reasons: tuple[str, ...] = ()

    @classmethod
    def of(cls, failures: Iterable[str], doubts: Iterable[str]) -> "Verdict":
        """Return "fails" for any `failures`, else "not shown" for any `doubts`, else "met"."""
        if reasons := tuple(dict.fromkeys(failures)):
            return cls(Outcome.FAILS, reasons)
        reasons = tuple(dict.fromkeys(doubts))
        return cls(Outcome.NOT_SHOWN if reasons else Outcome.MET, reasons)

    def to_dict(self) -> dict[str, Any]:
        """Return a dictionary with the keys `verdict` and `reasons`, for JSON."""
        return {"verdict": self.outcome.value, "reasons": list(self.reasons)}
