"""The mesh of a span that yields. It has a node wherever the moment or the strength has a corner.

Those anchors move with the parameters. The nodes between two keep their shares of that stretch,
which are fixed from the nominal model, so that a response stays smooth.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...core.tape.tracing import Real, clip, is_known
from ...meshes.grading import spread_nodes
from ...meshes.intervals import in_order
from ..structure.spans import SpanProperties
from .hinge_sizes import HINGE_LENGTH, OF_DEPTH, SLIVER, HingeSizes, SectionZone
from .meshing import SpanMesh

GRADING = 0.8
"""Elements grow by e to this power, from each to the next, away from a corner."""
OF_STRETCH, OF_AROUND = 0.016, 0.08
"""The element beside a load, over the distance to the next anchor, and over those around it."""
LEAST_SHARE = 0.1
"""A stretch keeps this much of its nominal share of the span."""
MOVING_ROOM = 0.5
"""The elements beside a load that moves may shrink to this share of their nominal size."""
LONGER = 3.0
"""A stretch that is so many times as long as it was made for draws a warning."""


class Mark(NamedTuple):
    """Where a load acts on a span, as it is recorded and in the nominal model."""

    position: Real
    nominal: float
    moves: bool


class Anchor(NamedTuple):
    """A node in the same two ways, and whether the elements grow from it."""

    position: Real
    nominal: float
    graded: bool
    loaded: bool = False


class HingeElement(NamedTuple):
    """What the tables need to know of an element."""

    section: int
    starts_cell: bool
    """Whether it is the first of a hinge cell."""
    smooth: bool
    """Whether the strain goes on smoothly from the element before."""


class HingeMesh(NamedTuple):
    """It stands in for a `SpanMesh`, of the one span that it was made for."""

    positions: tuple[Real, ...]
    parts: tuple[HingeElement, ...]
    fits: Real
    """Whether the sections of a sample lie as they do in the mesh."""

    @property
    def elements(self) -> int:
        """The number of elements."""
        return len(self.parts)


Mesh = SpanMesh | HingeMesh


def _kept_apart(
    a: Anchor, b: Anchor, inner: Sequence[Anchor], gaps: Sequence[Real]
) -> list[Anchor]:
    """All of them, with at least the gaps between them."""
    found, before = [], a.position
    rooms = list(accumulate(reversed(gaps)))[::-1]
    for anchor, gap, room in zip(inner, gaps, rooms[1:], strict=False):
        before = clip(anchor.position, before + gap, b.position - room)
        found.append(anchor._replace(position=before))
    return [a, *found, b]


def _in_nominal_order(a: Anchor, b: Anchor, inner: Sequence[Anchor]) -> list[Anchor]:
    scale = LEAST_SHARE * (b.position - a.position) / (b.nominal - a.nominal)
    gaps = [scale * (y.nominal - x.nominal) for x, y in pairwise([a, *inner, b])]
    return _kept_apart(a, b, inner, gaps)


def _with_fixed(a: Anchor, b: Anchor, others: Sequence[Anchor], least: float) -> list[Anchor]:
    """Add those that lie between two, and not within an element of each other."""
    inner: list[Anchor] = []
    for anchor in others:
        taken = [x.nominal for x in (a, b, *inner)]
        clear = least * (0.5 if anchor.graded else 8.0)
        if (
            a.nominal < anchor.nominal < b.nominal
            and np.abs(np.subtract(taken, anchor.nominal)).min() > clear
        ):
            inner.append(anchor)
    return _in_nominal_order(a, b, sorted(inner, key=lambda x: x.nominal))


def _with_moving(a: Anchor, b: Anchor, marks: Sequence[Mark]) -> list[Anchor]:
    """Add loads that may be anywhere between two. It is meshed as if they were evenly spread."""
    count = len(marks) + 1
    nominal = np.linspace(a.nominal, b.nominal, count + 1)[1:-1].tolist()
    positions = in_order([x.position for x in marks])
    inner = [Anchor(x, at, True, True) for x, at in zip(positions, nominal, strict=False)]
    return _kept_apart(a, b, inner, [0.04 * (b.position - a.position) / count] * (len(inner) + 1))


def _distances(a: Anchor, b: Anchor, zone: SectionZone, sizes: HingeSizes) -> list[float]:
    """The nominal distances of the nodes from the first anchor. A hinge at one ends on a node."""
    length, hinge = b.nominal - a.nominal, zone.hinge
    least = sizes.least
    for anchor in (x for x in (a, b) if x.loaded):
        around = float(np.interp(anchor.nominal, sizes.positions, sizes.sizes))
        least = min(least, OF_STRETCH * length, OF_AROUND * around)
    least = max(least, OF_DEPTH * zone.depth) * GRADING / np.expm1(GRADING)
    cuts = [
        x for x, end in ((hinge, a), (length - hinge, b)) if end.graded and length > 3.0 * hinge
    ]
    near = np.geomspace(0.05 * least, length, 200)
    found = [0.0]
    for start, end in pairwise([0.0, *cuts, length]):
        edges = np.unique(
            np.clip([*near, *(length - near), *np.linspace(start, end, 200)], start, end)
        )
        middles = 0.5 * (edges[1:] + edges[:-1])
        wanted = np.interp(a.nominal + middles, sizes.positions, sizes.sizes)
        for anchor, away in ((a, middles), (b, length - middles)):
            wanted = np.minimum(wanted, least + GRADING * away) if anchor.graded else wanted
        found += [*spread_nodes(edges, wanted).tolist(), end]
    return found


def _cell_starts(
    distances: Sequence[float], ends: tuple[bool, bool], zone: SectionZone
) -> list[bool]:
    """A cell at a corner is a hinge long. Any other holds a hinge that spreads both ways."""
    length, hinge, starts, last = distances[-1], zone.hinge, [True], 0.0
    stop = length - hinge if ends[1] and length > 3.0 * hinge else length
    for at in distances[1:-1]:
        wanted = 0.99 * hinge if last == 0.0 and ends[0] else 1.5 * HINGE_LENGTH * zone.depth
        starts.append(abs(at - stop) < 1e-9 or (at - last >= wanted and stop - at >= 0.99 * hinge))
        last = at if starts[-1] else last
    return starts


def _stretch(
    a: Anchor, b: Anchor, zone: SectionZone, sizes: HingeSizes, refinement: float
) -> Iterator[tuple[Real, bool]]:
    """The end of each element, and whether it starts a cell. `refinement` keeps the cells."""
    a, b = (x._replace(graded=x.graded and zone.yields) for x in (a, b))
    distances = _distances(a, b, zone, sizes._replace(sizes=sizes.sizes / min(refinement, 1.0)))
    starts = _cell_starts(distances, (a.graded, b.graded), zone)
    shares: list[tuple[float, bool]] = []
    for (start, end), starts_cell in zip(pairwise(distances), starts, strict=True):
        most = np.ceil(4.0 * (end - start) / max(sizes.least, OF_DEPTH * zone.depth))
        count = int(min(np.ceil(refinement), most))
        ends = np.linspace(start, end, count + 1)[1:] / distances[-1]
        shares += [(float(x), starts_cell and i == 0) for i, x in enumerate(ends)]
    length = b.position - a.position
    squeezed = (a.loaded or b.loaded) and not is_known(length)
    floor = np.minimum(
        MOVING_ROOM * min(np.diff(distances)) / np.ceil(refinement), length / len(shares)
    )
    for i, (share, starts_cell) in enumerate(shares[:-1], 1):
        at = share * length
        at = clip(at, i * floor, length - (len(shares) - i) * floor) if squeezed else at
        yield a.position + at, starts_cell
    yield b.position, shares[-1][1]


def hinge_mesh(
    span: SpanProperties,
    sizes: HingeSizes,
    marks: Sequence[Mark],
    rigid: tuple[bool, bool],
    refinement: float,
) -> HingeMesh:
    """That of a recorded span. `rigid` says which of its ends may carry a moment."""
    zones, bounds = sizes.zones, [0.0, *span.steps, span.length]
    indices = [span.zones.index(x.key) for x in zones]
    steps = [Anchor(bounds[i], x.start, False) for i, x in zip(indices[1:], zones[1:], strict=True)]
    ends = _in_nominal_order(
        Anchor(0.0, 0.0, False), Anchor(span.length, zones[-1].end, False), steps
    )
    others = [Anchor(x.position, x.nominal, True, True) for x in marks if not x.moves]
    others += [Anchor(span.bare_length, sizes.seabed, False)] if sizes.seabed else []
    positions, parts, fits = [0.0], list[HingeElement](), 1.0
    for index, zone, (a, b) in zip(indices, zones, pairwise(ends), strict=True):
        own = bounds[index + 1] - bounds[index]
        fits = (
            fits
            * (abs(b.position - a.position - own) <= 3.0 * SLIVER * zone.depth)
            * (own <= LONGER * (zone.end - zone.start))
        )
        a = a._replace(graded=rigid[0] if zone is zones[0] else zone.graded[0])
        b = b._replace(graded=rigid[1] if zone is zones[-1] else zone.graded[1])
        anchors = [a]
        for first, last in pairwise(
            _with_fixed(a, b, others, max(sizes.least, OF_DEPTH * zone.depth))
        ):
            in_air = sizes.seabed is None or first.nominal < sizes.seabed
            moving = [x for x in marks if x.moves and (in_air or x.nominal > first.nominal)]
            anchors += _with_moving(first, last, moving)[1:]
        for first, last in pairwise(anchors):
            for i, (end, starts_cell) in enumerate(_stretch(first, last, zone, sizes, refinement)):
                positions.append(end)
                parts.append(
                    HingeElement(index, starts_cell, i > 0 or not (first is a or first.graded))
                )
    return HingeMesh(tuple(positions), tuple(parts), fits)
