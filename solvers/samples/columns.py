"""The columns of a row of results, which the kernels write for each sample."""

STATUS = 0
"""The result column with the sample's status code, from `core.statuses`."""
CARRIED = 1
"""The result column with the fraction of the loads, or of the ship's energy, that was carried. For
the loads of a construction stage, it is the pseudo-time reached."""
FACTOR, FORCE, DISPLACEMENT = 2, 3, 4
"""The result columns with the load factor, the ship's force [kN], and the displacement that is
work-conjugate to the last load applied: in a berthing, the ship's displacement [m]."""
WORSE = 5
"""The result column with the greatest fraction by which any output at the end lies below its worst
value along the load path."""
STEPPED, SNAPPED = 6, 7
"""Result columns of flags. STEPPED is 1 if the result depends on the length of the steps, and
SNAPPED is 1 if the structure has snapped through."""
SLENDER = 8
"""The result column with the fraction (0 to 1) of the P-delta effect that the buckling check of a
first-order solve calls for."""
FIRST_OUTPUT = 9
"""The result column of the first output. The others follow in the order of `System.outputs`."""
