"""The model-file tables of load cases, their combinations, and outputs."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from ...core.errors import ModelError, unknown
from ...core.input.audit import Audit
from ...core.input.schema import (
    EMPTY,
    ONE_OR_TWO,
    Named,
    Number,
    OptionalNumber,
    Rule,
    Table,
    Triple,
    number_or_pair,
)
from ...elements.checks.catalogue import CHECKS, CheckKind
from ...elements.checks.keys import CheckKeys
from ...soil.base.factors import SoilFactors
from ...solvers.outputs.quantities.catalogue import QUANTITIES
from .parts.components import require_direction
from .parts.loads import Berthing, Load, given_keys

Setting = Annotated[
    Annotated[Number, Tag("(number)")] | Annotated[tuple[Number, ...], Tag("(vector)")],
    Discriminator(lambda x: "(vector)" if isinstance(x, list | tuple) else "(number)"),
]
GroupEffect = Annotated[
    Annotated[bool, Tag("(switch)")] | Annotated[Triple, Tag("(vector)")],
    Discriminator(lambda x: "(switch)" if isinstance(x, bool) else "(vector)"),
]


class Case(Table):
    """A load case: loads that act together.

    The structure starts unloaded, or in the state in which the case named by `after` ended.
    """

    after: str | None = None
    parameters: Named[Setting] = EMPTY
    """Parameter values for this case only: numbers, or expressions of the model's parameters."""
    without: tuple[str, ...] = ()
    """The names of the ties, springs, fenders, supports, beams and piles absent in this case."""
    loads: tuple[Load, ...] = ()
    berthing: Berthing | None = None
    second_order: bool | None = None
    """Whether to include P-delta effects. By default, a sample is solved in second order if its
    critical (buckling) load factor calls for it."""
    yielding: bool = False
    """Whether members may yield and crack (material nonlinearity) in this case."""
    self_weight: bool = False
    combine: Named[Number] = EMPTY
    """Other cases to add to this one, each with the factor on its loads and berthing energy."""
    soil_factors: SoilFactors | None = None
    group_effect: GroupEffect | None = None
    """The load direction for the p-multipliers of closely spaced piles, by default that of the
    horizontal load. With false, piles get no group multipliers."""
    reactions: Named[Number] = EMPTY
    """Berthing cases to add to this one as static loads, each with its factor. The ship acts as the
    greatest berthing force of its own case, times the factor."""
    wall_factor: Annotated[Number, Rule(lambda x: x >= 1.0, "1 or more")] = 1.0
    """The partial factor on the effects of the earth and water pressures on walls."""
    limit_states: tuple[str, ...] | None = None
    """The names of the limit states that are checked in this case; by default all."""
    part: bool = False
    """Whether the case only serves as a part of combinations, and is solved alone only when it is
    asked for by name."""
    keep: bool | None = None
    """Whether a stage keeps the loads of the stage before it (true) or drops them (false)."""
    factored: bool = False
    """Whether the factors in `combine` are partial factors, so that the case takes random
    parameters at their characteristic values."""
    permanent_factor: OptionalNumber = None
    """In a generated combination, the greatest factor on its permanent actions. It is the default
    of `wall_factor`."""

    @property
    def uses(self) -> dict[str, Any]:
        """The cases named in `combine` and `reactions`, each with its load factor."""
        return {**self.combine, **self.reactions}

    @property
    def states_its_role(self) -> bool:
        """Whether the user gave this case the key `part` or `limit_states`.

        Such a case is never assumed to be a mere part of combinations, which is not solved alone.
        """
        return not self.model_fields_set.isdisjoint(("limit_states", "part"))

    def audit(self, audit: Audit, place: str) -> None:
        if isinstance(self.group_effect, tuple):
            require_direction(audit, f"{place}.group_effect", (*self.group_effect[:2], 0.0))


Permanent = Annotated[Any, number_or_pair("[unfavourable, favourable]"), ONE_OR_TWO]
Variable = Annotated[Any, number_or_pair("[leading, accompanying]"), ONE_OR_TWO]


class Combination(Case):
    """A rule that generates load combinations after EN 1990. An action is a case or a group.

    Each generated case has all `permanent` actions, and one of the `accidental` ones. Each
    `variable` action leads in turn, while the others accompany it or are absent. Of each list in
    `exclusive`, at most one acts at a time. Any other key is copied to all generated cases.
    """

    permanent: Named[Permanent] = EMPTY
    variable: Named[Variable] = EMPTY
    accidental: Named[Number] = EMPTY
    exclusive: tuple[tuple[str, ...], ...] = ()
    factor_on: Literal["reaction", "energy"] = "reaction"
    """Whether the load factor of a berthing multiplies its reaction force or its energy."""

    @property
    def actions(self) -> dict[str, Any]:
        """The permanent, accidental and variable actions by name, each with its factors."""
        return {**self.permanent, **self.accidental, **self.variable}


QuantityName: Any = Literal[tuple(QUANTITIES)]
SUBJECTS = ("node", "members", "tie", "spring", "fender")


class _Subject(Table):
    """The keys of an output that say which quantity it reads, and where.

    They are a base class so that they come first among the output's keys, whose order affects the
    model's hash.
    """

    quantity: QuantityName
    node: str | None = None
    members: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    tie: str | None = None
    spring: str | None = None
    fender: str | None = None


WITH_BUCKLING = {"en1993": (None,), "iso19902": (None,), "en1992": (None, "bending")}
"""The checks that take a `buckling_length`, each with the values of `term` (None for the whole
check) that include buckling if such a length is given, and else leave it out."""


class Output(CheckKeys, _Subject):
    """A named result: a `quantity` at a `node`, along `members`, or in a tie, spring or fender."""

    @model_validator(mode="after")
    def _has_its_subject(self) -> Self:
        subject = QUANTITIES[self.quantity].subject
        if given_keys(self, *SUBJECTS) != {subject} - {None}:
            keys = f"`{subject}` and no other key" if subject else "no other key"
            raise ModelError(f"the quantity {self.quantity!r} takes {keys}.")
        own = CHECKS.get(self.quantity, CheckKind())
        for key in sorted(self.model_fields_set & CheckKeys.model_fields.keys() - set(own.keys)):
            takers = " or ".join(name for name, check in CHECKS.items() if key in check.keys)
            raise ModelError(f"`{key}` goes with the quantity {takers} only.")
        if self.term not in (None, *own.terms):
            problem = f"{self.quantity} has no term {self.term!r}."
            raise ModelError(unknown(problem, str(self.term), own.terms))
        lengths = {"buckling_length", "buckling_length_z"}
        lengths |= {"lateral_length"} if self.term == "lateral_buckling" else set()
        if self.term in ("buckling", "lateral_buckling") and not any(
            getattr(self, x) for x in lengths
        ):
            raise ModelError(f"the term {self.term} needs a `buckling_length` above 0. Give one.")
        return self

    @property
    def unit(self) -> str:
        return QUANTITIES[self.quantity].unit

    @property
    def amplifies(self) -> bool:
        """Whether this output is a member check that allows for second order by a buckling length.

        If it reports only one `term` of the check, that must be "bending" for en1992 (concrete), or
        "buckling" for the other checks.
        """
        terms = ("buckling", *WITH_BUCKLING.get(self.quantity, ()))
        return any((self.buckling_length, self.buckling_length_z)) and self.term in terms
