"""Describe how the observations for Bayesian updating were read, and warn of likely mistakes."""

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
"""More readings of one quantity than this draw a warning that their errors may be correlated."""
MIN_SCATTER = 0.1
"""The least ratio of a measured quantity's prior scatter to the error of its measurement.

Below it, a warning says that the measurements tell next to nothing. Both are standard deviations,
and n equal readings of one quantity raise the ratio by sqrt(n).
"""


def _listed(names: Any) -> str:
    """Join names with commas, sorted, and with a vector's name once in place of its components."""
    return ", ".join(dict.fromkeys(x.partition("[")[0] for x in sorted(names)))


def _on_entry(name: str, text: str, kind: Concern = Concern.DOUBTFUL_INPUT) -> Notice:
    """Return a warning whose subject is the evidence entry `name`, and which goes on as `text`."""
    return Notice(f"evidence.{name} {text}", kind, f"evidence.{name}")


def _lasting(joint: Joint, item: EvidenceItem) -> set[str]:
    """Return the random variables that affect an observation and still have the same value today.

    They are the ones through which the observation informs the assessment.
    """
    acting = joint.space.parameters.behind(joint.reads(item)).difference(item.known)
    return acting.intersection(joint.space.names).difference(joint.drawn(item))


def _distinct_items(joint: Joint) -> list[EvidenceItem]:
    """Return the observations, with repeated readings of the same quantity reduced to one.

    Readings count as repeats if they come from one entry of `evidence`, and give known values for
    the same parameters, whatever those values are.
    """
    return list({(x.entry, x.quantity, *x.known): x for x in joint.items}.values())


def interpretations(joint: Joint) -> dict[str, dict[str, Any]]:
    """Return how each entry of the evidence was interpreted, for the results.

    Each gets its `case`, what it `says` in words, and the variables that were taken to be the
    `same` as now, drawn `anew` or `known`.
    """
    found: dict[str, dict[str, Any]] = {}
    for name, entry in joint.evidence.items():
        count, period = sum(x.entry == name for x in joint.items), joint.survived.get(name)
        items = [x for x in _distinct_items(joint) if x.entry == name]
        says = f"{entry.holds} held" if entry.holds else f"{count} reading{'s' * (count != 1)}"
        if entry.value is not None:
            says = f"{entry.measured} read {entry.value}, with std {entry.std}"
        if period:
            says += f" for {period.years} years" * bool(entry.years)
            says += f" in {period.years * period.events:g} events" * (period.events > 1.0)
        found[name] = {
            "case": entry.case,
            "says": says,
            "same": _listed({x for item in items for x in _lasting(joint, item)}),
            "anew": _listed({x for item in items for x in joint.drawn(item)}),
            "known": _listed({x for item in items for x in item.known}),
        }
    return found


def override_warnings(joint: Joint, nominal: Mapping[str, float]) -> Iterator[Notice]:
    """Yield a warning for each parameter that is overridden for a run and affects the evidence.

    A depth that is set for a dredging study, for example, would be taken to hold in the past too.
    `nominal` holds the model's own values.
    """
    space, found = joint.space, dict[str, dict[str, None]]()
    held = {k for k, x in space.fixed.items() if x != nominal[k]} - space.parameters.declared_random
    for item in _distinct_items(joint) if held else ():
        for name in held & space.parameters.acting(joint.reads(item), item.known):
            found.setdefault(name, {})[f"evidence.{item.entry}"] = None
    for name, entries in sorted(found.items()):
        yield Notice(
            f"the value that is set for {name} acts in {', '.join(entries)} too, as if it had "
            f"been so then. If it was not, give the evidence parameters = {{ {name} = "
            f"{nominal[name]:g} }}.",
            Concern.DOUBTFUL_INPUT,
            "evidence",
        )


def _time_invariant_loads(joint: Joint) -> Iterator[Notice]:
    """Yield a warning for each observation that takes a random load as constant in time.

    A past load is then assumed to equal the future one, which is unsafe if it varies. An
    observation that gives the key `anew` (the variables to draw separately) gets no warning.
    """
    space, loads, function = joint.space, joint.evidence_model.loads, joint.space.function
    now = {name for case in function.cases or [function.case] for name in loads(case)}
    for item in {x.entry: x for x in joint.items}.values():
        if joint.evidence[item.entry].anew is None:
            then = space.parameters.acting(loads(joint.case_of(item)), item.known)
            if both := then & space.parameters.acting(now, ()) & _lasting(joint, item):
                yield _on_entry(
                    item.entry,
                    f"takes the load {_listed(both)} to be the same then as now, which is unsafe "
                    "if it varies in time. Then name it in `anew`, or give it per_event = true. If "
                    "it does last, write anew = [].",
                )


def _known_but_correlated(joint: Joint) -> Iterator[Notice]:
    """Yield a warning where an observation fixes one of several correlated variables.

    A value that is given as known for the past event does not update the other variables.
    """
    space = joint.space
    if space.mixing is None:
        return
    for item in _distinct_items(joint):
        known = np.isin(space.names, list(item.known))
        if np.any(np.abs(space.mixing[known] @ space.mixing[~known].T) > 1e-12):
            yield _on_entry(
                item.entry,
                "gives the value of a correlated variable, which then says nothing of the others. "
                "Give theirs too, or give it as a reading.",
            )


def _at_one_age(joint: Joint) -> Iterator[Notice]:
    """Yield a warning where observations from several dates are all evaluated at today's age.

    It applies only if the observed quantity depends on the parameter `age`.
    """
    acting = joint.space.parameters.acting
    for name, entry in joint.evidence.items():
        own = [x for x in _distinct_items(joint) if x.entry == name]
        if entry.years or not any(AGE in acting(joint.reads(x), x.known) for x in own):
            continue
        if entry.events is not None:
            yield _on_entry(
                name,
                "puts all its events at today's age, which is unsafe if they were earlier. Give "
                "the `years` that they took.",
            )
        elif len({x.event for x in joint.items if x.entry == name}) > 1:
            yield _on_entry(
                name,
                "takes all its readings at today's age, whatever their dates. Give each row its "
                f"`{AGE}`, or the entry parameters = {{ {AGE} = ... }}.",
            )


def _events_counted_twice(joint: Joint) -> Iterator[Notice]:
    """Yield a warning where two observations of a survived period may describe the same events.

    Each observation draws its own loads, so those load events would be counted twice.
    """
    survived = [x for x in joint.items if x.entry in joint.survived]
    for a, b in combinations(survived, 2):
        shared = set(joint.drawn(a)).intersection(joint.drawn(b))
        if shared and repr(a.known) == repr(b.known):
            yield Notice(
                f"{a.place} and {b.place} each draw their own {_listed(shared)}, so their events "
                "add up. If those were the same events, write one entry with "
                f'holds = "min({a.quantity}, {b.quantity})".',
                Concern.DOUBTFUL_INPUT,
                a.place,
            )


def uninformative_readings(readings: Sequence[EvidenceItem], misfits: Values) -> Iterator[Notice]:
    """Yield a warning for measurements whose error far exceeds the model's prior scatter.

    `misfits` is by reading and prior sample, in standard deviations of the error.
    """
    variances = defaultdict[tuple[str, str], float](float)
    for item, row in zip(readings, misfits, strict=True):
        finite = row[np.isfinite(row)]
        variances[item.entry, str(item.quantity)] += finite.var() if len(finite) else np.inf
    for entry in dict.fromkeys(entry for entry, _ in variances):
        if names := [k for (own, k), x in variances.items() if own == entry and x < MIN_SCATTER**2]:
            yield _on_entry(
                entry,
                f"says next to nothing of {_listed(names)}: its `std` is over {1 / MIN_SCATTER:g} "
                "times the scatter in the model. Check the unit of `std`.",
            )


def evidence_warnings(joint: Joint) -> Iterator[Notice]:
    """Yield the warnings on the evidence, and on the model in its cases, that need no sampling."""
    yield from _time_invariant_loads(joint)
    yield from _known_but_correlated(joint)
    yield from _at_one_age(joint)
    yield from _events_counted_twice(joint)
    for quantity, count in Counter(x.quantity for x in joint.readings).items():
        if count > MOST_REPEATS and len(quantity.names) == 1:
            yield Notice(
                f"the {count} readings of {quantity} count as having independent errors. An error "
                "that they share, of the gauge or of the model, needs a random parameter of its "
                f'own, as in measured = "{quantity} + offset".',
                Concern.DOUBTFUL_INPUT,
                "evidence",
            )
    for name, interpretation in interpretations(joint).items():
        if not interpretation["same"] and not joint.evidence[name].event:
            text = "reads no random parameter that lasts, so it says nothing alone."
            yield _on_entry(name, text, Concern.NO_EFFECT)
    for model, _ in joint.past_models:
        yield from model.function.warnings(model.held())
    for period in joint.survived.values():
        yield from period.model.function.warnings(period.model.held())


def ageing_warnings(space: Space, years: int | None) -> Iterator[Notice]:
    """Yield the model's warnings at the age reached after `years`, and any on a misspelt `age`."""
    scope = space.parameters.scope({})
    if years and AGE in scope:
        yield from space.function.warnings(space.fixed | {AGE: float(scope[AGE]) + years})
    for name in (x for x in scope if years and x != AGE and x.casefold() == AGE):
        yield Notice(
            f"parameters.{name} does not go up with the years. Name it {AGE} if it should.",
            Concern.DOUBTFUL_INPUT,
            f"parameters.{name}",
        )
