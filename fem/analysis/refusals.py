"""Error messages for samples that the solver refuses, naming the parts of the model at fault."""

from ...core.statuses import JAMMED, RIGID
from ..structure.structure import Structure


def _stiffnesses(structure: Structure) -> dict[str, tuple[float, float]]:
    """Return the least and greatest stiffness [kN/m] of each member, spring and tie, by label."""
    found = {}
    for name, spans in structure.members.items():
        values = [
            1.0 / flexibility
            for span in spans
            for x in span.properties.sections
            for length in [span.properties.length]
            for flexibility in (
                length * x.axial_flexibility,
                *(
                    length**3 * bending / 12.0 + length * x.shear_flexibility
                    for bending in x.bending_flexibility
                ),
            )
        ]
        found[f"member {name!r}"] = min(values), max(values)
    for key, connector in structure.connectors.items():
        if connector.nodal_loads and connector.stiffness > 0.0:
            found[str(key)] = (connector.stiffness,) * 2
    return found


def refusal(structure: Structure, status: int) -> str:
    """Return the error message for the solver's status RIGID, JAMMED or ROUNDING.

    `structure` is the refused sample in plain numbers.
    """
    if status == RIGID:
        return (
            f"{structure.place}.berthing: the ship meets something that does not give way, such as "
            "a support, so no force absorbs its energy. Move it, or add a fender or a spring."
        )
    if status == JAMMED:
        return (
            f"{structure.place}.berthing.friction draws the structure towards the ship, so the "
            "hull would stick and not slide. Give less friction, or add a fender."
        )
    found = _stiffnesses(structure)
    stiff, soft = max(found, key=lambda x: found[x][1]), min(found, key=lambda x: found[x][0])
    other = f"{soft}, with {found[soft][0]:.2g} kN/m," if soft != stiff else "what holds it"
    return (
        f"{stiff} has a stiffness of {found[stiff][1]:.2g} kN/m. Beside that, the stiffness of "
        f"{other} is lost in rounding. Make it less stiff, or use a link for a rigid part."
    )
