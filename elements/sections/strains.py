"""The strains in a section, each as an interaction formula on its axial strain and curvatures."""

import numpy as np

from ...codes import tubes
from ...core.errors import ModelError
from ...core.tape.tracing import Real
from ..interaction import Interaction
from .makeup import Reach, Role, is_concrete, lacking, makeup_of, outer_fibre
from .properties import SectionProperties

ROLES: dict[str, Role] = {"steel_strain": "steel", "bar_strain": "bars", "strand_strain": "strands"}
STRAINS = ("strain", "concrete_strain", *ROLES)
OF_CONCRETE = ("concrete_strain", "bar_strain", "strand_strain")


def in_fibre(reach: Reach, pulled: Real, pushed: Real, factor: Real = 1.0) -> Interaction:
    """The strain in an outer fibre times a factor, with the signs for tension and compression."""
    return Interaction(
        factor * pulled, factor * pushed, factor * reach[0], factor * reach[1], reach[2]
    )


def has_strain(name: str, section: SectionProperties) -> bool:
    """Whether a section has the material that a strain is read in."""
    table, concrete = section.definition.section, is_concrete(section)
    return {
        "strain": True,
        "concrete_strain": concrete,
        "steel_strain": not concrete or (table.shape == "filled_tube" and not table.plug),
        "bar_strain": concrete and table.rebar is not None,
        "strand_strain": concrete and table.strand is not None,
    }[name]


def of_steel(section: SectionProperties, role: Role, factor: Real = 1.0) -> Interaction | None:
    """The greatest stretch of the bars or the strands of a section that lacks nothing."""
    makeup = makeup_of(section)
    for steel in (x for x in makeup.steel if x.role == role):
        more = makeup.initial_strain(steel) - makeup.prestrain
        return in_fibre(steel.reach, 1.0, -1.0, factor)._replace(relief=-factor * more)
    return None


def strain_of(name: str, section: SectionProperties, _: object = None) -> Interaction:
    """The formula of one of `STRAINS`. It gives 0 in a section without that material."""
    if not has_strain(name, section):
        return Interaction()
    if name not in OF_CONCRETE:
        return in_fibre(outer_fibre(section), 1.0, 1.0)
    if (missing := lacking(section)) is not None:
        raise ModelError(f"needs a section that can crack. One lacks {missing}.")
    if name == "concrete_strain":
        return in_fibre(makeup_of(section).concrete[0].reach, -1.0, 1.0)
    return of_steel(section, ROLES[name]) or Interaction()


def of_buckling(section: SectionProperties, factor: float) -> Interaction:
    """The shortening of a tube's wall over that at which it buckles, times a factor."""
    table = section.definition.section
    limit = np.maximum(tubes.gresnigt_strain(table.diameter, table.thickness), 1e-9)
    return in_fibre(outer_fibre(section), 0.0, 1.0, factor / limit)
