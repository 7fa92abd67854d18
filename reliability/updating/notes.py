"""What the evidence was taken to mean, and warnings where a user may have meant otherwise."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.notices import Concern, Notice
from ..base.space import Space
from ..variables.evidence import AGE, EvidenceItem
from .joint import Joint

MOST_REPEATS = 10
BLUNT = 0.1
"""Readings say next to nothing if their quantity scatters by under this share of their error."""


def _listed(names: Any) -> str:
    """With a vector's name for its components."""
    return ", ".join(dict.fromkeys(x.partition("[")[0] for x in sorted(names)))


def _lasting(joint: Joint, piece: EvidenceItem) -> set[str]:
    acting = joint.space.parameters.behind(joint.reads(piece)).difference(piece.known)
    return acting.intersection(joint.space.names).difference(joint.drawn(piece))


def _one_of_each(joint: Joint) -> list[EvidenceItem]:
    return list({(x.entry, x.quantity, *x.known): x for x in joint.pieces}.values())


def meanings(joint: Joint) -> dict[str, dict[str, Any]]:
    """For each entry, what it says, what is the same as now, and what had draws of its own."""
    found: dict[str, dict[str, Any]] = {}
    for name, entry in joint.evidence.items():
        count, span = sum(x.entry == name for x in joint.pieces), joint.survived.get(name)
        pieces = [x for x in _one_of_each(joint) if x.entry == name]
        says = f"{entry.holds} held" if entry.holds else f"{count} reading{'s' * (count != 1)}"
        if entry.value is not None:
            says = f"{entry.measured} read {entry.value}, with std {entry.std}"
        if span:
            says += f" for {span.years} years" * bool(entry.years)
            says += f" in {span.years * span.events:g} events" * (span.events > 1.0)
        found[name] = {
            "case": entry.case,
            "says": says,
            "same": _listed({x for piece in pieces for x in _lasting(joint, piece)}),
            "anew": _listed({x for piece in pieces for x in joint.drawn(piece)}),
            "known": _listed({x for piece in pieces for x in piece.known}),
        }
    return found


def changed_in_the_past(joint: Joint, nominal: Mapping[str, float]) -> Iterator[Notice]:
    """On a value that is set for a run, such as a depth, and that rewrites the evidence."""
    space, found = joint.space, dict[str, dict[str, None]]()
    held = {k for k, x in space.fixed.items() if x != nominal[k]} - space.parameters.declared_random
    for piece in _one_of_each(joint) if held else ():
        for name in held & space.parameters.acting(joint.reads(piece), piece.known):
            found.setdefault(name, {})[f"evidence.{piece.entry}"] = None
    for name, entries in sorted(found.items()):
        yield Notice(
            f"the value that is set for {name} acts in {', '.join(entries)} too, as if it had "
            f"been so then. If it was not, give the evidence parameters = {{ {name} = "
            f"{nominal[name]:g} }}.",
            Concern.DOUBTFUL_INPUT,
            "evidence",
        )


def _loads_that_last(joint: Joint) -> Iterator[Notice]:
    space, witness, function = joint.space, joint.witness, joint.space.function
    now = {name for case in function.cases or [function.case] for name in witness.loads(case)}
    for piece in {x.entry: x for x in joint.pieces}.values():
        if joint.evidence[piece.entry].anew is None:
            then = space.parameters.acting(witness.loads(joint.case_of(piece)), piece.known)
            if both := then & space.parameters.acting(now, ()) & _lasting(joint, piece):
                yield Notice(
                    f"evidence.{piece.entry} takes the load {_listed(both)} to be the same then "
                    "as now, which is unsafe if it varies in time. Then name it in `anew`, or give "
                    "it per_event = true. If it does last, write anew = [].",
                    Concern.DOUBTFUL_INPUT,
                    f"evidence.{piece.entry}",
                )


def _partners(joint: Joint) -> Iterator[Notice]:
    space = joint.space
    for piece in _one_of_each(joint) if space.mixing is not None else ():
        known = np.isin(space.names, list(piece.known))
        assert space.mixing is not None
        if np.any(np.abs(space.mixing[known] @ space.mixing[~known].T) > 1e-12):
            yield Notice(
                f"evidence.{piece.entry} gives the value of a correlated variable, which then says "
                "nothing of the others. Give theirs too, or give it as a reading.",
                Concern.DOUBTFUL_INPUT,
                f"evidence.{piece.entry}",
            )


def _at_one_age(joint: Joint) -> Iterator[Notice]:
    for name, entry in joint.evidence.items():
        acting = joint.space.parameters.acting
        own = [x for x in _one_of_each(joint) if x.entry == name]
        if entry.years or not any(AGE in acting(joint.reads(x), x.known) for x in own):
            continue
        if entry.events is not None:
            yield Notice(
                f"evidence.{name} puts all its events at today's age, which is unsafe if they were "
                "earlier. Give the `years` that they took.",
                Concern.DOUBTFUL_INPUT,
                f"evidence.{name}",
            )
        elif len({x.event for x in joint.pieces if x.entry == name}) > 1:
            yield Notice(
                f"evidence.{name} takes all its readings at today's age, whatever their dates. "
                f"Give each row its `{AGE}`, or the entry parameters = {{ {AGE} = ... }}.",
                Concern.DOUBTFUL_INPUT,
                f"evidence.{name}",
            )


def _years_twice(joint: Joint) -> Iterator[Notice]:
    spans = [x for x in joint.pieces if x.entry in joint.survived]
    for a, b in combinations(spans, 2):
        shared = set(joint.drawn(a)).intersection(joint.drawn(b))
        if shared and repr(a.known) == repr(b.known):
            yield Notice(
                f"{a.place} and {b.place} each draw their own {_listed(shared)}, so their events "
                "add up. If those were the same events, write one entry with "
                f'holds = "min({a.quantity}, {b.quantity})".',
                Concern.DOUBTFUL_INPUT,
                a.place,
            )


def blunt(readings: Sequence[EvidenceItem], misfits: Values) -> Iterator[Notice]:
    """On errors that drown all that samples without the evidence differ by."""
    variances = defaultdict[tuple[str, str], float](float)
    for piece, row in zip(readings, misfits, strict=True):
        finite = row[np.isfinite(row)]
        variances[piece.entry, str(piece.quantity)] += finite.var() if len(finite) else np.inf
    for entry in dict.fromkeys(entry for entry, _ in variances):
        if names := [k for (own, k), x in variances.items() if own == entry and x < BLUNT**2]:
            yield Notice(
                f"evidence.{entry} says next to nothing of {_listed(names)}: its `std` is over "
                f"{1 / BLUNT:g} times the scatter in the model. Check the unit of `std`.",
                Concern.DOUBTFUL_INPUT,
                f"evidence.{entry}",
            )


def doubts(joint: Joint) -> Iterator[Notice]:
    """All that does not depend on the samples."""
    yield from _loads_that_last(joint)
    yield from _partners(joint)
    yield from _at_one_age(joint)
    yield from _years_twice(joint)
    for quantity, count in Counter(x.quantity for x in joint.readings).items():
        if count > MOST_REPEATS and len(quantity.names) == 1:
            yield Notice(
                f"the {count} readings of {quantity} count as having independent errors. An error "
                "that they share, of the gauge or of the model, needs a random parameter of its "
                f'own, as in measured = "{quantity} + offset".',
                Concern.DOUBTFUL_INPUT,
                "evidence",
            )
    for name, meaning in meanings(joint).items():
        if not meaning["same"] and not joint.evidence[name].event:
            yield Notice(
                f"evidence.{name} reads no random parameter that lasts, so it says nothing alone.",
                Concern.NO_EFFECT,
                f"evidence.{name}",
            )
    for occasion in (*(x for x, _ in joint.occasions), *(x[0] for x in joint.survived.values())):
        random = joint.space.names
        yield from occasion.function.warnings(
            {k: x for k, x in occasion.held().items() if k not in random}
        )


def on_ageing(space: Space, years: int | None) -> Iterator[Notice]:
    """The model's warnings at the end of some years, and one on an age that is misspelt."""
    scope = space.parameters.scope({})
    if years and AGE in scope:
        yield from space.function.warnings(space.fixed | {AGE: float(scope[AGE]) + years})
    for name in (x for x in scope if years and x != AGE and x.casefold() == AGE):
        yield Notice(
            f"parameters.{name} does not go up with the years. Name it {AGE} if it should.",
            Concern.DOUBTFUL_INPUT,
            f"parameters.{name}",
        )
