"""Type aliases for the entries of the element tables, which are all integers.

A `Register` is an index into the array of values that is computed for each sample.
"""

from ...core.tape.opcodes import Register

Dof = int
"""A degree of freedom: an index into the vectors of displacements and forces."""
Dofs4 = tuple[Dof, Dof, Dof, Dof]
Registers2 = tuple[Register, Register]
Registers3 = tuple[Register, Register, Register]
Registers4 = tuple[Register, Register, Register, Register]
Registers8 = tuple[Register, Register, Register, Register, Register, Register, Register, Register]
NONE = -1
