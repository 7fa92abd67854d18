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
    """Return an element's elongation [m] less its free stretch (temperature, shrinkage)."""
    free = registers[data.properties[element.properties].free_stretch]
    return u[element.dofs.x[1]] - u[element.dofs.x[0]] - free


@kernel
def bending_forces(
    k: tuple[Lanes, Lanes, Lanes], per_length: Lanes, w: Vector4
) -> tuple[Vector4, Lanes]:
    """Return the elastic end forces of a beam in one bending plane, and its strain energy.

    `w` is the deflection and rotation at the start, then at the end; the forces have that order.
    `k` is (k00, k01, k11), the end moments per end rotation from the chord. Subtracting the chord's
    rotation first reduces round-off.
    """
    chord = (w[2] - w[0]) * per_length
    near, far = w[1] - chord, w[3] - chord
    start, end = k[0] * near + k[1] * far, k[1] * near + k[2] * far
    shear = (start + end) * per_length
    return (shear, start, -shear, end), 0.5 * (start * near + end * far)


@kernel
def bending_stiffness(k: tuple[Lanes, Lanes, Lanes], per_length: Lanes) -> Matrix4:
    """Return the 4 x 4 elastic stiffness matrix of a beam in one bending plane.

    `k` is (k00, k01, k11), the end moments per end rotation from the chord, and `per_length` is 1/L
    [1/m].
    """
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
    """Return one bending plane's geometric stiffness per unit tension, from `data.geometric`."""
    a, b, c, d = data.geometric[row].rows
    return registers[a], registers[b], registers[c], registers[d]


@kernel
def load_stiffness(
    data: ElementData, registers: LaneArray, properties: ElementProperties, which: int, plane: int
) -> Matrix4:
    """Return the geometric stiffness that axial loads within an element add, in one plane.

    Such loads make the axial force differ from its mean, which `geometric_stiffness` covers.
    `which` is 0 for the case's loads and 1 for a unit berthing force. `plane` is 0 for y, 1 for z.
    """
    return geometric_stiffness(data, registers, properties.geometric + 2 * (1 + which) + plane)


@kernel
def geometric_work(g: Matrix4, w0: Vector4, w: Vector4, tension0: Lanes, tension: Lanes) -> Lanes:
    """Return the work [kNm] against the P-delta forces between two states, in one plane.

    The end displacements go from `w0` to `w` and the tension from `tension0` to `tension`, both
    linearly. `g` is the geometric stiffness per unit tension.
    """
    change = plus(w, -1.0, w0)
    force = apply(g, change)
    return 0.5 * (tension0 + tension) * dot(w0, force) + (tension0 / 6.0 + tension / 3.0) * dot(
        change, force
    )
