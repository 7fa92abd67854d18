"""The stress resultants and tangent of a cross-section that stays plane, summed over fibres."""

from typing import NamedTuple

from ..core.simd.jit import kernel
from ..core.simd.lanes import Lanes, splat

Strain = tuple[Lanes, Lanes, Lanes]
"""The strains of a section: the axial strain, and the curvatures d(strain)/dy and d(strain)/dz."""


class SectionForce(NamedTuple):
    """The stress resultants of a cross-section, with their tangent stiffness and energy.

    `n` is the axial force, positive in tension. `y` and `z` are the moments: the integrals of the
    stress times y and times z. `nn` to `zz` are the upper triangle of the symmetric 3 x 3 tangent.
    `energy` is what is stored plus what has been dissipated since the last committed state.
    """

    n: Lanes
    y: Lanes
    z: Lanes
    nn: Lanes
    ny: Lanes
    nz: Lanes
    yy: Lanes
    yz: Lanes
    zz: Lanes
    energy: Lanes


@kernel
def no_force() -> SectionForce:
    """Return section forces, tangent and energy that are all zero, to start a sum over fibres."""
    o = splat(0.0)
    return SectionForce(o, o, o, o, o, o, o, o, o, o)


@kernel
def plus_fibre(
    s: SectionForce, y: Lanes, z: Lanes, force: Lanes, stiffness: Lanes, energy: Lanes
) -> SectionForce:
    """Return the section forces `s` plus the force, stiffness and energy of a fibre at (y, z)."""
    by_y, by_z = stiffness * y, stiffness * z
    return SectionForce(
        s.n + force,
        s.y + force * y,
        s.z + force * z,
        s.nn + stiffness,
        s.ny + by_y,
        s.nz + by_z,
        s.yy + by_y * y,
        s.yz + by_y * z,
        s.zz + by_z * z,
        s.energy + energy,
    )


@kernel
def plus_elastic(s: SectionForce, k: tuple[Lanes, Lanes, Lanes], e: Strain) -> SectionForce:
    """Return the section forces `s` plus those of an elastic section at the strains `e`.

    `k` holds its axial stiffness EA and its two bending stiffnesses EI.
    """
    n, y, z = k[0] * e[0], k[1] * e[1], k[2] * e[2]
    energy = s.energy + 0.5 * (n * e[0] + y * e[1] + z * e[2])
    return SectionForce(
        s.n + n, s.y + y, s.z + z, s.nn + k[0], s.ny, s.nz, s.yy + k[1], s.yz, s.zz + k[2], energy
    )


@kernel
def plus_times(s: SectionForce, factor: Lanes, t: SectionForce) -> SectionForce:
    """Return s + factor t, for the forces, tangent and energy of two sections alike."""
    return SectionForce(
        s.n + factor * t.n,
        s.y + factor * t.y,
        s.z + factor * t.z,
        s.nn + factor * t.nn,
        s.ny + factor * t.ny,
        s.nz + factor * t.nz,
        s.yy + factor * t.yy,
        s.yz + factor * t.yz,
        s.zz + factor * t.zz,
        s.energy + factor * t.energy,
    )
