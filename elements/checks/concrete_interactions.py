"""The N-M interaction formulas of the `concrete` check, for reinforced rectangles and rings."""

from typing import NamedTuple

import numpy as np

from ...codes import concrete
from ...codes.concrete import BLOCK_CENTROID
from ...core.tape.tracing import Real, clip, is_zero
from ..interaction import Capacity, Interaction
from ..sections.concrete import Annulus, Rectangle

Pair = tuple[Real, Real]


class Bars(NamedTuple):
    """The dimensions [m] and bar areas [m2] of a concrete rectangle, for bending about one axis.

    `depth` is the effective depth. `face` is the area of the bars on each of the tension and
    compression faces, and `midway` that of the bars lumped at mid-height.
    """

    width: Real
    height: Real
    depth: Real
    face: Real
    midway: Real


def _bars(table: Rectangle) -> tuple[Bars, Bars]:
    """Return a concrete rectangle's dimensions and bars for bending along y, and along z.

    The input does not say what bars lie on the sides, so the sides get only the corner bars.
    """
    steel, inset = table.reinforcement, table.cover + 0.5 * table.bar
    corners = np.minimum(0.5 * np.pi * table.bar**2, steel)
    return (
        Bars(table.height, table.width, table.width - inset, corners, 2.0 * (steel - corners)),
        Bars(table.width, table.height, table.height - inset, steel, 0.0),
    )


def _line(a: Pair, b: Pair) -> Pair:
    slope = (b[1] - a[1]) / (b[0] - a[0])
    return a[1] - slope * a[0], slope


def _moment_capacity(bars: Bars, fc: Real, fs: Real, es: Real, squash: Real) -> Capacity:
    """Return a reinforced rectangle's moment capacity as a function of the axial compression.

    While the tension bars yield it is a parabola, which ignores the compression bars. Beyond that
    it is linear between points of the true, convex envelope: where the bars at mid-height stop
    yielding, the balanced point, and the `squash` load [kN]. `fc` and `fs` are the strengths of the
    concrete and the steel, and `es` is the steel's modulus [kPa].
    """
    half, block = 0.5 * bars.height, concrete.block_fill(fc) * fc * bars.width
    crushing = concrete.ultimate_strain(fc)
    of_face = bars.face * fs * (bars.depth - half)

    def point(neutral_axis: Real) -> Pair:
        top, midway = (
            clip(es * crushing * (1.0 - depth / neutral_axis), -fs, fs)
            for depth in (bars.height - bars.depth, half)
        )
        force = block * neutral_axis
        arm = half - BLOCK_CENTROID * neutral_axis
        moment = force * arm + bars.face * top * (bars.depth - half)
        return force + bars.face * (top - fs) + bars.midway * midway, moment + of_face

    yielding = crushing / (crushing + fs / es)
    balanced = point(yielding * bars.depth)
    tension, bend = (bars.face + bars.midway) * fs, BLOCK_CENTROID / block
    parabola = tension * (half - bend * tension) + of_face, half - 2.0 * bend * tension, -bend
    found = Capacity(
        parabola, _line(balanced, (squash, 0.0)), level_from=0.5 * half / bend - tension
    )
    if is_zero(bars.midway):
        return found
    return found._replace(second=_line(point(yielding * half), balanced))


def rectangle_interaction(table: Rectangle, fc: Real, fs: Real, es: Real) -> Interaction:
    """Return the N-M interaction formula of a reinforced concrete rectangle.

    The ratios of the two moments to their capacities are added, which is conservative. `fc` and
    `fs` are the strengths of the concrete and the steel, and `es` is the steel's modulus [kPa].
    """
    steel = 2.0 * table.reinforcement
    squash = (table.width * table.height - steel) * fc + steel * fs
    y, z = (_moment_capacity(bars, fc, fs, es, squash) for bars in _bars(table))
    return Interaction(
        per_y=1.0,
        per_z=1.0,
        corner=1.0,
        squash=1.0 / squash,
        pull=1.0 / (steel * fs),
        capacities=(y, z),
    )


def ring_interaction(table: Annulus, area: Real, fc: Real, fs: Real) -> Interaction:
    """Return the N-M interaction formula of a reinforced concrete ring of gross `area` [m2].

    The moment capacity (Kudzys and Kliukas 2008) is a parabola in the compression, so three values
    fix it. `fc` and `fs` are the strengths of the concrete and the steel [kPa].
    """
    steel = table.reinforcement
    rest, step = area - steel, steel * fs
    low, middle, high = (
        concrete.annular_capacity(n * step, rest, steel, table.bar_radius, fc, fs)
        for n in (-1.0, 0.0, 1.0)
    )
    ring = Capacity((middle, 0.5 * (high - low) / step, (0.5 * (high + low) - middle) / step**2))
    return Interaction(
        per_y=1.0,
        per_z=1.0,
        squash=1.0 / (rest * fc + step),
        pull=1.0 / step,
        capacities=(ring, ring),
    )
