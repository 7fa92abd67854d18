"""Multi-point constraints, by master-slave elimination.

Every degree of freedom is u = T û + g, with û the free ones and g what is prescribed. The rows of T
turn a member's end into its own axes, so they are the transformation to global axes too. They also
tie the nodes of a rigid link to their master, and measure the stretch of each spring.
"""

from ..core.simd.arrays import LaneArray, Rows
from ..core.simd.jit import kernel
from ..core.simd.lanes import splat
from .linear.sparsity import Condensation
from .system import System


@kernel
def apply_constraints(system: System, registers: LaneArray, u: LaneArray, prescribed: bool) -> None:
    """Set the fixed and dependent displacements in `u` from the free ones: u = T û + g.

    If `prescribed` is false, the prescribed displacements g are taken as zero, as for an increment.
    """
    for i in range(system.free, len(u)):
        u[i] = splat(0.0)
    for k in range(len(system.prescribed) if prescribed else 0):
        u[system.prescribed[k].dof] = registers[system.prescribed[k].register]
    for k in range(len(system.constraints)):
        constraint = system.constraints[k]
        u[constraint.dependent] += registers[constraint.factor] * u[constraint.source]


@kernel
def condense_forces(system: System, registers: LaneArray, forces: LaneArray) -> None:
    """Transfer the forces on dependent degrees of freedom to their masters, in place: T^T f."""
    for k in range(len(system.constraints)):
        constraint = system.constraints[k]
        forces[constraint.source] += registers[constraint.factor] * forces[constraint.dependent]


@kernel
def condense_matrix(
    condensations: Rows[Condensation], registers: LaneArray, values: LaneArray
) -> None:
    """Transfer the stiffness of dependent degrees of freedom to the free ones, in place: T^T K T.

    The terms to transfer have been assembled in spare slots of `values`, behind the matrix itself.
    """
    for k in range(len(condensations)):
        condensation = condensations[k]
        a, b = registers[condensation.factors]
        values[condensation.target] += a * b * values[condensation.source]
