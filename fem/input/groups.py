"""Expand load ranges, groups of cases and EN 1990 combinations into individual cases."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import combinations, product
from typing import Any

from ...core.errors import Fault, ModelError
from ...core.input.audit import Audit
from ...core.input.expressions import Expression
from ...core.input.schema import FrozenDict
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, is_zero
from .case_parts import check_parts, has_ship, in_order
from .case_ranges import over_ranges, range_counts
from .cases import Case, Combination
from .tables import Tables

MOST_CASES, MOST_VARIABLES = 5000, 24
Factors = dict[str, Any]
"""The load factor of each action or case, by name."""


def _pair(factors: Any) -> tuple[Any, Any]:
    return factors if isinstance(factors, tuple) else (factors, factors)


class _Actions:
    """Enumerates the sets of factored actions of one EN 1990 combination rule.

    An action that is a group of cases still counts as one action here.
    """

    def __init__(self, table: Combination) -> None:
        self._table = table
        self._rivals = {frozenset(x) for names in table.exclusive for x in combinations(names, 2)}
        self._variable = {name: _pair(x) for name, x in table.variable.items()}
        self._alike = [name for name, (a, b) in self._variable.items() if a == b]

    def _compatible(self, name: str | None, others: tuple[str, ...]) -> tuple[str, ...]:
        """Return those of the actions `others` that may act together with the action `name`."""
        return tuple(x for x in others if x != name and frozenset((x, name)) not in self._rivals)

    def _leaders(self) -> Iterator[tuple[Factors, tuple[str, ...]]]:
        """Yield (accidental and leading actions with their factors, actions that may accompany).

        Among variable actions whose leading and accompanying factors are equal, only the first that
        is present leads, which avoids duplicate cases.
        """
        for accident, factor in self._table.accidental.items() or [(None, None)]:
            first: Factors = {} if accident is None else {accident: factor}
            able = self._compatible(accident, tuple(self._variable))
            yield first, ()
            for name in (x for x in able if not is_zero(self._variable[x][0])):
                earlier = self._alike[: self._alike.index(name)] if name in self._alike else []
                others = (x for x in able if x not in earlier and not is_zero(self._variable[x][1]))
                yield first | {name: self._variable[name][0]}, self._compatible(name, tuple(others))

    def _subsets(self, names: tuple[str, ...]) -> Iterator[Factors]:
        yield {}
        for index, name in enumerate(names):
            for rest in self._subsets(self._compatible(name, names[index + 1 :])):
                yield {name: self._variable[name][1], **rest}

    def __iter__(self) -> Iterator[Factors]:
        permanent = self._table.permanent
        for chosen in product(*(dict.fromkeys(_pair(x)) for x in permanent.values())):
            always = {k: x for k, x in zip(permanent, chosen, strict=True) if not is_zero(x)}
            for leading, others in self._leaders():
                yield from (always | leading | x for x in self._subsets(others))

    def count(self, sizes: Mapping[str, int]) -> int:
        """Return how many cases the rule generates, given the number of cases in each action."""

        @cache
        def subsets(names: tuple[str, ...]) -> int:
            if not names:
                return 1
            first, rest = names[0], names[1:]
            return subsets(rest) + sizes[first] * subsets(self._compatible(first, rest))

        always = (
            sum(1 if is_zero(x) else sizes[name] for x in dict.fromkeys(_pair(factors)))
            for name, factors in self._table.permanent.items()
        )
        led = (
            math.prod(sizes[x] for x in first) * subsets(rest) for first, rest in self._leaders()
        )
        return math.prod(always) * sum(led)


def _check_combination(table: Combination, place: str, audit: Audit) -> None:
    named = Counter([*table.permanent, *table.accidental, *table.variable, *table.uses])
    for name in (x for x, count in named.items() if count > 1):
        audit.refuse(f"{place} names {name!r} twice. Keep it once.", place)
    for name in (x for names in table.exclusive for x in names):
        if name not in table.variable and name not in table.accidental:
            audit.refuse(
                f"{place}.exclusive: {name!r} is not among its variable or accidental actions. "
                "Add it there. Permanent actions that exclude each other make one of [groups].",
                f"{place}.exclusive",
            )
    if len(table.variable) > MOST_VARIABLES:
        audit.refuse(
            f"{place} has {len(table.variable)} variable actions, and may have {MOST_VARIABLES}. "
            "Put those that exclude each other in one of [groups].",
            f"{place}.variable",
        )


class _Expansion:
    """Expands the ranges, groups and combinations of a model into individual cases.

    It can count the cases first, so that too many are refused before any is made.
    """

    def __init__(self, model: Tables, scope: Mapping[str, Real]) -> None:
        self._model, audit = model, Audit()
        self._tables: dict[str, Case] = {**model.cases, **model.combinations}
        kinds = ("cases", "groups", "combinations")
        self._places = {name: f"{kind}.{name}" for kind in kinds for name in getattr(model, kind)}
        for name, table in model.combinations.items():
            _check_combination(table, self._places[name], audit)
        self._ranges = {
            k: range_counts(x, scope, audit, self._places[k]) for k, x in self._tables.items()
        }
        audit.stop_on_errors()
        uses = {k: [*x.uses, *getattr(x, "actions", ())] for k, x in self._tables.items()}
        self._order = in_order(uses | {k: list(x) for k, x in model.groups.items()}, self._places)
        self.several = {*model.groups, *model.combinations}
        """The names that each stand for several cases: groups, combination rules, and cases that
        have a load range or that combine one of these."""
        for name in (x for x in self._order if x in model.cases):
            if self._ranges[name] or not self.several.isdisjoint(uses[name]):
                self.several.add(name)
        self.groups: dict[str, tuple[str, ...]] = {}
        self._cases: dict[str, Case] = {}

    def check(self) -> None:
        """Raise a `ModelError` if the model would expand into too many cases.

        It is also an error if a stage's `after` names something that stands for several cases, such
        as a group.
        """
        for name, case in self._tables.items():
            if case.after in self.several:
                place = f"{self._places[name]}.after"
                problem = f"{place}: {case.after!r} stands for several cases. Name one."
                raise ModelError(Fault(problem, place))
        sizes: dict[str, int] = {}
        for name in self._order:
            if (table := self._tables.get(name)) is None:
                sizes[name] = sum(sizes[x] for x in self._model.groups[name])
                continue
            sizes[name] = math.prod([*self._ranges[name].values(), *(sizes[x] for x in table.uses)])
            sizes[name] *= _Actions(table).count(sizes) if isinstance(table, Combination) else 1
        made = {name: sizes[name] for name in self._tables if name in self.several}
        if sum(made.values()) > MOST_CASES:
            most = max(made, key=made.__getitem__)
            place = self._places[most]
            problem = (
                f"the model would generate {sum(made.values())} cases, {made[most]} of them from "
                f"{place}, and the limit is {MOST_CASES}. Give a range a longer `step`, make "
                "actions `exclusive`, or split the model."
            )
            raise ModelError(Fault(problem, place))

    def _cases_of(self, name: str) -> tuple[str, ...]:
        return self.groups.get(name, (name,))

    def _resolved(self, factors: Factors, place: str) -> Iterator[Factors]:
        """Yield `factors` with each group's name replaced by one of its cases, for every choice.

        `factors` has load factors by the name of a case or group. A case that is chosen twice is an
        error at the path `place`.
        """
        for chosen in product(*map(self._cases_of, factors)):
            if len(set(chosen)) < len(chosen):
                twice = Counter(chosen).most_common(1)[0][0]
                raise ModelError(Fault(f"{place} gets {twice!r} from two groups. Keep one.", place))
            yield dict(zip(chosen, factors.values(), strict=True))

    def _variants(self, name: str) -> Iterator[Case]:
        table, place = self._tables[name], self._places[name]
        keys = table.model_fields_set & Case.model_fields.keys()
        own = Case(**{key: getattr(table, key) for key in keys})
        sets: Iterable[Factors] = _Actions(table) if isinstance(table, Combination) else [{}]
        by_reaction = getattr(table, "factor_on", None) == "reaction"
        for actions, case in product(sets, over_ranges(own, self._ranges[name])):
            for chosen in self._resolved(table.uses | actions, place):
                tables: dict[str, Factors] = {"combine": {}, "reactions": {}}
                for key, (other, factor) in zip(table.uses | actions, chosen.items(), strict=True):
                    ship = by_reaction and key in actions and has_ship(self._cases, other)
                    kind = "reactions" if ship or key in table.reactions else "combine"
                    tables[kind][other] = factor
                changes = {k: FrozenDict(x) for k, x in tables.items() if x}
                yield case.model_copy(update=changes | self._origin(table, actions))

    def _origin(self, table: Case, actions: Factors) -> dict[str, Any]:
        """Return the keys `factored` and `permanent_factor` of a generated combination."""
        if not isinstance(table, Combination):
            return {}
        factors = [x for name, x in actions.items() if name in table.permanent]
        greatest: Any = max((x for x in factors if isinstance(x, float)), default=1.0)
        if written := [x for x in factors if isinstance(x, Expression)]:
            greatest = Expression(f"max({max(greatest, 1.0)}, {', '.join(written)})")
        on_walls = self._model.walls and (written or greatest > 1.0)
        return {"factored": True} | ({"permanent_factor": greatest} if on_walls else {})

    def cases(self) -> dict[str, Case]:
        """Return all plain and generated cases by name, in file order, and fill in `groups`."""
        model = self._model
        plain = {k: x for k, x in model.cases.items() if k not in self.several}
        check_parts(model.model_copy(update={"cases": plain}))
        self._cases |= plain
        for name in (x for x in self._order if x in self.several):
            if name in model.groups:
                self.groups[name] = tuple(
                    dict.fromkeys(y for x in model.groups[name] for y in self._cases_of(x))
                )
                continue
            made = {f"{name}_{i}": x for i, x in enumerate(self._variants(name), 1)}
            for taken in sorted(made.keys() & {*self._places, *self._cases})[:1]:
                problem = f"{self._places[name]} generates a case {taken}, and that name is taken."
                raise ModelError(Fault(f"{problem} Rename one.", self._places[name]))
            self._cases |= made
            self.groups[name] = tuple(made)
        followed = {x.after for x in self._tables.values()}
        actions = (x for table in model.combinations.values() for x in table.actions)
        for name in {case for action in actions for case in self._cases_of(action)}:
            if name not in followed and not self._cases[name].states_its_role:
                self._cases[name] = self._cases[name].model_copy(update={"part": True})
        return {x: self._cases[x] for name in self._tables for x in self._cases_of(name)}


def _doubtful_factors(model: Tables) -> Iterator[Notice]:
    for name, table in model.combinations.items():
        for key, order in (("permanent", "unfavourable"), ("variable", "leading")):
            for action, (first, second) in ((k, _pair(x)) for k, x in getattr(table, key).items()):
                are_numbers = isinstance(first, float) and isinstance(second, float)
                if are_numbers and not first >= second >= 0.0:
                    yield Notice(
                        f"combinations.{name}.{key}.{action} has a factor below 0, or its lesser "
                        f"factor first. The {order} one comes first.",
                        Concern.DOUBTFUL_INPUT,
                        f"combinations.{name}.{key}.{action}",
                    )


def expand_cases(model: Tables, scope: Mapping[str, Real]) -> list[Notice]:
    """Expand a new model's ranges and combinations into cases and groups, in place.

    `scope` holds the nominal parameter values. Returns the warnings about doubtful factors.
    """
    expansion = _Expansion(model, scope)
    if not expansion.several:
        return []
    warnings = list(_doubtful_factors(model))
    expansion.check()
    cases = FrozenDict(expansion.cases())
    groups = {
        k: expansion.groups[k]
        for k in (*model.groups, *model.cases, *model.combinations)
        if k in expansion.groups
    }
    vars(model).update(cases=cases, groups=FrozenDict(groups), combinations=FrozenDict())
    model.model_fields_set.update(("cases", "groups"))
    model.model_fields_set.discard("combinations")
    return warnings
