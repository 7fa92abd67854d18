"""Distribute the pressure on a deck to its beams, which run along two perpendicular axes in plan.

Beams in one direction take the reactions of simply supported strips of slab. With beams in both
directions, each point of a panel loads the nearest beam. The nominal model decides which spans lie
on one grid line.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, clip, where
from ...elements.axes import Vector, to_local
from ...materials.pieces import TINY
from ..input.parts.loads import Load
from .member_loads import with_line_loads
from .spans import LineLoad, Span

IN_LINE = 0.02
"""The tolerance [m] by which a node may lie off its grid line, or a deck load reach beyond the
beams."""
Pair = tuple[Real, Real]


class LineSpan(NamedTuple):
    """A beam span on a grid line of a deck: its member's name, its index there, and its nodes."""

    member: str
    span: int
    nodes: tuple[str, str]


class TributaryStrip(NamedTuple):
    """The tributary width of deck [m] that a line of beams carries over some length.

    The width varies linearly from `first` at the coordinate `start` [m] to `last` at `end` [m].
    """

    start: Real
    end: Real
    first: Real
    last: Real


def _on_axes(first: Vector, second: Vector, points: Mapping[str, Vector]) -> dict[str, Pair]:
    """Return the plan coordinates [m] of points, along and across the line `first` to `second`."""
    x, y = second[0] - first[0], second[1] - first[1]
    size = np.maximum(np.hypot(x, y), TINY)
    x, y = x / size, y / size
    return {k: (p[0] * x + p[1] * y, p[1] * x - p[0] * y) for k, p in points.items()}


class Deck:
    """The grid of beams that carries a deck pressure, which it turns into line loads on them.

    Grid axis 0 runs along the first beam of the load, and axis 1 across it. `nodes` holds the
    coordinates in this sample and in the nominal model.
    """

    def __init__(
        self,
        members: dict[str, list[Span]],
        load: Load,
        nodes: tuple[Mapping[str, Vector], Mapping[str, Vector]],
        audit: Audit,
        place: str,
    ) -> None:
        self._members, self._load, self._audit, self._place = members, load, audit, place
        pieces = [
            LineSpan(name, i, (span.nodes[0], str(span.nodes[1])))
            for name in load.on
            for i, span in enumerate(members[name])
        ]
        own, ends = dict.fromkeys(x for piece in pieces for x in piece.nodes), pieces[0].nodes
        self._at, self._nominal = (
            _on_axes(x[ends[0]], x[ends[1]], {k: x[k] for k in own}) for x in nodes
        )
        self._lines = [self._lines_along(pieces, axis) for axis in (0, 1)]
        placed = {x for lines in self._lines for line in lines for x in line}
        for stray in (x for x in pieces if x not in placed):
            self._refuse(
                f"beams.{stray.member} runs neither along beams.{pieces[0].member} nor across it. "
                "Leave it out, or give it a `distributed` load."
            )
        corners = dict(zip("ab", load.corners or (), strict=False))
        self._corners = _on_axes(nodes[0][ends[0]], nodes[0][ends[1]], corners)  # type: ignore[arg-type]

    def _refuse(self, problem: str) -> None:
        self._audit.refuse(f"{self._place}: {problem}", self._place)

    def _lines_along(self, pieces: list[LineSpan], axis: int) -> list[list[LineSpan]]:
        """Group the spans parallel to a grid axis into lines, sorted by their offset across it."""
        lines: list[list[LineSpan]] = []

        def across(piece: LineSpan, end: int = 0) -> float:
            return float(self._nominal[piece.nodes[end]][1 - axis])

        for piece in sorted(pieces, key=across):
            run = abs(np.subtract(*(self._nominal[x][axis] for x in piece.nodes)))
            if abs(across(piece, 1) - across(piece)) <= IN_LINE < run:
                if not lines or across(piece) - across(lines[-1][0]) > 2.0 * IN_LINE:
                    lines.append([])
                lines[-1].append(piece)
        return lines

    def _offsets(self, axis: int) -> list[Real]:
        """Return the transverse coordinate [m] of each line of beams parallel to a grid axis.

        It is an error if the parameters have bent the lines or changed their order.
        """
        found = [self._at[line[0].nodes[0]][1 - axis] for line in self._lines[axis]]
        holds = True
        for a, b in pairwise(found):
            holds = holds & (a < b)
        for line, offset in zip(self._lines[axis], found, strict=True):
            for node in {x for piece in line for x in piece.nodes}:
                holds = holds & (abs(self._at[node][1 - axis] - offset) <= 4.0 * IN_LINE)
        self._audit.require(
            holds,
            lambda: f"{self._place}: its beams have left the lines that they have in the file.",
            self._place,
        )
        return found

    def _extent(self, axis: int) -> Pair:
        """Return the least and greatest coordinate [m] of the loaded area along a grid axis.

        With no `corners`, the area reaches as far as the beams.
        """
        if self._corners:
            a, b = (x[axis] for x in self._corners.values())
            return np.minimum(a, b), np.maximum(a, b)
        a, b = (pick(self._nominal, key=lambda k: self._nominal[k][axis]) for pick in (min, max))
        return self._at[a][axis], self._at[b][axis]

    def distribute(self) -> None:
        """Add the deck pressure to the beams as line loads, changing the members in place."""
        counts = [len(x) for x in self._lines]
        if 1 in counts or not any(counts):
            self._refuse(
                "its beams need two lines in each direction that they have. Add a beam, or leave "
                "one out."
            )
            return
        offsets, extents = [self._offsets(x) for x in (0, 1)], [self._extent(x) for x in (0, 1)]
        for axis in (0, 1):
            for index, line in enumerate(self._lines[axis]):
                if all(counts):
                    self._load_two_way(axis, index, offsets, extents)
                else:
                    width = _one_way_width(offsets[axis], index, extents[1 - axis])
                    self._load_strip(axis, line, TributaryStrip(*extents[axis], width, width))
        if not all(counts):
            (low, high), lines = extents[counts.index(0)], offsets[1 - counts.index(0)]
            reach = lines[-1] - lines[0]
            self._audit.expect(
                (low >= lines[0] - reach) & (high <= lines[-1] + reach),
                lambda: Notice(
                    f"{self._place} overhangs by more than the width of its deck. Check `corners`.",
                    Concern.DOUBTFUL_INPUT,
                    self._place,
                ),
            )
            return
        for axis in (0, 1):
            (low, high), lines = extents[1 - axis], offsets[axis]
            self._audit.require(
                (low >= lines[0] - IN_LINE) & (high <= lines[-1] + IN_LINE),
                lambda: (
                    f"{self._place} reaches beyond the outer beams. Give `corners` within them, "
                    "and the overhang a load of its own on the beams of one direction."
                ),
                self._place,
            )

    def _load_two_way(
        self, axis: int, index: int, offsets: list[list[Real]], extents: list[Pair]
    ) -> None:
        """Load the line of beams `index` along `axis` from the two-way panels beside it."""
        own, line = offsets[axis][index], self._lines[axis][index]
        crossing = [self._nominal[x[0].nodes[0]][axis] for x in self._lines[1 - axis]]
        for (a, b), (low, high) in zip(
            pairwise(offsets[1 - axis]), pairwise(crossing), strict=True
        ):
            near = [x for x in line if self._overlap(x, axis, low, high) > IN_LINE]
            for other, side in ((index - 1, -1.0), (index + 1, 1.0)):
                if 0 <= other < len(offsets[axis]):
                    depth = 0.5 * np.minimum(side * (offsets[axis][other] - own), b - a)
                    first, last = (
                        clip(side * (x - own), 0.0, depth) for x in extents[1 - axis][:: int(side)]
                    )
                    for strip in _trapezoid(a, b, first, last):
                        self._load_strip(axis, near, _clipped(strip, *extents[axis]))

    def _overlap(self, piece: LineSpan, axis: int, low: float, high: float) -> float:
        a, b = sorted(self._nominal[x][axis] for x in piece.nodes)
        return float(min(b, high) - max(a, low))

    def _load_strip(self, axis: int, pieces: list[LineSpan], strip: TributaryStrip) -> None:
        """Apply the pressure on a tributary strip as line loads on the beam spans under it.

        It is an error unless the spans `pieces` cover the strip exactly once.
        """
        covered = 0.0
        for member, index, nodes in pieces:
            span, (a, b) = self._members[member][index], (self._at[x][axis] for x in nodes)
            forward = self._nominal[nodes[0]][axis] < self._nominal[nodes[1]][axis]
            own = _clipped(strip, *((a, b) if forward else (b, a)))
            covered, stretch = covered + own.end - own.start, span.properties.length / (b - a)
            down = -self._load.pressure / abs(stretch)
            ends = [
                (
                    clip((at - a) * stretch, 0.0, span.properties.length),
                    to_local(span.axes, (0.0, 0.0, down * width)),
                )
                for at, width in ((own.start, own.first), (own.end, own.last))
            ]
            (start, first), (end, last) = ends if forward else ends[::-1]
            self._members[member][index] = with_line_loads(span, LineLoad(start, end, first, last))
        idle = (strip.first == 0.0) & (strip.last == 0.0)
        self._audit.require(
            idle | (abs(covered - (strip.end - strip.start)) <= 2.0 * IN_LINE),
            lambda: (
                f"{self._place}: under the load, a line of its beams has a gap, ends early or is "
                "there twice. List the beams of whole lines, or give `corners` within them."
            ),
            self._place,
        )


def _clipped(strip: TributaryStrip, low: Real, high: Real) -> TributaryStrip:
    """Return a tributary strip clipped to the coordinates from `low` to `high` [m]."""
    start, end = clip(strip.start, low, high), clip(strip.end, low, high)
    length, rise = np.maximum(strip.end - strip.start, TINY), strip.last - strip.first
    first, last = (
        strip.first + rise * clip((x - strip.start) / length, 0.0, 1.0) for x in (start, end)
    )
    return TributaryStrip(start, end, first, last)


def _trapezoid(start: Real, end: Real, near: Real, far: Real) -> Iterator[TributaryStrip]:
    """Yield the rising, level and falling strips of the trapezoidal load on a panel's edge.

    The edge runs from `start` to `end` [m], and its tributary area is bounded by lines at 45
    degrees. The pressure acts between the distances `near` and `far` [m] from the edge.
    """
    yield TributaryStrip(start + near, start + far, 0.0, far - near)
    yield TributaryStrip(start + far, np.maximum(end - far, start + far), far - near, far - near)
    yield TributaryStrip(end - far, end - near, far - near, 0.0)


def _one_way_width(offsets: list[Real], index: int, extent: Pair) -> Real:
    """Return the tributary width [m] of one line of beams under a one-way slab (lever rule).

    The lines lie at `offsets`, and the load covers `extent` across them. An overhang is a
    cantilever of the panel beside it.
    """
    width = 0.0
    for panel in (x for x in (index - 1, index) if 0 <= x < len(offsets) - 1):
        a, b = offsets[panel : panel + 2]
        bounds = -1e9 if panel == 0 else a, 1e9 if panel == len(offsets) - 2 else b
        low, high = (clip(x, *bounds) for x in extent)
        fraction = (0.5 * (low + high) - a) / (b - a)
        width = width + (high - low) * where(panel < index, fraction, 1.0 - fraction)
    return width
