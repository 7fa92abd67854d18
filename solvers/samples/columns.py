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
"""The result column with the greatest fraction by which an output at the end lies below its maximum
along the load path. The solver's internal outputs, such as those for warnings, do not count."""
STEPPED, SNAPPED = 6, 7
"""The columns of two flags in a sample's row of results. STEPPED is 1 if a ship's work was summed
over steps, and so depends on their length. SNAPPED is 1 if the structure has snapped through."""
SLENDER = 8
"""The result column with the fraction of the P-delta effect that a first-order solution needs: 0
for a critical (buckling) load factor above 15, rising to 1 at 10."""
FIRST_OUTPUT = 9
"""The result column of the first output. The others follow in the order of `System.outputs`."""
