"""The operation codes of a tape, in a module of their own so that recording does not load Numba."""

Register = int
"""The index of a value slot that a tape fills. Each slot holds one number per SIMD lane
(sample)."""
Opcode = int

ADD, SUBTRACT, MULTIPLY, DIVIDE, MINIMUM, MAXIMUM, LESS, LESS_EQUAL, WHERE = range(9)
SQRT, ABS, SKIP = range(9, 12)
POWER, EXP, LOG, SIN, COS, TAN, ASIN, ACOS, ATAN2, TANH, FLOOR = range(12, 23)
TABLE, MEAN = range(23, 25)
"""The operation codes for piecewise linear lookup tables in recorded arithmetic. TABLE is never
run: it marks the block of registers (value slots) that holds a table's points. MEAN returns the
mean of that table's function over an interval of x."""
