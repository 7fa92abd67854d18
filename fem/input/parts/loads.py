"""The model-file tables of the actions on a structure: loads, and a berthing ship."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ....core.errors import ModelError
from ....core.input.audit import Audit
from ....core.input.schema import (
    ONE_OR_TWO,
    POSITIVE,
    NotNegative,
    Number,
    OptionalNumber,
    Positive,
    Table,
    Triple,
    Usual,
    number_or_pair,
)
from ....elements.axes import DofName, dot, norm
from .components import require_direction

MOST_WHEELS = 200
RANGED = ("at", "horizontal_angle", "vertical_angle")
"""The keys of a load that may be a range [from, to]. A case with such a range is expanded into a
group of cases."""
Ranged = Annotated[Any, number_or_pair("a range as [from, to]", optional=True), ONE_OR_TWO]
PlanVector = tuple[Number, Number]
Travel = dict[Literal["at", "horizontal_angle", "vertical_angle"], tuple[Number, Number]]
Speed = Annotated[Number, Usual(-100.0, 100.0, "is unusual. Give a speed in m/s.")]

KINDS: tuple[tuple[set[str], set[str], set[str]], ...] = (
    ({"node"}, {"force", "moment", "displacement"}, set()),
    ({"node", "horizontal_angle"}, {"mooring"}, {"vertical_angle", "step"}),
    ({"member", "at"}, {"force", "moment"}, {"wheels", "step"}),
    ({"member"}, {"distributed"}, {"distributed_end", "start", "end"}),
    ({"members"}, {"temperature", "shrinkage"}, set()),
    ({"members"}, {"pressure"}, {"corners"}),
    ({"members", "drag"}, {"wind", "current"}, {"growth"}),
    ({"soil"}, {"movement"}, set()),
)
"""The valid sets of keys for each kind of load: those that are all required, those of which at
least one is required, and those that are optional."""


def given_keys(table: Table, *keys: str) -> set[str]:
    """Return those of `keys` whose value in a table is not None."""
    return {key for key in keys if getattr(table, key) is not None}


def _kinds_near(given: set[str]) -> str:
    """Return the advice for the error message of a load whose `given` keys fit no kind of load."""
    for where, what, more in KINDS:
        if (own := given & what) and not where & {"member", "soil"} and where != {"node"}:
            rest = f", and may have `{'`, `'.join(sorted(more))}`" if more else ""
            needs = "` and `".join(sorted(where))
            return f"a load with `{min(own)}` needs `{needs}`{rest}. Give no other key."
    return (
        "give `node` with `force`, `moment` or `displacement`; or `member` and `at` with `force` "
        "or `moment`; or `member` with `distributed`; or `soil` with `movement`; or `mooring`, "
        "`temperature`, `shrinkage`, `pressure`, `wind` or `current`."
    )


class Load(Table):
    """A load in global axes, on a `node`, a `member`, several `members` or a `soil`.

    A node takes a `force` [kN], a `moment` [kNm], a prescribed `displacement` [m or rad], or the
    pull of a `mooring` [kN].

    A member takes a force or a moment `at` a distance [m] from its start, or at each offset in
    `wheels` from there. It also takes a line load [kN/m] that goes from `distributed` at `start` to
    `distributed_end` at `end`.

    Several members take a change of `temperature` [K], a `shrinkage` strain, the `pressure` on
    their deck [kPa], or `wind` and `current` [m/s]. A soil takes a free-field `movement`: rows of
    level, ux and uy [m].
    """

    node: str | None = None
    member: str | None = None
    soil: str | None = None
    movement: Annotated[tuple[Triple, ...], Field(min_length=1)] | None = None
    at: Ranged = None
    force: Triple | None = None
    moment: Triple | None = None
    displacement: dict[DofName, Number] | None = None
    distributed: Triple | None = None
    distributed_end: Triple | None = None
    start: OptionalNumber = None
    end: OptionalNumber = None
    wheels: Annotated[tuple[Number, ...], Field(min_length=1, max_length=MOST_WHEELS)] | None = None
    mooring: NotNegative | None = None
    horizontal_angle: Ranged = None
    vertical_angle: Annotated[Ranged, Usual(-90.0, 90.0, "is beyond the vertical.")] | None = None
    step: Positive | None = None
    """The greatest step between the cases that a range is expanded into [m or deg]."""
    members: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    temperature: (
        Annotated[Number, Usual(-150.0, 150.0, "is unusual. Give the change in K.")] | None
    ) = None
    shrinkage: (
        Annotated[
            Number, Usual(0.0, 5e-3, "is unusual. Give the shortening per metre, such as 3e-4.")
        ]
        | None
    ) = None
    pressure: Annotated[
        OptionalNumber, Usual(0.0, 2e3, "is unusual. Give kPa, positive downward.")
    ] = None
    corners: tuple[PlanVector, PlanVector] | None = None
    wind: tuple[Speed, Speed] | None = None
    current: tuple[Speed, Speed] | None = None
    drag: Annotated[OptionalNumber, POSITIVE] = None
    growth: (
        Annotated[NotNegative, Usual(0.0, 0.5, "looks like millimetres. Give it in metres.")] | None
    ) = None
    travel: Travel | None = None
    """In a case generated from a range, the original (from, to) of each key that may be swept."""

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        given = given_keys(self, *type(self).model_fields) - {"travel"}
        if not any(
            where <= given <= where | what | more and given & what for where, what, more in KINDS
        ):
            raise ModelError(_kinds_near(given))
        if self.members and len(set(self.members)) < len(self.members):
            raise ModelError("`members` names one twice. Keep it once.")
        return self

    @property
    def on(self) -> tuple[str, ...]:
        """The names of the members that the load acts on; empty for a load on a node or a soil."""
        return self.members or ((self.member,) if self.member is not None else ())

    def audit(self, audit: Audit, place: str) -> None:
        for upper, lower in pairwise(self.movement or ()):
            audit.require(
                upper[0] > lower[0],
                lambda: (
                    f"{place}.movement must list [level, ux, uy] from the top down, each level "
                    "once."
                ),
            )


class Berthing(Table):
    """A berthing ship, whose `energy` [kNm] the structure absorbs along `direction`.

    It strikes a `node`, a `fender`, or a `member` at the distance `at` [m]. `friction` is the force
    along the hull per unit of the berthing force, such as [0.3, 0, 0].
    """

    direction: Triple
    energy: NotNegative
    node: str | None = None
    member: str | None = None
    at: Ranged = None
    fender: str | None = None
    friction: Triple = (0.0, 0.0, 0.0)
    step: Positive | None = None
    travel: Travel | None = None
    """In a case generated from a range of `at`, the original (from, to) of that range."""

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if given_keys(self, "node", "member", "at", "fender") not in (
            {"node"},
            {"fender"},
            {"member", "at"},
        ):
            raise ModelError("give `node`, or `fender`, or `member` with `at`.")
        return self

    def audit(self, audit: Audit, place: str) -> None:
        require_direction(audit, f"{place}.direction", self.direction)
        audit.require(
            abs(dot(self.friction, self.direction))
            <= 1e-3 * norm(self.friction) * norm(self.direction),
            lambda: f"{place}.friction must be at right angles to `direction`.",
        )
