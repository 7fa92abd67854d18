"""The earth and water pressures on both faces of a wall, with the active and passive limits."""

from collections.abc import Mapping

import numpy as np

from ...core.aliases import Values
from ...solvers.outputs.quantities.recovered import SLIVER
from .solution import Solution, SolvedSubinterval

SIDES = ("behind", "in_front")


def _limits(part: SolvedSubinterval) -> dict[str, Values]:
    """Return the levels `z` and the active, passive and water pressures [kPa] on part of a wall."""
    span, t = part.span.properties, part.row_shares
    retained, level = span.retained, span.level(part.place.start + t * part.length)
    assert retained is not None
    faces = retained.faces(part.place.layer, level, part.place.extent(span))
    found = {"z": level}
    for side, face, water in zip(SIDES, faces, (retained.soil.water, retained.water), strict=True):
        found[f"active_{side}"] = face.rest - face.to_active
        found[f"passive_{side}"] = face.rest + face.to_passive
        found[f"water_{side}"] = retained.soil.water_unit_weight * np.maximum(water - level, 0.0)
    return {key: x + np.zeros(len(t)) for key, x in found.items()}


def wall_pressures(solution: Solution, wall: str, table: Mapping[str, Values]) -> dict[str, Values]:
    """Return the earth and water pressures [kPa] on both faces of a wall, as columns by name.

    The rows are those of the wall's member `table`. Earth pressures are effective, and come with
    their active and passive limits. No `wall_factor` is applied.
    """
    parts = [_limits(x) for x in solution.subintervals(wall) if x.length > SLIVER]
    found = {key: np.concatenate([x[key] for x in parts]) for key in parts[0]}
    in_front = table["soil_utilisation"] * found["passive_in_front"]
    behind = table["py"] / solution.structure.case.wall_factor + in_front
    # Soil with a history is interpolated between its points, and may overshoot at a corner.
    earth = {
        side: np.clip(x, found[f"active_{side}"], found[f"passive_{side}"])
        for side, x in zip(SIDES, (behind, in_front), strict=True)
    }
    return {"z": found["z"], **earth, **found}
