"""Warnings on input that lies outside the range of the theory or of a check.

They run on plain numbers and on traced terms alike, so a batch gets them for each sample.
"""

import numpy as np

from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real
from ...soil.base.site import ends
from ..structure.hinges import audit_hinges
from ..structure.spans import Span
from ..structure.structure import Structure
from .check_limits import note_checks
from .soil_limits import note_soils
from .yielding_limits import note_yielding

OBLONG = 1.05
"""The ratio of a pile section's sides above which one width misrepresents it in the soil."""
SEEPAGE = 0.2
"""The hydraulic gradient under a wall above which the user is warned of seepage. It takes a fifth
off the effective weight of the soil in front."""


def note_limits(structure: Structure, audit: Audit) -> None:
    """Record warnings where a case's members, checks or soils lie outside the theory's range."""
    model = structure.model
    audit_hinges(structure, audit)
    note_yielding(structure, audit)
    for name in model.piles:
        _expect_width(name, structure.members[name][0], audit)
    for name in model.walls:
        _expect_wall(name, structure, audit)
    note_checks(structure, audit)
    note_soils(structure, audit)


def _expect_width(name: str, pile: Span, audit: Audit) -> None:
    """Warn if a pile's section is oblong, since its soil springs use one width throughout."""
    holds = True
    for table in (x.definition.section for x in pile.properties.sections):
        if table.shape in ("rectangle", "i_section"):
            holds &= (table.width <= OBLONG * table.height) & (table.height <= OBLONG * table.width)
    audit.expect(
        holds,
        lambda: Notice(
            f"piles.{name} is oblong, and the soil meets the mean of its two sides in every "
            "direction. That is too much when it moves with its narrow side ahead. Use a `general` "
            "section with the `width` that faces the movement.",
            Concern.BEYOND_THEORY,
            f"piles.{name}",
        ),
    )


def _expect_wall(name: str, structure: Structure, audit: Audit) -> None:
    """Warn of seepage under a wall, and of anchors that lie within its Rankine active wedge."""
    wall = structure.model.walls[name]
    soil = structure.model.soils[wall.soil]
    behind, in_front = np.minimum(soil.water, soil.surface), np.minimum(wall.water, wall.dredge)
    audit.expect(
        soil.water - wall.water <= SEEPAGE * np.maximum(behind + in_front - 2.0 * wall.toe, 0.0),
        lambda: Notice(
            f"walls.{name}: the water levels differ so much that seepage under the toe would lower "
            "the passive pressure, or cause heave. Neither is modelled.",
            Concern.UNCHECKED,
            f"walls.{name}",
        ),
    )
    run = np.tan(np.radians(45.0 - 0.5 * ends(dict(soil.layers[0])["phi"])[0]))

    def expect_beyond_wedge(tie: str, distance: Real, level: Real) -> None:
        audit.expect(
            (distance <= 0.0) | (distance >= run * (level - wall.toe)),
            lambda: Notice(
                f"ties.{tie}.anchor lies within the active wedge behind walls.{name}, and is "
                "taken as fixed all the same. The stability of that wedge is not checked.",
                Concern.UNCHECKED,
                f"ties.{tie}.anchor",
            ),
        )

    for key, tie in structure.model.ties.items():
        if tie.node in wall.nodes and not isinstance(tie.anchor, str):
            expect_beyond_wedge(key, structure.nodes[tie.node][1] - tie.anchor[1], tie.anchor[2])
