"""The cases that a case takes its loads from, through any depth of `combine` and `reactions`."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from ...core.errors import Fault, ModelError
from .cases import Case
from .tables import Tables

MOST_PARTS, DEEPEST = 2000, 50


class CasePart(NamedTuple):
    """A case that contributes loads to a combination, with the route by which it is reached.

    `path` lists the case names from the combination down to the contributing case. A path of one
    name stands for the combination's own loads.
    """

    path: tuple[str, ...]
    factors: tuple[Any, ...] = ()
    """The load factors, as numbers or expressions, with which each case in `path` includes the
    next. `path` runs from a combination down to the case that contributes the loads."""
    source: int = 0
    """The index in `path` (the chain of cases from a combination down to this one) of the berthing
    case whose peak force is taken as a static load, through `reactions`. It is 0 if there is
    none."""
    kept: bool = False
    """Whether this case's loads are carried over from the previous stage by `keep = true`. Its
    berthing ship, if any, is then left out."""

    @property
    def name(self) -> str:
        """The name of the case that contributes the loads, which is the last in `path`."""
        return self.path[-1]


def cases_acting_before(cases: Mapping[str, Case], case: str) -> set[str]:
    """Return the names of the cases whose loads act in the stage before `case`.

    Cases that have a berthing, or that combine one, are left out.
    """
    found, waiting = set[str](), [x for x in [cases[case].after] if x]
    while waiting:
        found.add(name := waiting.pop())
        kept = [str(cases[name].after)] if cases[name].keep else []
        waiting += [x for x in (*cases[name].combine, *kept) if x not in found]

    def has_a_ship(name: str) -> bool:
        return bool(cases[name].berthing) or any(map(has_a_ship, cases[name].combine))

    return {x for x in found if not has_a_ship(x)}


def parts_of(cases: Mapping[str, Case], case: str) -> list[CasePart]:
    """Return all cases that contribute loads to a case, starting with the case itself.

    Each comes after the one that includes it. A berthing case taken as a static load (`reactions`)
    does not bring the loads that acted before its ship came. Loads carried over from the previous
    stage (`keep`) omit a ship's force, and any case that is already included.
    """

    def below(part: CasePart, there: Collection[str]) -> Iterator[CasePart]:
        yield part
        own = cases[part.name]
        for table, source in (
            (own.combine, 0),
            ({} if part.kept else own.reactions, len(part.path)),
        ):
            for name, factor in (x for x in table.items() if x[0] not in there):
                path, factors = (*part.path, name), (*part.factors, factor)
                inner = CasePart(path, factors, part.source or source, part.kept)
                yield from below(inner, cases_acting_before(cases, name) if source else there)

    found = list(below(CasePart((case,)), ()))
    for stage in found:  # The list grows, as the stage before may keep loads too.
        own = cases[stage.name]
        if own.keep and own.after and not stage.source:
            there = {x.name for x in found}
            earlier = CasePart((*stage.path, own.after), (*stage.factors, 1.0), kept=True)
            found += () if own.after in there else below(earlier, there)
    return found


def has_ship(cases: Mapping[str, Case], case: str) -> bool:
    """Return whether a case has a berthing, of its own or through `combine`."""
    return any(cases[x.name].berthing and not (x.source or x.kept) for x in parts_of(cases, case))


def sources_of(cases: Mapping[str, Case], case: str | None) -> list[str]:
    """Return the berthing cases that must be solved first, to give a case its `reactions`."""
    parts = parts_of(cases, case) if case else ()
    return list(dict.fromkeys(x.path[x.source] for x in parts if x.source))


def reaction_key(source: str) -> str:
    """Return the name under which the berthing force of case `source` is passed as a parameter."""
    return f"the reaction of {source}"


def in_order(uses: Mapping[str, Iterable[str]], places: Mapping[str, str]) -> list[str]:
    """Return names in topological order, each after those that it `uses`.

    A cycle raises a `ModelError`, for which `places` gives each name's path in the model file.
    """
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        problem = f"{places[circle[0]]} goes round in a circle: {' needs '.join(circle)}."
        raise ModelError(Fault(f"{problem} Take one out.", places[circle[0]])) from None


def check_parts(model: Tables) -> None:
    """Raise a `ModelError` for a circular or too large combination, or invalid `reactions`."""
    cases, sizes = model.cases, dict[str, tuple[int, int]]()
    places = {name: f"cases.{name}" for name in cases}
    for name in in_order({k: x.uses for k, x in cases.items()}, places):
        below = [sizes[x] for x in cases[name].uses]
        sizes[name] = (
            1 + sum(n for n, _ in below),
            1 + max((depth for _, depth in below), default=0),
        )
        if sizes[name][0] > MOST_PARTS or sizes[name][1] > DEEPEST:
            limits = f"over {MOST_PARTS} cases, or is nested over {DEEPEST} deep"
            raise ModelError(Fault(f"cases.{name} combines {limits}. Join some.", places[name]))
        for other in cases[name].reactions:
            place = f"cases.{name}.reactions.{other}"
            if other in cases[name].combine:
                raise ModelError(Fault(f"{place} is in `combine` too. Keep one.", place))
            if not has_ship(cases, other) or sources_of(cases, other):
                problem = f"{place} has no berthing, or has `reactions` of its own."
                raise ModelError(Fault(f"{problem} Put it in `combine`.", place))


def check_sources(model: Tables) -> None:
    """Raise a `ModelError` if cases form a cycle through `reactions` and `after`."""
    if any(x.reactions for x in model.cases.values()):
        needs = {
            k: [*sources_of(model.cases, k), *filter(None, [x.after])]
            for k, x in model.cases.items()
        }
        in_order(needs, {name: f"cases.{name}" for name in needs})
