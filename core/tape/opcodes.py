"""The operations of a tape. They stand alone, so that recording one does not load Numba."""

Register = int
"""An index into the values that a tape fills, one for each sample in the lanes."""
Opcode = int

ADD, SUBTRACT, MULTIPLY, DIVIDE, MINIMUM, MAXIMUM, LESS, LESS_EQUAL, WHERE = range(9)
SQRT, ABS, SKIP = range(9, 12)
POWER, EXP, LOG, SIN, COS, TAN, ASIN, ACOS, ATAN2, TANH, FLOOR = range(12, 23)
TABLE, MEAN = range(23, 25)
"""TABLE is no instruction: it stands for a block of registers, which MEAN reads."""
