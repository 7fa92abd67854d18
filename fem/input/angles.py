"""Which keys and outputs of a model are in degrees, and which in radians."""

from ...core.input.angle_kinds import RADIANS, Kind
from ...core.input.angles import Slot
from ...core.input.units import ANGLE, EXPECTED, LENGTH, MOMENT
from ...elements.axes import DOF_NAMES
from ...reliability.variables.angles import Angles, Place
from ...reliability.variables.parameters import Parameters
from .tables import Tables

ROTATIONS = DOF_NAMES[3:]


def _slot(model: Tables, place: Place) -> Slot | str:
    """Return how the key at the path `place` in a model takes an angle, such as in degrees.

    For an entry in a case's `parameters`, return instead the name of the parameter that it sets.
    """
    if place[0] == "cases" and place[2] == "parameters":
        return f"{place[3]}[{int(place[4]) + 1}]" if place[4:] else str(place[3])
    key = next(x for x in reversed(place) if isinstance(x, str) and x != "trend")
    if place[0] == "soils" and "layers" in place and isinstance(place[-2], int) and place[-1] == 0:
        return Slot.ARC  # The level of a row.
    if place[0] == "limit_states":
        return Slot.MARGIN
    if place[0] == "nodes":
        return Slot.ARC
    if place[0] == "cases" and place[2] in ("combine", "reactions", "soil_factors"):
        return Slot.NUMBER
    if place[0] == "springs" and key in ("displacements", "forces"):
        turns = model.springs[str(place[1])].direction in ROTATIONS
        return Slot.RADIANS if turns and key == "displacements" else Slot.ARC
    if place[0] == "cases" and place[2] == "loads" and place[4:] == (key,) and "angle" in key:
        swept = model.cases[str(place[1])].loads[int(place[3])].travel or ()
        return Slot.INTERPOLATED if key in swept else Slot.DEGREES
    if key in ROTATIONS:
        return Slot.RADIANS
    if key in ("stiffness", "rotational_stiffness"):
        return Slot.STIFFNESS
    slots = {(ANGLE,): Slot.DEGREES, (LENGTH,): Slot.ARC, (MOMENT,): Slot.ARC}
    return next((x for kinds, x in slots.items() if EXPECTED.get(key) == kinds), Slot.NUMBER)


def read_angles(model: Tables, parameters: Parameters) -> Angles:
    """Return the conversions between degrees and radians that a model's expressions need.

    Raises a `ModelError` if it cannot be told which of the two units an angle is in.
    """
    outputs = {
        name: Kind(RADIANS) if output.unit == "rad" else Kind(not_degrees=True)
        for name, output in model.outputs.items()
    }
    return Angles(model, parameters, lambda place: _slot(model, place), outputs)
