"""The tables of cases and of their combinations, and of what is asked of them."""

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
    """Loads that act together. The structure starts unloaded, or as it was `after` another case."""

    after: str | None = None
    parameters: Named[Setting] = EMPTY
    """Values for this case only: numbers, or expressions of the model's parameters."""
    without: tuple[str, ...] = ()
    """The ties, springs, fenders, supports, beams and piles that are not there."""
    loads: tuple[Load, ...] = ()
    berthing: Berthing | None = None
    second_order: bool | None = None
    """By default, a sample is solved in second order if its critical load factor calls for it."""
    yielding: bool = False
    """Whether members yield and crack."""
    self_weight: bool = False
    combine: Named[Number] = EMPTY
    """Other cases, each with the factor on its loads and on its ship's energy."""
    soil_factors: SoilFactors | None = None
    group_effect: GroupEffect | None = None
    """The direction for the p-multipliers of close piles, by default that of the horizontal load.

    With false, piles get no multipliers as a group."""
    reactions: Named[Number] = EMPTY
    """As `combine`, but each ship acts as its greatest force in its own case, times the factor."""
    wall_factor: Annotated[Number, Rule(lambda x: x >= 1.0, "1 or more")] = 1.0
    """The factor on the effects of the earth and water pressures on walls."""
    limit_states: tuple[str, ...] | None = None
    """Those that it is judged by; by default all."""
    part: bool = False
    """Whether it only serves other cases, and is solved by itself only when it is named."""
    keep: bool | None = None
    """Whether a stage keeps the loads of the stage before it, or drops them."""
    factored: bool = False
    """Whether the factors of `combine` are partial factors, which act on characteristic values."""
    permanent_factor: OptionalNumber = None
    """The greatest factor on a combination's permanent actions, and so its `wall_factor`."""

    @property
    def uses(self) -> dict[str, Any]:
        """The cases whose loads it takes, each with its factor."""
        return {**self.combine, **self.reactions}

    def audit(self, audit: Audit, place: str) -> None:
        if isinstance(self.group_effect, tuple):
            require_direction(audit, f"{place}.group_effect", (*self.group_effect[:2], 0.0))


Permanent = Annotated[Any, number_or_pair("[unfavourable, favourable]"), ONE_OR_TWO]
Variable = Annotated[Any, number_or_pair("[leading, accompanying]"), ONE_OR_TWO]


class Combination(Case):
    """A group of cases, made from actions after EN 1990. An action is a case or a group.

    Every `permanent` action is in every case, and so is one of the `accidental` ones. Each
    `variable` one leads in turn, and the others accompany it or are absent. Of each list in
    `exclusive`, one acts at a time. All cases get the other keys.
    """

    permanent: Named[Permanent] = EMPTY
    variable: Named[Variable] = EMPTY
    accidental: Named[Number] = EMPTY
    exclusive: tuple[tuple[str, ...], ...] = ()
    factor_on: Literal["reaction", "energy"] = "reaction"
    """What the factor of a berthing acts on."""

    @property
    def actions(self) -> dict[str, Any]:
        """All of them, each with its factors."""
        return {**self.permanent, **self.accidental, **self.variable}


QuantityName: Any = Literal[tuple(QUANTITIES)]
SUBJECTS = ("node", "members", "tie", "spring", "fender")


class _Subject(Table):
    """The first keys of an output. Their order counts in the digest."""

    quantity: QuantityName
    node: str | None = None
    members: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    tie: str | None = None
    spring: str | None = None
    fender: str | None = None


class Output(CheckKeys, _Subject):
    """A named result: a `quantity` at a `node`, along `members`, or of a connector."""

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
        """The unit of the quantity."""
        return QUANTITIES[self.quantity].unit
