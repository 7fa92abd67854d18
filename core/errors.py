"""The exception classes of jettyfem, and the advice that its messages give on unknown names."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Literal, NamedTuple

INDEX = r"\[[-+\w.: ]*\]"
"""The regular expression for anything that may be meant as a vector index, such as [2] or [-1]. An
invalid index is thus read as part of an unknown name, whose error gives the valid range."""
_LAST_NUMBER = re.compile(r"[0-9]{1,9}(?=[^0-9]*$)")


class JettyfemError(Exception):
    """The base class of `ModelError` (invalid input) and `ConvergenceError` (no answer found).

    It does not cover misuse of the API, which can also raise built-in errors such as `TypeError`.
    """


class Fault(NamedTuple):
    """One error in the input: a message for the user, and its details as data for programs."""

    message: str
    place: str = ""
    """The path of the faulty key in the model, such as "soils.bed.layers[0].phi". It is empty if no
    single key is at fault."""
    suggestion: str | None = None
    """The valid name that the user probably meant in place of the name in `unknown`."""
    unknown: str | None = None
    """The key, name or option that the user gave and that does not exist, if that is the error."""
    kind: Literal["key", "reference", "mechanism", "other"] = "other"
    """The category of the error: an unknown "key", a "reference" to an entry that the model does
    not have, a structure that is a "mechanism", or any "other"."""
    file: str = ""

    def __str__(self) -> str:
        return f"{self.file}: {self.message}" if self.file else self.message

    def within(self, place: str) -> "Fault":
        """Return a copy of this fault that is located at `place`, with that before its message."""
        return self._replace(message=f"{place}: {self}", place=place, file="")


class ModelError(JettyfemError, ValueError):
    """Invalid input. Each line of the message is one of `faults`: where it is and how to fix it."""

    def __init__(self, *faults: object) -> None:
        super().__init__("\n".join(map(str, faults)))
        self.faults = tuple(
            fault
            for x in faults
            for fault in ([x] if isinstance(x, Fault) else map(Fault, str(x).splitlines()))
        )

    def within(self, place: str) -> "ModelError":
        """Return a copy with `place`, a key or an included file, put before each message line."""
        return ModelError(*(x.within(place) for x in self.faults)) if place else self

    def in_file(self, file: str) -> "ModelError":
        """Return a copy in which every fault that names no file yet names the model file `file`."""
        return ModelError(*(x._replace(file=x.file or file) for x in self.faults))


class ConvergenceError(JettyfemError, RuntimeError):
    """A calculation on a valid model found no answer.

    The solver found neither an equilibrium nor a collapse, or the case collapsed where an
    equilibrium is needed (as for a gradient), or a reliability-based design or a fit failed.
    """


def unknown(problem: str, name: str, known: Iterable[str], place: str = "") -> Fault:
    """Return the `Fault` for a `name` that is not among the `known` names.

    Its message is the sentence `problem`, followed by a hint such as "Did you mean ...?".
    """
    sentence, meant = _advice(name, list(known))
    return Fault(f"{problem} {sentence}", place, meant, name)


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence of advice on an unknown name: a close match, or the `known` names."""
    return _advice(name, list(known))[0]


def _advice(name: str, names: list[str]) -> tuple[str, str | None]:
    """Return a sentence of advice on an unknown name, and the name probably meant, or None."""
    if not names:
        return "None is defined.", None
    stem = re.sub(rf"{INDEX}$", "", name)
    if stem != name and stem in names:
        return f"{stem} is not a vector. Leave the index out.", stem
    if parts := [x for x in names if x.startswith(f"{stem}[")]:
        return f"{stem} is a vector of {len(parts)}: choose from {parts[0]} to {parts[-1]}.", None
    if close := close_match(name, names):
        return f"Did you mean {close!r}?", close
    return choices(names), None


def close_match(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that is most like a misspelt `name`, ignoring case, or None."""
    by_folded = {other.casefold(): other for other in known}
    close = get_close_matches(name.casefold(), by_folded, n=1)
    return by_folded[close[0]] if close else None


def choices(known: Iterable[str]) -> str:
    """Return "Choose from: ..." with the names. A run N1, N2, N3, N4 is shortened to "N1 to N4"."""
    runs: list[list[str]] = []
    for name in known:
        if runs and name == _LAST_NUMBER.sub(lambda x: str(int(x[0]) + 1), runs[-1][-1]):
            runs[-1].append(name)
        else:
            runs.append([name])
    listed = (f"{x[0]} to {x[-1]}" if len(x) > 3 else ", ".join(x) for x in runs)
    return f"Choose from: {', '.join(listed)}."


@contextmanager
def needs_extra(extra: str) -> Iterator[None]:
    """Turn an ImportError inside a `with` block into a ModelError that says what to install.

    `extra` is the name of the group of optional dependencies that provides the library.
    """
    try:
        yield
    except ImportError as error:
        raise ModelError(
            f'this needs {error.name}. In a checkout of jettyfem, run: pip install ".[{extra}]"'
        ) from None
