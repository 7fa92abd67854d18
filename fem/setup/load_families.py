"""Load families: cases that differ only in their loads, and so can share one set of solver tables.

Their loads go into slots. A slot is a load whose plain numbers may differ from case to case, times
a factor that is zero in the cases without it. What differs becomes an input of the tape. Whatever
would change the Gauss points in soil, or the method of solution, is the same in a whole family.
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
"""A load family needs FEWEST_CASES cases: fewer are set up separately, which is quicker in a batch.
A case that would take it beyond MOST_SLOTS distinct loads starts another family."""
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
"""The keys of a load or a berthing whose numbers may differ between the cases of a load family. On
a beam, the position `at` may differ too."""
OF_STRUCTURE = ("without", "soil_factors", "group_effect", "wall_factor")
"""The keys of a case that change its structure, and so must be equal throughout a load family."""


class LoadSlot(NamedTuple):
    """One load, berthing or self-weight in the list that a family of load cases shares.

    The cases of a family differ only in their loads, and each gives every slot a factor, which is 0
    if it lacks that action. `table` is the load or berthing as the first case to use it has it, or
    None for the self-weight. `place` is its path in the model file.
    """

    place: str
    table: Load | Berthing | None
    free: dict[str, Any]
    """The keys of this load or berthing whose numbers may differ between the cases that share it,
    with the first case's values. Under "parameters" are that case's settings of the parameters
    which it reads."""
    factors: tuple[Expression, ...]
    """The load factors on the action that are expressions rather than plain numbers."""
    source: str | None
    """The name of the berthing case, if the action is a ship that is applied as its reaction."""


class Use(NamedTuple):
    """One case's use of a load slot (an action that a family of cases shares).

    Uses with the same `key` can share a slot. `numbers` has the load factor, then the values of the
    slot's free keys.
    """

    key: str
    slot: LoadSlot
    numbers: list[float]
    fixed: bool
    """Whether only cases that all have this load or berthing can share one solver set-up, since it
    affects the Gauss points in soil or the method of solution."""


def _mapped(value: Any, change: Any) -> Any:
    """Return nested dicts and tuples with `change` applied to each float or traced value."""
    if isinstance(value, dict):
        return {key: _mapped(x, change) for key, x in value.items()}
    if isinstance(value, tuple):
        return tuple(_mapped(x, change) for x in value)
    return change(value) if isinstance(value, float | Term) else value


class LoadFamily:
    """Cases that share one set of solver tables, with the load values that tell them apart."""

    def __init__(self) -> None:
        self._slots: dict[tuple[str, int], tuple[LoadSlot, list[float]]] = {}
        self._uses: dict[str, dict[tuple[str, int], list[float]]] = {}

    @property
    def cases(self) -> list[str]:
        """The names of the family's cases, in the order of the model file."""
        return list(self._uses)

    @property
    def sources(self) -> list[str]:
        """The names of the berthing cases whose ship reactions some case of the family takes."""
        return list(dict.fromkeys(x.source for x, _ in self._slots.values() if x.source))

    def add(self, case: str, uses: Sequence[Use]) -> bool:
        """Add a case with its actions to the family, and return whether there was room.

        There is no room if its new actions would take the family beyond MOST_SLOTS slots.
        """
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
        """Find the load values that differ between the cases, once all cases have been added."""
        rows = [
            [x for key, (_, first) in self._slots.items() for x in own.get(key, (0.0, *first[1:]))]
            for own in self._uses.values()
        ]
        table = np.array(rows).reshape(len(rows), -1)
        self._first, self._differs = table[0], np.ptp(table, axis=0) > 0.0
        self.inputs: dict[str, Values] = dict(zip(self._uses, table[:, self._differs], strict=True))
        """For each case, its values of the loads and factors that differ within the family. They
        follow the parameters and ship reactions in the input of the solver set-up that the cases
        share."""

    def loading(
        self, model: Definition, scopes: Scopes, inputs: Sequence[Term], audit: Audit
    ) -> Loading:
        """Return the loads and berthing of all the family's cases as one symbolic `Loading`.

        `inputs` are the symbols for the load values and factors that differ between the cases. The
        `Loading` becomes that of any one case when the solver is given that case's values for them.
        """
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
    """Return the load factor and the evaluated load or berthing of an action that cases share.

    The second is None for self-weight. The factor and the values are taken in turn from `numbers`,
    and may be symbolic. In a case that lacks this action its expressions may give anything, so they
    are not checked there and are replaced by 0.
    """
    coefficient, free = next(numbers), _mapped(slot.free, lambda _: next(numbers))
    used = 1.0 if is_known(coefficient) else abs(coefficient) > 0.0

    def if_used(x: Real) -> Real:
        return x if is_known(x) else where(used, x, 0.0)

    with audit.only_if(used):
        scope = scopes.with_values(resolve(free.pop("parameters"), scopes.of(), audit, slot.place))
        factors = resolve(slot.factors, scope, audit, "cases._.combine")
        factor = coefficient * if_used(math.prod(factors))
        if slot.table is None:
            return factor, None
        table = slot.table.model_copy(update=free).resolved(scope, audit, slot.place)
    masked = {key: _mapped(getattr(table, key), if_used) for key in free}
    return factor, table.model_copy(update=masked)


class _Classifier:
    """Works out, for each case of a model, its actions and the load family that it may join."""

    def __init__(self, model: Definition) -> None:
        self._model, self._texts = model, dict[int, tuple[dict[str, Any], str, set[str], bool]]()
        self._structural = self._read([getattr(model, key) for key in STRUCTURAL])

    def _read(self, tables: Sequence[Any]) -> set[str]:
        """Return the parameters that the expressions in some tables depend on, even indirectly."""
        names = (name for _, x in expressions_in(tuple(tables)) for name in x.names)
        return self._model._parameters.behind(names)

    def _outline(self, table: Table | None) -> tuple[dict[str, Any], str, set[str], bool]:
        """Split a load or berthing by what may differ between cases that share a solver set-up.

        Return the keys whose numbers may differ, the other keys as text, the parameters that it
        reads, and whether all the cases that share the set-up must have it.
        """
        if id(table) not in self._texts:
            given = {key: x for key, x in table or () if x is not None and key != "travel"}
            on_beam = given.get("member") in self._model.beams
            free = {key: x for key, x in given.items() if key in FREE or (key == "at" and on_beam)}
            rest = {key: x for key, x in given.items() if key not in free}
            fixed = bool({"displacement", "movement"} & given.keys()) or any(expressions_in(rest))
            if "member" in given and not on_beam:
                fixed |= bool({"at", "start", "end"} & given.keys())
            self._texts[id(table)] = free, repr(rest), self._read([table]), fixed
        return self._texts[id(table)]

    def _use(self, place: str, table: Any, part: CasePart, own: Mapping[str, Any]) -> Use:
        source = part.path[part.source] if part.source and isinstance(table, Berthing) else None
        factors = part.factors[: part.source] if source else part.factors
        symbolic = tuple(x for x in factors if isinstance(x, Expression))
        free, text, read, fixed = self._outline(table)
        read = read | self._read(symbolic) if symbolic and own else read
        free = free | {"parameters": {key: x for key, x in own.items() if key in read}}
        numbers = [float(math.prod(x for x in factors if not isinstance(x, Expression)))]
        key = repr((text, _mapped(free, numbers.append), symbolic, source))
        is_ship = isinstance(table, Berthing) and not source
        return Use(key, LoadSlot(place, table, free, symbolic, source), numbers, fixed or is_ship)

    def uses(self, name: str) -> list[Use] | None:
        """Return a `Use` for each load, self-weight and berthing of a case, with its load factor.

        Return None if the case cannot share its solver set-up with others, as when it has a
        history.
        """
        model, found = self._model, []
        parts = parts_of(model.cases, name)
        symbolic = any(isinstance(x, Expression) for part in parts for x in part.factors)
        sets_values = any(model.cases[x.name].parameters for x in parts[1:])
        if has_history(model, name) or (symbolic and sets_values):
            return None
        for part in parts:
            case, place = model.cases[part.name], f"cases.{part.name}"
            own = {key: x for step in part.path for key, x in settings(model, step).items()}
            for i, load in enumerate(case.loads):
                found.append(self._use(f"{place}.loads[{i}]", load, part, own))
            if case.self_weight:
                found.append(self._use(place, None, part, own))
            if case.berthing:
                found.append(self._use(f"{place}.berthing", case.berthing, part, own))
        return found

    def key(self, name: str, uses: Sequence[Use]) -> str:
        """Return a text that is equal for cases which may share one mesh and solver set-up.

        Such cases have the same structure and method of solution, and differ only in their loads.
        """
        case = whole_case(self._model, name)
        kinds = {type(x.slot.table) for x in uses if not x.slot.source}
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
    """Group the cases of a model into load families, and return the family of each case in one."""
    classifier, by_key = _Classifier(model), defaultdict[str, list[LoadFamily]](list)
    for name in model.cases if len(model.cases) >= FEWEST_CASES else ():
        if (uses := classifier.uses(name)) is not None:
            families = by_key[classifier.key(name, uses)]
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
