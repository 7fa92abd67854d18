"""The tables that make up a structure: piles, beams, walls, links, supports, springs and ties."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from ....core.errors import ModelError
from ....core.input.audit import Audit
from ....core.input.schema import (
    NOT_NEGATIVE,
    POSITIVE,
    NotNegative,
    Number,
    OptionalNumber,
    Positive,
    Rule,
    Table,
    Triple,
    Usual,
)
from ....core.tape.tracing import Real, is_known, is_zero
from ....elements.axes import DOF_NAMES, DofName, Vector, dot
from ....materials.points import Points, audit_points, past_origin
from ....soil.retained import Relief

Slope = Annotated[
    Number, Usual(-1.0, 1.0, "is very flat. Give the run per metre of depth: 0.2 for 5:1.")
]


def _fixed_dofs(value: Any) -> Any:
    if isinstance(value, str):
        if value not in ("pinned", "fixed"):
            raise ModelError(f'{value!r} is not "pinned", "fixed" or a list such as ["ux", "rz"].')
        return DOF_NAMES if value == "fixed" else DOF_NAMES[:3]
    return value


def _name_or(value: Any, otherwise: ValidatorFunctionWrapHandler) -> Any:
    return value if isinstance(value, str) else otherwise(value)


Support = Annotated[
    tuple[DofName, ...],
    BeforeValidator(_fixed_dofs),
    WithJsonSchema(
        {
            "anyOf": [
                {"enum": ["pinned", "fixed"]},
                {"type": "array", "items": {"enum": list(DOF_NAMES)}},
            ]
        }
    ),
]
NameOrTriple = Annotated[
    Triple, WrapValidator(_name_or), WithJsonSchema({"type": ["string", "array"]})
]


def require_direction(audit: Audit, place: str, direction: Vector) -> None:
    """Report an error if a direction vector is zero. `place` is its path in the model file."""
    audit.require(
        dot(direction, direction) > 0.0,
        lambda: f"{place} is zero. Give a direction such as [0, 1, 0].",
    )


class Segment(Table):
    """A length of pile with one cross-section, which reaches down to the level `down_to` [m].

    The last segment runs to the toe and needs no `down_to`.
    """

    section: str
    down_to: OptionalNumber = None


class Zone(Table):
    """A corrosion zone, where the steel has lost the thickness `loss` [m].

    The zone reaches down to the level `down_to` [m]. The last runs to the toe and needs no
    `down_to`.
    """

    loss: NotNegative
    down_to: OptionalNumber = None


def _audit_levels(parts: Sequence[Segment | Zone], toe: Real, audit: Audit, place: str) -> None:
    levels = [part.down_to for part in parts]
    for upper, lower in pairwise(level for level in levels if level is not None):
        audit.require(lower <= upper, lambda: f"{place} must go down: `down_to` is an elevation.")
    if levels and levels[-1] is not None:
        audit.require(
            levels[-1] <= toe,
            lambda: (
                f"{place} ends at {levels[-1]:g}, above the toe at {toe:g}. Leave "
                "`down_to` out of the last."
            ),
        )


@lru_cache
def _one_segment(section: str) -> tuple[Segment]:
    return (Segment.model_construct(section=section),)


class Pile(Table):
    """A straight pile in a `soil`, from its `head` node down to the level `toe` [m].

    The head is joined rigidly to its node, unless it is `pinned` or has a `rotational_stiffness`
    [kNm/rad]. `rake` is the run in x and y per metre of depth.
    """

    head: str
    toe: Number
    soil: str
    section: str | None = None
    segments: Annotated[tuple[Segment, ...], Field(min_length=1)] | None = None
    rake: tuple[Slope, Slope] = (0.0, 0.0)
    roll: Number = 0.0
    y_axis: Triple | None = None
    p_multiplier: Positive = 1.0
    toe_area: NotNegative | None = None
    corrosion: tuple[Zone, ...] = ()
    pinned: bool = False
    rotational_stiffness: (
        Annotated[Number, Rule(lambda x: x >= 1e-15, "above zero. For none, give pinned = true")]
        | None
    ) = None

    @model_validator(mode="after")
    def _has_sections(self) -> Self:
        if self.pinned and self.rotational_stiffness is not None:
            raise ModelError("give one of `pinned` and `rotational_stiffness`.")
        if (self.section is None) == (self.segments is None):
            raise ModelError("give one of `section` and `segments`.")
        if any(segment.down_to is None for segment in self.lengths[:-1]) or any(
            zone.down_to is None for zone in self.corrosion[:-1]
        ):
            raise ModelError("give `down_to` for every segment and corrosion zone but the last.")
        return self

    @property
    def lengths(self) -> tuple[Segment, ...]:
        """The pile's segments from the head down. A pile with a single `section` has one."""
        return self.segments or _one_segment(str(self.section))

    def audit(self, audit: Audit, place: str) -> None:
        for key, parts in (("segments", self.lengths), ("corrosion", self.corrosion)):
            _audit_levels(parts, self.toe, audit, f"{place}.{key}")


class Beam(Table):
    """A beam that runs straight from each of its `nodes` to the next.

    At the nodes listed in `hinges` it carries no bending moment.
    """

    nodes: Annotated[tuple[str, ...], Field(min_length=2)]
    section: str
    hinges: tuple[str, ...] = ()
    roll: Number = 0.0
    y_axis: Triple | None = None
    corrosion: NotNegative = 0.0


class Wall(Table):
    """A strip of retaining wall, one metre wide, through `nodes` from the top down.

    It reaches to the level `toe` [m], and retains `soil` on its -y side. `dredge` and `water` are
    the levels [m] of the bed and of the water in front of it.
    """

    nodes: Annotated[tuple[str, ...], Field(min_length=1)]
    toe: Number
    section: str
    soil: str
    dredge: Number
    water: Number
    relief: Relief | None = None
    corrosion: tuple[Zone, ...] = ()

    @model_validator(mode="after")
    def _has_levels(self) -> Self:
        if any(zone.down_to is None for zone in self.corrosion[:-1]):
            raise ModelError("give `down_to` for every corrosion zone but the last.")
        return self

    def audit(self, audit: Audit, place: str) -> None:
        _audit_levels(self.corrosion, self.toe, audit, f"{place}.corrosion")


class Link(Table):
    """A rigid link, such as a stiff cap or an offset: its `nodes` move rigidly with `master`."""

    master: str
    nodes: Annotated[tuple[str, ...], Field(min_length=1)]


class Spring(Table):
    """A spring from a node to the ground, along a vector or on a degree of freedom such as "rz".

    It has a `stiffness` [kN/m or kNm/rad], or a table of `displacements` and `forces`. A
    `one_sided` spring resists only when its node moves in the positive `direction`.
    """

    node: str
    direction: NameOrTriple
    stiffness: Annotated[OptionalNumber, NOT_NEGATIVE] = None
    displacements: Points | None = None
    forces: Points | None = None
    one_sided: bool = False

    @model_validator(mode="after")
    def _has_a_curve(self) -> Self:
        if (
            not (self.displacements is None)
            == (self.forces is None)
            == (self.stiffness is not None)
        ):
            raise ModelError("give `stiffness`, or else `displacements` and `forces`.")
        return self

    def audit(self, audit: Audit, place: str) -> None:
        if self.forces:
            audit_points(self, ("displacements", "forces"), audit, place)
        if not isinstance(self.direction, str):
            require_direction(audit, f"{place}.direction", self.direction)


class Tie(Table):
    """A tension-only rod or line, from a `node` to an `anchor` (a fixed point or another node).

    It has a `stiffness` [kN/m], or a table of `extensions` [m] and `forces` [kN]. With a `weight`
    [kN/m], it sags.
    """

    node: str
    anchor: NameOrTriple
    stiffness: Annotated[OptionalNumber, POSITIVE] = None
    gap: Number = 0.0
    prestress: NotNegative = 0.0
    yield_force: Annotated[OptionalNumber, POSITIVE] = None
    extensions: Points | None = None
    forces: Points | None = None
    weight: Annotated[OptionalNumber, NOT_NEGATIVE, Usual(0.0, 10.0, "is unusual. Give kN/m.")] = (
        None
    )

    @model_validator(mode="after")
    def _has_a_curve(self) -> Self:
        if not (self.extensions is None) == (self.forces is None) == (self.stiffness is not None):
            raise ModelError("give `stiffness`, or else `extensions` and `forces`.")
        if self.yield_force is not None and (self.forces or self.weight is not None):
            raise ModelError(
                "`yield_force` goes with a `stiffness` and no `weight`. Leave one out."
            )
        return self

    @property
    def points(self) -> list[tuple[Real, Real]]:
        """The (extension [m], force [kN]) points of the tie's table, starting at the origin."""
        return [(0.0, 0.0), *past_origin(self.extensions or (), self.forces or ())]

    def audit(self, audit: Audit, place: str) -> None:
        if self.forces:
            audit_points(self, ("extensions", "forces"), audit, place)
            for (_, before), (_, after) in pairwise(self.points):
                audit.require(
                    before < after, lambda: f"{place}.forces must rise from point to point."
                )
            audit.require(
                self.prestress <= self.points[-1][1],
                lambda: f"{place}.prestress lies beyond the last of its `forces`. Give both in kN.",
            )
        if self.weight is not None:
            audit.require(
                self.prestress > 0.0,
                lambda: f"{place} has a `weight`, so it needs the `prestress` with which it hangs.",
            )
        if self.yield_force is not None:
            audit.require(
                self.prestress < self.yield_force,
                lambda: f"{place}.prestress must be below its `yield_force`. Give both in kN.",
            )

    @property
    def starts_taut(self) -> bool:
        """Whether the tie, with its values evaluated, may be in tension before any load acts."""
        return not (is_zero(self.prestress) and is_known(self.gap) and self.gap >= 0.0)
