"""The strain outputs of a section, such as the greatest strain in its concrete or its bars.

Each is an `Interaction` that takes the axial strain and the curvatures in place of forces.
"""

import numpy as np

from ...codes import tubes
from ...core.errors import ModelError
from ...core.tape.tracing import Real
from ..interaction import Interaction
from .fibre_model import (
    Reach,
    Role,
    fibre_model_of,
    has_wall,
    is_concrete,
    missing_keys,
    outer_fibre,
)
from .properties import SectionProperties

ROLES: dict[str, Role] = {"steel_strain": "steel", "bar_strain": "bars", "strand_strain": "strands"}
STRAINS = ("strain", "concrete_strain", *ROLES)
OF_CONCRETE = ("concrete_strain", "bar_strain", "strand_strain")


def outer_strain(reach: Reach, tension: Real, compression: Real, factor: Real = 1.0) -> Interaction:
    """Return the formula for the strain in the outer fibre at `reach`, times `factor`.

    `tension` and `compression` multiply the size of an axial strain of that kind. So (1, -1) gives
    the tensile strain, (-1, 1) the compressive, and (1, 1) the greater of both.
    """
    return Interaction(
        factor * tension, factor * compression, factor * reach[0], factor * reach[1], reach[2]
    )


def has_strain(name: str, section: SectionProperties) -> bool:
    """Whether a section has the material that the strain output `name` is read in."""
    table, concrete = section.definition.section, is_concrete(section)
    return {
        "strain": True,
        "concrete_strain": concrete,
        "steel_strain": not concrete or has_wall(table),
        "bar_strain": concrete and table.rebar is not None,
        "strand_strain": concrete and table.strand is not None,
    }[name]


def reinforcement_strain(
    section: SectionProperties, role: Role, factor: Real = 1.0
) -> Interaction | None:
    """Return the formula for the greatest tensile strain in bars or strands, times `factor`.

    It includes the strands' prestress. The result is None if the section has no steel of that
    `role`. The section must have all the keys that yielding needs.
    """
    fibre_model = fibre_model_of(section)
    for steel in (x for x in fibre_model.steel if x.role == role):
        more = fibre_model.initial_strain(steel) - fibre_model.prestrain
        return outer_strain(steel.reach, 1.0, -1.0, factor)._replace(relief=-factor * more)
    return None


def strain_of(name: str, section: SectionProperties, _: object = None) -> Interaction:
    """Return the formula of the strain output `name`, such as "bar_strain", for a section.

    The formula gives 0 if the section does not have that material.
    """
    if not has_strain(name, section):
        return Interaction()
    if name not in OF_CONCRETE:
        return outer_strain(outer_fibre(section), 1.0, 1.0)
    if (missing := missing_keys(section)) is not None:
        raise ModelError(f"needs a section that can crack. One lacks {missing}.")
    if name == "concrete_strain":
        return outer_strain(fibre_model_of(section).concrete[0].reach, -1.0, 1.0)
    return reinforcement_strain(section, ROLES[name]) or Interaction()


def buckling_strain_ratio(section: SectionProperties, factor: float) -> Interaction:
    """Return the formula for a tube's compressive strain over its local buckling strain.

    The buckling strain is Gresnigt's, and the ratio is multiplied by `factor`.
    """
    table = section.definition.section
    limit = np.maximum(tubes.gresnigt_strain(table.diameter, table.thickness), 1e-9)
    return outer_strain(outer_fibre(section), 0.0, 1.0, factor / limit)
