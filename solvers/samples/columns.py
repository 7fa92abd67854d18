"""The columns of a row of results, which the kernels write for each sample."""

STATUS = 0
"""One of `core.statuses`."""
SHARE = 1
"""The share of the loads, or of the ship's energy, that the structure has carried."""
FACTOR, FORCE, DISPLACEMENT = 2, 3, 4
"""The load factor, the ship's force [kN], and the displacement that the last of those works on."""
WORSE = 5
"""The greatest share by which an output at the end lies below its worst on the way."""
STEPPED, SNAPPED = 6, 7
"""Each is 1 if the result depends on the length of the steps, or the structure has snapped."""
SLENDER = 8
"""The share of the P-delta effect that a first-order solve calls for."""
FIRST_OUTPUT = 9
"""The outputs follow from here, in the order of `System.outputs`."""
