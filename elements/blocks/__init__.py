"""Elements that the solver sees as blocks: some deformations, their forces and a dense tangent."""
