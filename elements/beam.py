"""The elastic stiffness of a Timoshenko beam, and the geometric stiffness of its axial force."""

from ..core.simd.arrays import LaneArray
from ..core.simd.jit import kernel
from ..core.simd.lanes import Lanes
from .algebra import Matrix4, Vector4, apply, dot, plus
from .tables.elastic_rows import Element, ElementData, ElementProperties


@kernel
def elastic_stretch(
    data: ElementData, registers: LaneArray, element: Element, u: LaneArray
) -> Lanes:
    """How much longer an element is than it would be by itself."""
    free = registers[data.properties[element.properties].free_stretch]
    return u[element.dofs.x[1]] - u[element.dofs.x[0]] - free


@kernel
def bending_forces(
    k: tuple[Lanes, Lanes, Lanes], per_length: Lanes, w: Vector4
) -> tuple[Vector4, Lanes]:
    """End forces in one plane and the strain energy. Taking out the chord first saves digits."""
    chord = (w[2] - w[0]) * per_length
    near, far = w[1] - chord, w[3] - chord
    start, end = k[0] * near + k[1] * far, k[1] * near + k[2] * far
    shear = (start + end) * per_length
    return (shear, start, -shear, end), 0.5 * (start * near + end * far)


@kernel
def bending_stiffness(k: tuple[Lanes, Lanes, Lanes], per_length: Lanes) -> Matrix4:
    """The stiffness matrix in one plane."""
    near, far = (k[0] + k[1]) * per_length, (k[1] + k[2]) * per_length
    sway = (near + far) * per_length
    return (
        (sway, near, -sway, far),
        (near, k[0], -near, k[1]),
        (-sway, -near, sway, -far),
        (far, k[1], -far, k[2]),
    )


@kernel
def geometric_stiffness(data: ElementData, registers: LaneArray, row: int) -> Matrix4:
    """The geometric stiffness of one plane: what a unit tension adds."""
    a, b, c, d = data.geometric[row].rows
    return registers[a], registers[b], registers[c], registers[d]


@kernel
def load_stiffness(
    data: ElementData, registers: LaneArray, properties: ElementProperties, which: int, plane: int
) -> Matrix4:
    """What the loads (0), or a unit berthing force (1), add by acting along an element's axis.

    They make its axial force differ from the mean, which `geometric_stiffness` goes with.
    """
    return geometric_stiffness(data, registers, properties.geometric + 2 * (1 + which) + plane)


@kernel
def geometric_work(g: Matrix4, w0: Vector4, w: Vector4, tension0: Lanes, tension: Lanes) -> Lanes:
    """The work against P-delta forces from one state to another, taken along a straight line."""
    change = plus(w, -1.0, w0)
    force = apply(g, change)
    return 0.5 * (tension0 + tension) * dot(w0, force) + (tension0 / 6.0 + tension / 3.0) * dot(
        change, force
    )
