"""Concrete fibres: the curve of Popovics (1973), with unloading after Karsan and Jirsa (1969).

The stress-strain curve is split into two parts that add up. The rising part reaches the strength
and then holds it, in compression and in tension. The falling part is the softening from there on. A
member evaluates the falling part at its mean strain over the length of a plastic hinge, so that
softening cannot localise in one integration point.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import Flag, LaneArray, Range, Rows
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, splat
from ..core.tape.opcodes import Register
from .masing import INSIDE
from .pieces import TINY, ramp
from .section_force import SectionForce, Strain, no_force, plus_fibre

GREATEST, AT_GREATEST, WIDEST = range(3)
"""Offsets in the history variables of a concrete fibre.

GREATEST is the greatest compressive strain so far, and AT_GREATEST the stress there. WIDEST is the
greatest tensile strain, which only a fibre that takes tension has.
"""
FULLY_CRACKED = 10.0
"""Concrete in tension softens linearly, to zero stress at this multiple of its cracking strain."""


class FibreRow(NamedTuple):
    """One concrete fibre: the registers (value slots) that hold its y [m], z [m] and area [m2]."""

    values: tuple[Register, Register, Register]


class Concrete(NamedTuple):
    """The parameters of concrete's stress-strain curve (Popovics), with stresses in kPa."""

    modulus: Lanes
    strength: Lanes
    peak: Lanes
    """The compressive strain at which the concrete reaches its strength, as a positive number."""
    exponent: Lanes
    cracking: Lanes
    """The tensile strain at which the concrete reaches its tensile strength and cracks."""


class Fibres(NamedTuple):
    """A group of concrete fibres: `rows` of the fibre `table`, and where their history is kept.

    `history` is the first of the registers (value slots) that hold their history variables.
    """

    table: Rows[FibreRow]
    rows: Range
    history: Register
    falls: Flag
    """Whether the fibres give the concrete's loss of stress past its peak, not the stress itself.

    The stress-strain curve is the sum of two parts. If false, the fibres follow the part that rises
    to the strength and stays level. If true, they follow the correction for softening, which is
    zero up to the peak and then opposes the first part.
    """
    cracks: Flag
    """Whether the concrete fibres carry tension, and so can crack."""


@kernel
def fibre_history(cracks: Flag) -> int:
    """Return the number of history variables of a concrete fibre: 3 if it takes tension, or 2."""
    return WIDEST + cracks


@kernel
def _on_part(law: Concrete, falls: Flag, shortening: Lanes) -> Lanes:
    """Clamp a compressive strain to the softening part (if `falls`) or else the rising part."""
    return np.maximum(shortening, law.peak) if falls else np.minimum(shortening, law.peak)


@kernel
def _popovics(law: Concrete, falls: Flag, shortening: Lanes) -> tuple[Lanes, Lanes]:
    """Return the compressive stress and tangent modulus [kPa] of one part of Popovics' curve.

    The rising part is level past the peak. The softening part, chosen by `falls`, is zero up to the
    peak and negative beyond. `shortening` is the strain, positive in compression.
    """
    r, per_peak = law.exponent, 1.0 / law.peak
    x = _on_part(law, falls, shortening) * per_peak
    power = np.exp(r * np.log(np.maximum(x, TINY)))
    inverse = 1.0 / (r - 1.0 + power)
    secant = law.strength * r * inverse
    slope = secant * (r - 1.0) * (1.0 - power) * inverse * per_peak
    past = shortening > law.peak
    if falls:
        return np.where(past, secant * x - law.strength, 0.0), np.where(past, slope, 0.0)
    return secant * x, np.where(past, 0.0, slope)


@kernel
def _recoverable(law: Concrete, falls: Flag, greatest: Lanes, pressure: Lanes) -> Lanes:
    """Return the strain that concrete recovers on unloading to zero stress (Karsan and Jirsa).

    Unloading starts at the compressive strain `greatest` and the stress `pressure` [kPa]. It is
    never steeper than the initial modulus.
    """
    x = greatest / law.peak
    kept = law.peak * np.where(x < 2.0, x * (0.145 * x + 0.13), 0.707 * (x - 2.0) + 0.84)
    least = (law.strength if falls else pressure) / law.modulus
    return np.maximum(np.maximum(greatest - kept, least), TINY)


@kernel
def _compression(
    law: Concrete, falls: Flag, history: tuple[Lanes, Lanes], shortening: Lanes, with_energy: bool
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the stress, tangent modulus and energy density [kPa] of concrete in compression.

    `history` is the greatest compressive strain so far and the stress there. Below that strain the
    fibre unloads and reloads along a straight line. Compression is positive.
    """
    (greatest, before), zero = history, splat(0.0)
    pressure, slope, energy, further = zero, zero, zero, shortening >= greatest
    if any_lane((greatest > 0.0) if with_energy else (greatest > 0.0) & ~further):
        recoverable = _recoverable(law, falls, greatest, before)
        closed = np.maximum(np.minimum(shortening, greatest) - greatest + recoverable, 0.0)
        slope = np.where(closed > 0.0, before / recoverable, 0.0)
        pressure, energy = slope * closed, 0.5 * slope * closed * closed
    if not any_lane(further):
        return pressure, slope, energy
    now, rate = _popovics(law, falls, shortening)
    if with_energy:  # The work along the curve, by Simpson's rule.
        start, end = _on_part(law, falls, greatest), _on_part(law, falls, shortening)
        middle = _popovics(law, falls, 0.5 * (start + end))[0]
        work = (end - start) * (before + 4.0 * middle + now) * (1.0 / 6.0)
        work += zero if falls else now * (shortening - end - greatest + start)
        energy += np.where(further, work, 0.0)
    return np.where(further, now, pressure), np.where(further, rate, slope), energy


@kernel
def _in_tension(law: Concrete, falls: Flag, stretch: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return concrete's stress, tangent modulus and work [kPa] on first loading in tension.

    The curve is the sum of two parts. One rises to the tensile strength and stays level. The other,
    chosen by `falls`, is zero up to cracking and negative beyond. `stretch` is the tensile strain.
    """
    if falls:
        slope = law.modulus * (1.0 / (1.0 - FULLY_CRACKED))
        return ramp(stretch, law.cracking, FULLY_CRACKED * law.cracking, slope)
    return ramp(stretch, splat(TINY), law.cracking, law.modulus)


@kernel
def _tension(
    law: Concrete, falls: Flag, widest: Lanes, stretch: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the stress, tangent modulus and energy density [kPa] of concrete at strain `stretch`.

    Tension is positive. Below `widest`, the greatest tensile strain so far, the crack closes along
    the secant. `falls` selects the (negative) correction for softening, in place of the part of the
    curve that rises to the tensile strength and stays level.
    """
    before, _, worked = _in_tension(law, falls, widest)
    now, slope, work = _in_tension(law, falls, stretch)
    secant = np.where(stretch > 0.0, before / np.maximum(widest, TINY), 0.0)
    further = stretch >= widest
    return (
        np.where(further, now, secant * stretch),
        np.where(further, slope, secant),
        np.where(further, 0.5 * before * widest + work - worked, 0.5 * secant * stretch * stretch),
    )


@routine
def fibre_forces(
    fibres: Fibres, law: Concrete, registers: LaneArray, e: Strain, with_energy: bool
) -> SectionForce:
    """Return the section forces and tangent of concrete fibres, at the section strains `e`."""
    total, (first, last), falls = no_force(), fibres.rows, fibres.falls
    for k in range(first, last):
        y, z, area = registers[fibres.table[k].values]
        strain = e[0] + e[1] * y + e[2] * z
        own = fibres.history + fibre_history(fibres.cracks) * (k - first)
        if any_lane(strain <= 0.0):
            history = registers[own + GREATEST], registers[own + AT_GREATEST]
            pressure, slope, energy = _compression(law, falls, history, -strain, with_energy)
            total = plus_fibre(total, y, z, -area * pressure, area * slope, area * energy)
        if fibres.cracks and any_lane(strain > 0.0):
            stress, slope, energy = _tension(law, falls, registers[own + WIDEST], strain)
            total = plus_fibre(total, y, z, area * stress, area * slope, area * energy)
    return total


@routine
def commit_fibres(
    fibres: Fibres, law: Concrete, registers: LaneArray, e: Strain, chosen: Mask
) -> Lanes:
    """Commit the section strains `e` to the history of concrete fibres, in the `chosen` samples.

    Return the energy dissipated since the last commit, per metre of member [kNm/m].
    """
    lost, (first, last), falls = splat(0.0), fibres.rows, fibres.falls
    for k in range(first, last):
        y, z, area = registers[fibres.table[k].values]
        strain = e[0] + e[1] * y + e[2] * z
        own = fibres.history + fibre_history(fibres.cracks) * (k - first)
        greatest, before = registers[own + GREATEST], registers[own + AT_GREATEST]
        further = chosen & (-strain > greatest)
        if any_lane(further):
            pressure, _, energy = _compression(law, falls, (greatest, before), -strain, True)
            stored = 0.5 * pressure * _recoverable(law, falls, -strain, pressure)
            lost += np.where(further, area * (energy - stored), 0.0)
            registers[own + GREATEST] = np.where(further, -strain / INSIDE, greatest)
            registers[own + AT_GREATEST] = np.where(further, pressure, before)
        if fibres.cracks:
            widest = registers[own + WIDEST]
            stress, _, energy = _tension(law, falls, widest, strain)
            further = chosen & (strain > widest)
            lost += np.where(further, area * (energy - 0.5 * stress * strain), 0.0)
            registers[own + WIDEST] = np.where(further, strain / INSIDE, widest)
    return lost
