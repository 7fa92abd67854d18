"""The mesh of a span that yields, with a node at each kink in the moment and change of section.

These nodes, the anchors, move with the parameters. The nodes of the segment between two anchors
keep their fractions of its length, which are fixed from the nominal model, so that the response
stays smooth. Elements are grouped into hinge cells, over whose mean strain concrete softens.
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
"""The natural logarithm of the ratio of successive element lengths, away from a plastic hinge."""
OF_SEGMENT, OF_AROUND = 0.016, 0.08
"""Upper limits on the element length beside a point load in a yielding span. OF_SEGMENT is a
fraction of the distance to the next mandatory node (an end, a change of section, a load or the
seabed). OF_AROUND is a fraction of the target element length around the load."""
LEAST_SHARE = 0.1
"""In a yielding span's mesh, the distance between two mandatory nodes (anchors), as at changes of
section or fixed loads, keeps at least this fraction of its nominal share of the length in any
sample. That stops the nodes from crossing as the parameters move them."""
MOVING_ROOM = 0.5
"""The least length of an element beside a moving load in a yielding span, as a fraction of the
shortest nominal element between that load and the next mandatory node."""
LONGER = 3.0
"""The mesh of a yielding span draws a warning in a sample in which a stretch of one cross-section
is over this many times as long as in the nominal model, for which the mesh was made."""


class LoadPosition(NamedTuple):
    """The distance [m] along a span at which a load acts, starts or ends, which needs a node.

    `position` may be traced, and `nominal` is its value in the nominal model. `moves` says whether
    it depends on a parameter.
    """

    position: Real
    nominal: float
    moves: bool


class Anchor(NamedTuple):
    """A node that the mesh must have: at an end, a change of section, a load or the seabed.

    `position` [m] along the span may be traced, and `nominal` is the value that the mesh is made
    for. `graded` says whether the mesh is refined towards the node, and `loaded` whether a load
    acts there.
    """

    position: Real
    nominal: float
    graded: bool
    loaded: bool = False


class HingeElement(NamedTuple):
    """One element of a yielding span's mesh. `section` indexes `SpanProperties.sections`."""

    section: int
    starts_cell: bool
    """Whether the element is the first of a hinge cell: a group of elements, about a plastic hinge
    long, over whose mean strain concrete softens."""
    smooth: bool
    """Whether the strain continues smoothly from the previous element into this one."""


class HingeMesh(NamedTuple):
    """The mesh of one span that yields, used in place of the elastic `SpanMesh`.

    `positions` are the distances [m] of its nodes along the span, and `parts` are its elements.
    """

    positions: tuple[Real, ...]
    parts: tuple[HingeElement, ...]
    fits: Real
    """1 in a sample in which the changes of cross-section still lie where this span's mesh can
    follow them, and 0 if the parameters have moved them too far. A 0 draws a warning."""

    @property
    def elements(self) -> int:
        """The number of elements in the span."""
        return len(self.parts)


Mesh = SpanMesh | HingeMesh


def _kept_apart(
    a: Anchor, b: Anchor, inner: Sequence[Anchor], gaps: Sequence[Real]
) -> list[Anchor]:
    """Return the mandatory mesh nodes `a`, `inner` and `b`, with the inner ones moved apart.

    `gaps` has the least distance [m] to keep between each pair of neighbours.
    """
    found, before = [], a.position
    rooms = list(accumulate(reversed(gaps)))[::-1]
    for anchor, gap, room in zip(inner, gaps, rooms[1:], strict=False):
        before = clip(anchor.position, before + gap, b.position - room)
        found.append(anchor._replace(position=before))
    return [a, *found, b]


def _in_nominal_order(a: Anchor, b: Anchor, inner: Sequence[Anchor]) -> list[Anchor]:
    """Return the mandatory mesh nodes `a`, `inner` and `b`, kept in order in every sample.

    The inner ones are moved where needed, so that each gap keeps LEAST_SHARE of its nominal share
    of the distance from `a` to `b`.
    """
    scale = LEAST_SHARE * (b.position - a.position) / (b.nominal - a.nominal)
    gaps = [scale * (y.nominal - x.nominal) for x, y in pairwise([a, *inner, b])]
    return _kept_apart(a, b, inner, gaps)


def _with_fixed(a: Anchor, b: Anchor, others: Sequence[Anchor], least: float) -> list[Anchor]:
    """Return the mandatory mesh nodes `a` and `b`, with those of `others` that lie between them.

    One that is too near another is left out. The clearance is a multiple of `least`, the smallest
    element length [m].
    """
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


def _with_moving(a: Anchor, b: Anchor, marks: Sequence[LoadPosition]) -> list[Anchor]:
    """Return the mandatory mesh nodes `a` and `b`, with one between them for each moving load.

    `marks` are the loads' positions, which depend on parameters. They may be anywhere between the
    two, so the mesh is made as if they were evenly spread.
    """
    count = len(marks) + 1
    nominal = np.linspace(a.nominal, b.nominal, count + 1)[1:-1].tolist()
    positions = in_order([x.position for x in marks])
    inner = [Anchor(x, at, True, True) for x, at in zip(positions, nominal, strict=False)]
    return _kept_apart(a, b, inner, [0.04 * (b.position - a.position) / count] * (len(inner) + 1))


def _distances(a: Anchor, b: Anchor, zone: SectionZone, sizes: HingeSizes) -> list[float]:
    """Return the nominal distances [m] from `a` of the mesh nodes from `a` to `b`, both included.

    `a` and `b` are adjacent mandatory nodes of a yielding span. Elements grow away from one that is
    `graded`, and a node is put one plastic hinge length from it if there is room.
    """
    length, hinge = b.nominal - a.nominal, zone.hinge
    least = sizes.least
    for anchor in (x for x in (a, b) if x.loaded):
        around = float(np.interp(anchor.nominal, sizes.positions, sizes.sizes))
        least = min(least, OF_SEGMENT * length, OF_AROUND * around)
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
    """Return for each element between two mandatory nodes whether it starts a hinge cell.

    A cell is a group of elements over whose mean strain concrete softens. `distances` [m] locate
    the nodes, and `ends` says whether a plastic hinge may form at each end. A cell at such an end
    is one hinge length long. Any other is longer, to hold a hinge that spreads both ways.
    """
    length, hinge, starts, last = distances[-1], zone.hinge, [True], 0.0
    stop = length - hinge if ends[1] and length > 3.0 * hinge else length
    for at in distances[1:-1]:
        wanted = 0.99 * hinge if last == 0.0 and ends[0] else 1.5 * HINGE_LENGTH * zone.depth
        starts.append(abs(at - stop) < 1e-9 or (at - last >= wanted and stop - at >= 0.99 * hinge))
        last = at if starts[-1] else last
    return starts


def _segment(
    a: Anchor, b: Anchor, zone: SectionZone, sizes: HingeSizes, refinement: float
) -> Iterator[tuple[Real, bool]]:
    """Yield (end [m], starts a cell) for each element between the mandatory nodes `a` and `b`.

    A cell is a group of elements, about a plastic hinge long, over whose mean strain concrete
    softens. A `refinement` above 1 subdivides the elements, and leaves the cells as they are.
    """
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
    marks: Sequence[LoadPosition],
    rigid: tuple[bool, bool],
    refinement: float,
) -> HingeMesh:
    """Return the mesh of a span that yields. Its nodes follow the traced values of `span`.

    `marks` are the places of loads on the span, `rigid` says whether its start and its end may
    carry a moment, and `refinement` is the model's factor on the number of elements.
    """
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
        follows = abs(b.position - a.position - own) <= 3.0 * SLIVER * zone.depth
        fits = fits * follows * (own <= LONGER * (zone.end - zone.start))
        a = a._replace(graded=rigid[0] if zone is zones[0] else zone.graded[0])
        b = b._replace(graded=rigid[1] if zone is zones[-1] else zone.graded[1])
        anchors, least = [a], max(sizes.least, OF_DEPTH * zone.depth)
        for first, last in pairwise(_with_fixed(a, b, others, least)):
            in_air = sizes.seabed is None or first.nominal < sizes.seabed
            moving = [x for x in marks if x.moves and (in_air or x.nominal > first.nominal)]
            anchors += _with_moving(first, last, moving)[1:]
        for first, last in pairwise(anchors):
            for i, (end, starts_cell) in enumerate(_segment(first, last, zone, sizes, refinement)):
                positions.append(end)
                smooth = i > 0 or not (first is a or first.graded)
                parts.append(HingeElement(index, starts_cell, smooth))
    return HingeMesh(tuple(positions), tuple(parts), fits)
