"""Elements other than beams (blocks), each with a few deformations and a dense tangent matrix."""
