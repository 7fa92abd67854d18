"""Checks on the level of a wall's toe, and on the friction between a wall and its soil."""

from ...core.input.audit import Audit
from ...core.input.schema import expressions_in
from ...core.notices import Concern
from ...soil.base.site import ends
from ..input.tables import Tables
from ..structure.structure import Structure
from ..structure.wall_spans import toe_node

MOST_FRICTION = 2.0 / 3.0
"""The greatest ratio of wall friction delta to phi on steel sheet piles (EN 1997-1, 9.5.1)."""
ROUNDING = 0.5
"""The amount [degrees] by which a wall friction angle may exceed its limit, to allow for
rounding."""
STEEL_MODULUS = 150e6
"""The Young's modulus [kPa] from which a wall's material is taken to be steel."""


def require_toes_in_nodes(model: Tables, structure: Structure, audit: Audit) -> None:
    """Refuse a wall whose toe coincides with a node for only some values of the parameters."""
    for name, wall in model.walls.items():
        if (node := toe_node(structure.members[name])) is None:
            continue
        levels = wall.toe, model.nodes[node][2]
        if levels[0] != levels[1] and any(x.names for _, x in expressions_in(levels)):
            audit.refuse(
                f"walls.{name}.toe lies in the node {node!r}, but the parameters could part them. "
                "Give both levels as the same number or expression.",
                f"walls.{name}.toe",
            )


def note_wall_friction(structure: Structure, audit: Audit) -> None:
    """Warn if the wall friction angle `delta` on a steel wall is above 2/3 of `phi`.

    This is a rule for choosing `delta`, so it applies to plain numbers and not to random samples.
    """
    for name, wall in structure.model.walls.items():
        if structure.members[name][0].properties.sections[0].material.E < STEEL_MODULUS:
            continue
        for index, layer in enumerate(map(dict, structure.model.soils[wall.soil].layers)):
            is_read = layer["top"] > wall.toe and None in (layer["Ka"], layer["Kp"])
            if layer["delta"] is None or not is_read:
                continue
            pairs = zip(ends(layer["delta"]), ends(layer["phi"]), strict=True)
            if any(delta > MOST_FRICTION * phi + ROUNDING for delta, phi in pairs):
                place = f"soils.{wall.soil}.layers[{index}].delta"
                text = (
                    f"{place} is above 2/3 of `phi`, the most that EN 1997-1 allows on a steel "
                    f"wall such as walls.{name}, so the passive pressure is too high. Lower it."
                )
                audit.warn(text, Concern.OUT_OF_RANGE, place)
