"""Warnings on how a stage differs from the one before, for plain numbers and traced terms."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, equal, same
from ...materials.pieces import FAR
from ..structure.spans import SpanProperties, section_value
from ..structure.structure import Structure

STIFFER = 1.01
"""The ratio of new to old stiffness above which a part counts as stiffer than in the last stage."""
PROBE = 0.02
"""The deflection, as a fraction of the pile's width, at which two stages' p-y curves are
compared."""


def note_changes(before: Structure, after: Structure, audit: Audit) -> None:
    """Record warnings on changes between two stages that are unrealistic or likely unintended.

    `before` and `after` are the structures at the ends of the two stages.
    """
    _note_dropped_keys(before, after, audit)
    distinct = {}
    for name in reversed(after.members):
        for old, new in zip(before.members.get(name, ()), after.members[name], strict=False):
            a, b = old.properties, new.properties
            distinct[a.sections, a.ground, b.ground, a.length] = name, a, b
    for name, a, b in distinct.values():
        _expect_no_gain(_stiffnesses(a, b), f"member {name!r}", after, audit)
        if a.ground:
            multipliers = [x.multipliers.get(name, 1.0) for x in (before, after)]
            resistances = _resistances(a, b, multipliers)
            _expect_no_gain(resistances, f"the soil of piles.{name}", after, audit)
    for key in (
        x for x in after.connectors if x in before.connectors and x.kind in ("tie", "spring")
    ):
        pair = before.connectors[key].stiffness, after.connectors[key].stiffness
        _expect_no_gain([pair], str(key), after, audit)
        if key.kind == "tie":
            _expect_locked(key.name, before, after, audit)
            if before.case.after is None and before.model.walls:
                _expect_jacked(key.name, before, audit)
        elif fall := before.connectors[key].curve.softening:
            _expect_no_softening(key.name, fall.start, audit)


def _note_dropped_keys(before: Structure, after: Structure, audit: Audit) -> None:
    """Warn if a stage drops the self-weight or soil factors, or turns off a flag that persists."""
    own = after.model.cases[after.place.removeprefix("cases.")]
    for key in ("self_weight", "soil_factors"):
        meant = key in own.model_fields_set or (key == "self_weight" and own.keep is False)
        if getattr(before.case, key) and not getattr(after.case, key) and not meant:
            audit.warn(
                f"{before.place} has `{key}`, and {after.place}, which follows it, has not. A "
                "stage lists all that acts at its end: repeat it there, unless it is meant to "
                "go.",
                Concern.DOUBTFUL_INPUT,
                after.place,
            )
    for key in ("second_order", "yielding"):
        if getattr(before.case, key) and key in own.model_fields_set and not getattr(own, key):
            audit.warn(
                f"{after.place}.{key} has no effect: it carries on from {before.place}.",
                Concern.NO_EFFECT,
                f"{after.place}.{key}",
            )


def _stiffnesses(before: SpanProperties, after: SpanProperties) -> Iterator[tuple[Real, Real]]:
    """Yield (new, old) axial and bending flexibilities of a span's sections in two stages.

    Flexibility is the inverse of stiffness, so each pair can be compared as (old, new) stiffnesses.
    """
    for old, new in zip(before.sections, after.sections, strict=True):
        flexibilities = ((x.axial_flexibility, *x.bending_flexibility) for x in (new, old))
        yield from zip(*flexibilities, strict=True)


def _resistances(
    before: SpanProperties, after: SpanProperties, multipliers: list[Real]
) -> Iterator[tuple[Real, Real]]:
    """Yield a pile's (old, new) p-y resistance [kN/m] at the middle of its length in each layer.

    `multipliers` has the two stages' group p-multipliers. They are divided out, since they rightly
    change with the direction of the load.
    """
    assert before.ground and after.ground
    toe, top = before.level(before.length), before.level(before.free_length)
    for index in range(len(before.ground.soil.layers)):
        upper, lower = before.ground.soil.bounds(index)
        upper, lower = np.minimum(upper, top), np.maximum(lower, toe)
        level = 0.5 * (upper + lower)
        width = section_value(before, level, lambda shape: shape.width)
        old, new = (
            x.lateral(index, level, width, x.window((upper, np.minimum(lower, upper)))).at(
                PROBE * width
            )[0]
            for x in (before.ground, after.ground)
        )
        yield old * (upper > lower) / multipliers[0], new * (upper > lower) / multipliers[1]


def _expect_no_gain(
    pairs: Iterable[tuple[Real, Real]], what: str, after: Structure, audit: Audit
) -> None:
    """Warn if a part, described by `what`, is stiffer in the stage `after` than in the one before.

    `pairs` are its (old, new) stiffnesses or resistances. The analysis treats the part as if it had
    always been that stiff, so the structure would spring back.
    """
    holds = True
    for old, new in pairs:
        holds = holds & (same(old, new) or new <= STIFFER * old)
    audit.expect(
        holds,
        lambda: Notice(
            f"{what} gets stiffer in {after.place}, and acts as if it had always been so. If it is "
            "strained by then, the structure springs back, which a real one does not.",
            Concern.BEYOND_THEORY,
            after.place,
        ),
    )


def _expect_no_softening(name: str, start: Real, audit: Audit) -> None:
    """Warn that a softening spring recovers in later stages, as it keeps no record of its damage.

    `start` is the displacement at which its curve starts to fall, or FAR if it never does.
    """
    audit.expect(
        start >= FAR,
        lambda: Notice(
            f"springs.{name} softens, but has no memory: if it has passed its peak in an earlier "
            "stage, it recovers. Take it away with `without` once it has broken.",
            Concern.BEYOND_THEORY,
            f"springs.{name}",
        ),
    )


def _expect_locked(name: str, before: Structure, after: Structure, audit: Audit) -> None:
    """Warn if the prestress of a tie changes in a stage after the tie was locked off."""
    old, new = (x.model.ties[name].prestress for x in (before, after))
    audit.expect(
        same(old, new) or equal(old, new),
        lambda: Notice(
            f"ties.{name}.prestress changes in {after.place}. The tie is locked, so that acts as a "
            "loss or a gain, and it is not jacked again. A case's `parameters` hold in that case "
            "only.",
            Concern.DOUBTFUL_INPUT,
            f"ties.{name}.prestress",
        ),
    )


def _expect_jacked(name: str, before: Structure, audit: Audit) -> None:
    """Warn if the prestressed tie `name` of a model with walls is present from the first stage.

    Only a tie that a later stage adds is jacked to its prestress. This one loses prestress as the
    wall moves. `before` is the structure of the first stage.
    """
    audit.expect(
        equal(before.model.ties[name].prestress, 0.0),
        lambda: Notice(
            f"ties.{name} is there from rest in {before.place}, so it is not jacked: it loses "
            "`prestress` as the wall gives way to it. Make that case `without` it, and let it "
            "appear in the next.",
            Concern.BEYOND_THEORY,
            f"ties.{name}",
        ),
    )
