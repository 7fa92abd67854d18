"""Cases that differ only in their loads, and so can share one set-up.

Their loads go into slots. A slot is a load whose plain numbers may differ from case to case, times
a factor that is zero in the cases without it. What differs becomes an input of the tape. Whatever
would change the Gauss points in soil, or the way to the answer, is the same in a whole family.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.input.audit import Audit
from ...core.input.expressions import Expression
from ...core.input.schema import Table, expressions_in, resolve
from ...core.tape.tracing import Real, Term, is_known, where
from ..input.case_parts import CasePart, parts_of
from ..input.definition import Definition, ModelCache
from ..input.parts.loads import Berthing, Load
from ..input.plain import plain
from ..input.stages import has_history, second_order_of, settings, whole_case
from ..input.tables import STRUCTURAL
from ..structure.combinations import (
    SCALARS,
    VECTORS,
    Loading,
    Reaction,
    as_load,
    factored,
    require_push,
)
from ..structure.scopes import Scopes

FEWEST_CASES, MOST_SLOTS = 4, 150
"""Fewer cases get a set-up each, which is leaner in a batch. More slots start another family."""
FREE = (
    *VECTORS,
    *SCALARS,
    "displacement",
    "mooring",
    "horizontal_angle",
    "vertical_angle",
    "wind",
    "current",
    "energy",
)
"""The keys whose numbers may differ; and on a beam, `at`."""
OF_STRUCTURE = ("without", "soil_factors", "group_effect", "wall_factor")


class LoadSlot(NamedTuple):
    """A load, a ship, or with no `table` the self-weight, as its first case has it."""

    place: str
    table: Load | Berthing | None
    free: dict[str, Any]
    """Those of its keys, and as `parameters` the values of the case that it reads."""
    factors: tuple[Expression, ...]
    """Those that are no plain numbers."""
    source: str | None
    """For a ship that acts by its reaction, the case of that."""


class Use(NamedTuple):
    """A slot in one case. The first of its numbers is the factor."""

    key: str
    slot: LoadSlot
    numbers: list[float]
    fixed: bool
    """Whether all cases of the family must have it."""


def _mapped(value: Any, change: Any) -> Any:
    if isinstance(value, dict):
        return {key: _mapped(x, change) for key, x in value.items()}
    if isinstance(value, tuple):
        return tuple(_mapped(x, change) for x in value)
    return change(value) if isinstance(value, float | Term) else value


class LoadFamily:
    """Its cases, its slots, and the numbers that each case gives those."""

    def __init__(self) -> None:
        self._slots: dict[tuple[str, int], tuple[LoadSlot, list[float]]] = {}
        self._uses: dict[str, dict[tuple[str, int], list[float]]] = {}

    @property
    def cases(self) -> list[str]:
        """In the order of the file."""
        return list(self._uses)

    @property
    def sources(self) -> list[str]:
        """The cases whose reactions some of them take."""
        return list(dict.fromkeys(x.source for x, _ in self._slots.values() if x.source))

    def add(self, case: str, uses: Sequence[Use]) -> bool:
        """Take a case in, unless it needs too many more slots."""
        counts, own = defaultdict[str, int](int), {}
        for use in uses:
            own[use.key, counts[use.key]] = use
            counts[use.key] += 1
        if self._uses and len(self._slots | own) > max(MOST_SLOTS, len(self._slots)):
            return False
        for key, use in own.items():
            self._slots.setdefault(key, (use.slot, use.numbers))
        self._uses[case] = {key: use.numbers for key, use in own.items()}
        return True

    def close(self) -> None:
        """Find what differs, once all cases are in."""
        rows = [
            [x for key, (_, first) in self._slots.items() for x in own.get(key, (0.0, *first[1:]))]
            for own in self._uses.values()
        ]
        table = np.array(rows).reshape(len(rows), -1)
        self._first, self._differs = table[0], np.ptp(table, axis=0) > 0.0
        self.inputs: dict[str, Values] = dict(zip(self._uses, table[:, self._differs], strict=True))
        """Of each case."""

    def loading(
        self, model: Definition, scopes: Scopes, inputs: Sequence[Term], audit: Audit
    ) -> Loading:
        """That of whichever case the inputs are those of."""
        terms, pairs = iter(inputs), zip(self._first.tolist(), self._differs, strict=True)
        numbers = iter([next(terms) if differs else x for x, differs in pairs])
        loads, reactions, berthing, weights = list[tuple[str, Load]](), list[Reaction](), None, []
        for slot, _ in self._slots.values():
            factor, table = _resolved(slot, numbers, scopes, audit)
            if isinstance(table, Berthing):
                require_push(factor, audit, slot.place)
            if table is None:
                weights.append(factor)
            elif isinstance(table, Load):
                loads.append((slot.place, factored(table, factor)))
            elif slot.source is None:
                berthing = table.model_copy(update={"energy": factor * table.energy})
            else:
                reactions.append(Reaction(factor * scopes.reaction(slot.source), table.fender))
                loads.append((slot.place, as_load(model, table, reactions[-1].force)))
        return Loading(loads, berthing, sum(weights) if weights else None, reactions)


def _resolved(
    slot: LoadSlot, numbers: Iterator[Real], scopes: Scopes, audit: Audit
) -> tuple[Real, Any]:
    """The factor and the table. In a case without them, their expressions may give anything."""
    coefficient, free = next(numbers), _mapped(slot.free, lambda _: next(numbers))
    used = 1.0 if is_known(coefficient) else abs(coefficient) > 0.0

    def if_used(x: Real) -> Real:
        return x if is_known(x) else where(used, x, 0.0)

    with audit.only_if(used):
        scope = scopes.with_values(resolve(free.pop("parameters"), scopes.of(), audit, slot.place))
        factor = coefficient * if_used(
            math.prod(resolve(slot.factors, scope, audit, "cases._.combine"))
        )
        if slot.table is None:
            return factor, None
        table = slot.table.model_copy(update=free).resolved(scope, audit, slot.place)
    return factor, table.model_copy(
        update={key: _mapped(getattr(table, key), if_used) for key in free}
    )


class _Sorter:
    """Says of each case which family it may join."""

    def __init__(self, model: Definition) -> None:
        self._model, self._texts = model, dict[int, tuple[dict[str, Any], str, set[str], bool]]()
        self._structural = self._read([getattr(model, key) for key in STRUCTURAL])

    def _read(self, tables: Sequence[Any]) -> set[str]:
        names = (name for _, x in expressions_in(tuple(tables)) for name in x.names)
        return self._model._parameters.behind(names)

    def _outline(self, table: Table | None) -> tuple[dict[str, Any], str, set[str], bool]:
        """A table's free keys, the rest as text, the parameters it reads, and `Use.fixed`."""
        if id(table) not in self._texts:
            given = {key: x for key, x in table or () if x is not None and key != "travel"}
            on_beam = given.get("member") in self._model.beams
            free = {key: x for key, x in given.items() if key in FREE or (key == "at" and on_beam)}
            rest = {key: x for key, x in given.items() if key not in free}
            fixed = bool({"displacement", "movement"} & given.keys()) or any(expressions_in(rest))
            fixed |= (
                "member" in given and not on_beam and bool({"at", "start", "end"} & given.keys())
            )
            self._texts[id(table)] = free, repr(rest), self._read([table]), fixed
        return self._texts[id(table)]

    def _use(self, place: str, table: Any, part: CasePart, own: Mapping[str, Any]) -> Use:
        source = part.path[part.source] if part.source and isinstance(table, Berthing) else None
        factors = part.factors[: part.source] if source else part.factors
        written = tuple(x for x in factors if isinstance(x, Expression))
        free, text, read, fixed = self._outline(table)
        read = read | self._read(written) if written and own else read
        free = free | {"parameters": {key: x for key, x in own.items() if key in read}}
        numbers = [float(math.prod(x for x in factors if not isinstance(x, Expression)))]
        key = repr((text, _mapped(free, numbers.append), written, source))
        is_ship = isinstance(table, Berthing) and not source
        return Use(key, LoadSlot(place, table, free, written, source), numbers, fixed or is_ship)

    def uses(self, name: str) -> list[Use] | None:
        """Those of a case that can share a set-up."""
        model, found = self._model, []
        parts = parts_of(model.cases, name)
        written = any(isinstance(x, Expression) for part in parts for x in part.factors)
        if has_history(model, name) or (
            written and any(model.cases[x.name].parameters for x in parts[1:])
        ):
            return None
        for part in parts:
            case, place = model.cases[part.name], f"cases.{part.name}"
            own = {key: x for step in part.path for key, x in settings(model, step).items()}
            found += [
                self._use(f"{place}.loads[{i}]", x, part, own) for i, x in enumerate(case.loads)
            ]
            found += [self._use(place, None, part, own)] if case.self_weight else []
            found += (
                [self._use(f"{place}.berthing", case.berthing, part, own)] if case.berthing else []
            )
        return found

    def key(self, name: str, uses: Sequence[Use]) -> str:
        """What all cases of a family have in common."""
        case, kinds = (
            whole_case(self._model, name),
            {type(x.slot.table) for x in uses if not x.slot.source},
        )
        own = [getattr(case, key) for key in OF_STRUCTURE]
        read = self._structural | self._read(own) if case.parameters else ()
        return repr(
            (
                plain(own),
                {key: x for key, x in settings(self._model, name).items() if key in read},
                second_order_of(self._model, name),
                type(None) in kinds,
                Berthing in kinds and len(uses) > 1,
                sorted(x.key for x in uses if x.fixed),
            )
        )


_FAMILIES = ModelCache[None, dict[str, LoadFamily]]()


def _families(model: Definition) -> dict[str, LoadFamily]:
    sorter, by_key = _Sorter(model), defaultdict[str, list[LoadFamily]](list)
    for name in model.cases if len(model.cases) >= FEWEST_CASES else ():
        if (uses := sorter.uses(name)) is not None:
            families = by_key[sorter.key(name, uses)]
            if not (families and families[-1].add(name, uses)):
                families.append(LoadFamily())
                families[-1].add(name, uses)
    large = [x for families in by_key.values() for x in families if len(x.cases) >= FEWEST_CASES]
    for family in large:
        family.close()
    return {name: x for x in large for name in x.cases}


def load_family(model: Definition, case: str | None) -> LoadFamily | None:
    """Return the family of cases that differ from a case in their loads alone, if it has one."""
    return _FAMILIES.get(model, None, lambda: _families(model)).get(str(case))
