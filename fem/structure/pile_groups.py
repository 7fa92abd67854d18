"""The group effect: find the piles that shadow each other, and work out their p-multipliers."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache, reduce

import numpy as np

from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, is_known, is_zero, same, where
from ...elements.axes import ZERO, Vector, plus, times, to_global
from ...soil.groups import REACH, PlanVector, group_multiplier
from ..input.cases import Case
from ..input.tables import Tables
from .connectors import NodalLoad
from .members import entry
from .spans import Span

Members = Mapping[str, list[Span]]
AS_GIVEN = ("linear", "table")
"""The p-y laws whose curves the user supplies. These may include the group effect already."""
MARGIN, MOST_PAIRED = 1.25, 25
"""MARGIN widens the search radius for neighbouring piles when parameters move the piles or change
their widths. If parameters move the heads and there are at most MOST_PAIRED piles, all piles count
as neighbours of each other."""
CANCELLED = 0.1
"""Horizontal forces have no clear direction if their resultant is under this fraction of the sum of
their magnitudes."""
AXES = (1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)


def _plan(members: Members, piles: Iterable[str]) -> list[tuple[Real, Real, Real]]:
    """Return (x, y, width) [m] for each pile, at the point where it enters the soil."""
    return [(x, y, width) for (x, y, _), width in (entry(members[name][0]) for name in piles)]


def _has_default_multiplier(model: Tables, name: str) -> bool:
    """Return whether a pile gets a group p-multiplier even if the case asks for none."""
    pile = model.piles[name]
    empirical = any(x.model not in AS_GIVEN for x in model.soils[pile.soil].layers)
    return empirical and "p_multiplier" not in pile.model_fields_set


def neighbours(
    model: Tables, members: Members, nominal: Callable[[], Members], audit: Audit
) -> dict[str, tuple[PlanVector, ...]]:
    """Return the offsets in plan from each pile to its close neighbours, in its own widths.

    Piles with no close neighbour are left out. If the positions are traced values (not yet
    numbers), the members that `nominal` returns decide which piles are neighbours.
    """
    names = list(model.piles)
    if len(names) < 2:
        return {}
    plan, reach = _plan(members, names), REACH
    known = all(is_known(x) for row in plan for x in row)
    if not known:
        heads = (
            x for pile in model.piles.values() for x in (*model.nodes[pile.head][:2], *pile.rake)
        )
        reach = (
            np.inf
            if len(names) <= MOST_PAIRED and not all(map(is_known, heads))
            else MARGIN * REACH
        )
    x, y, widths = np.array(plan if known else _plan(nominal(), names), dtype=float).T.copy()

    def offset(i: int, j: int) -> PlanVector:
        east, north = ((plan[j][k] - plan[i][k]) / plan[i][2] for k in (0, 1))
        return (round(east, 9), round(north, 9)) if known else (east, north)

    found, apart = {}, True
    for i, name in enumerate(names):
        distances = np.hypot(x - x[i], y - y[i]) / widths[i]
        distances[i] = np.inf
        if len(near := np.flatnonzero(distances < reach)):
            found[name] = tuple(offset(i, j) for j in near.tolist())
        distances[near] = np.inf
        if not known and np.isfinite(distances.min()) and _has_default_multiplier(model, name):
            east, north = offset(i, int(distances.argmin()))
            apart = apart & (east * east + north * north >= REACH**2)
    audit.expect(
        apart,
        lambda: Notice(
            "piles stand much closer together than with the file's own parameters, so their group "
            "effect is too small. Put these parameters in the file.",
            Concern.INACCURATE,
            "piles",
        ),
    )
    return found


def _forces(nodal_loads: Iterable[NodalLoad], members: Members) -> list[Vector]:
    """Return the force [kN] of each nodal load and the resultant on each span, in global axes."""
    found = [x.force for x in nodal_loads]
    for span in (x for spans in members.values() for x in spans):
        local = [x.force for x in span.properties.point_loads]
        local += (
            times(0.5 * (x.end - x.start), plus(x.first, x.last))
            for x in span.properties.line_loads
        )
        if local:
            found.append(to_global(span.axes, reduce(plus, local)))
    return found


def load_direction(
    model: Tables,
    case: Case,
    nodal_loads: Iterable[NodalLoad],
    members: Members,
    otherwise: Callable[[], PlanVector],
) -> PlanVector:
    """Return the direction in which a case pushes its piles, as a unit vector in plan.

    A vector in `group_effect` decides first, then a ship, then prescribed displacements that are
    not at supports, then the forces, and last the soil's movement over its depth. With none of
    these, `otherwise` is called. The vector is shorter than 1 where forces nearly cancel.
    """
    if isinstance(case.group_effect, tuple):
        size = np.hypot(*case.group_effect[:2])
        return case.group_effect[0] / size, case.group_effect[1] / size
    pushed = (
        {
            dof: x
            for dof, x in load.displacement.items()
            if dof not in model.supports.get(str(load.node), ())
        }
        for load in case.loads
        if load.displacement
    )
    movements = (load.movement for load in case.loads if load.movement)
    candidates: list[list[Vector]] = [
        [case.berthing.direction] if case.berthing else [],
        [(x.get("ux", 0.0), x.get("uy", 0.0), 0.0) for x in pushed],
        _forces(nodal_loads, members),
        [(rows[-1][1] - x, rows[-1][2] - y, 0.0) for rows in movements for _, x, y in rows],
    ]

    def first_of(rest: list[list[Vector]]) -> PlanVector:
        if not rest:
            return otherwise()
        east, north, _ = reduce(plus, rest[0], ZERO)
        gross = sum(np.hypot(x, y) for x, y, _ in rest[0])
        acts = gross > 1e-6
        if is_zero(acts):
            return first_of(rest[1:])
        size = np.maximum(np.hypot(east, north), np.maximum(CANCELLED * gross, 1e-9))
        if is_known(acts):
            return east / size, north / size
        other = first_of(rest[1:])
        return where(acts, east / size, other[0]), where(acts, north / size, other[1])

    return first_of(candidates)


def multipliers(
    model: Tables,
    case: Case,
    near: Mapping[str, tuple[PlanVector, ...]],
    find_direction: Callable[[], PlanVector],
) -> dict[str, Real]:
    """Return the p-multiplier for the group effect of each pile that gets one, by name.

    `near` holds the offsets to each pile's neighbours, and `find_direction` returns the load's
    direction in plan. If the load has no clear direction, a pile gets the least multiplier of those
    for loads along x and y, either way.
    """
    asked = isinstance(case.group_effect, tuple)
    chosen = [x for x in near if asked or _has_default_multiplier(model, x)]
    if case.group_effect is False or not chosen:
        return {}
    east, north = find_direction()
    clarity = np.hypot(east, north)
    direction = east / np.maximum(clarity, 1e-9), north / np.maximum(clarity, 1e-9)

    @cache
    def of_pile(offsets: tuple[PlanVector, ...]) -> Real:
        own = group_multiplier(offsets, direction)
        if is_known(clarity) and clarity > 1.0 - 1e-9:
            return own
        least = reduce(np.minimum, (group_multiplier(offsets, x) for x in AXES))
        return least + clarity * (own - least)

    return {name: of_pile(near[name]) for name in chosen}


def apply_multipliers(members: dict[str, list[Span]], by_pile: Mapping[str, Real]) -> None:
    """Apply p-multipliers, by pile name, to the lateral soil resistance of `members` in place."""
    for name, multiplier in by_pile.items():
        if name in members and not same(multiplier, 1.0):
            (span,) = members[name]
            assert span.properties.ground is not None
            ground = span.properties.ground.shadowed(multiplier)
            members[name] = [span.with_properties(ground=ground)]
