"""The limits of what members and ties are made of, each as an output that passes 1 there."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, is_zero
from ...elements.checks.interactions import DIAGONAL_CRACKING, of_stress, with_shear
from ...elements.interaction import Interaction
from ...elements.sections.makeup import RUPTURE, Role, can_yield, makeup_of
from ...elements.sections.properties import SectionProperties
from ...elements.sections.strains import STRAINS, in_fibre, of_buckling, of_steel
from ...solvers.outputs.quantities import monitors
from ...solvers.outputs.quantities.checks import CHECK
from ...solvers.outputs.quantities.quantity import Peak
from ...solvers.outputs.quantities.strains import STRAIN
from ..audit.relevance import Relevance
from ..structure.structure import Structure
from ..tables.output_tables import OutputTables

OVERSTRESS = 1.005
"""A design point that lies on the strength does not count as beyond it."""
UNCRACKED_MODULUS = 2e7
"""Concrete with a lower E [kPa] is taken to have been given its cracked stiffness."""
OF_PLATES = 3.0
"""Beyond so many yield strains, only the stocky plates of class 1 are sure not to buckle."""
SLIGHT_HARDENING, GATHERED = 0.002, 8.0
"""With less than the first, the strain of a hinge depends on its length beyond so many yields."""
IN_TORQUE, IN_SHEAR = 0.25, 0.625
"""The shares of its strength in each that take over 3 % from the plastic moment of steel."""
STAYS = "Members stay elastic here, so deflections and strains are too small"
TOO_HIGH = "Forces may be too high from there on, and deflections too small."
PLASTIC_CHECKS = ("en1993", "iso19902", "en1992", "concrete")
"""The checks that hold the forces of an elastic analysis against a plastic resistance."""
WHOLE_CHECKS = ("en1993", "en1992", "von_mises")
"""The checks that count torque and shear."""
Formula = Callable[[SectionProperties], Interaction | None]


class Limit(NamedTuple):
    """A warning, for the samples that have more than 1 in a column of their results."""

    notice: Notice
    column: int
    after_collapse: bool = True
    of_mesh: bool = False
    """Whether a finer mesh cures it."""
    matters: Callable[[Relevance], bool] | None = None


def _precompression(section: SectionProperties) -> Real:
    prestress = getattr(section.definition.section, "prestress", None)
    return 0.0 if prestress is None else prestress / section.geometry.area


def _yielding(section: SectionProperties) -> Interaction | None:
    fy = section.material.fy
    return None if fy is None else of_stress(section, *[1.0 / (OVERSTRESS * fy)] * 3)


def _overloading(section: SectionProperties) -> Interaction | None:
    if section.material.fc is None:
        return None
    per_fc = 1.0 / (OVERSTRESS * section.material.fc)
    return of_stress(section, -per_fc, per_fc, per_fc)._replace(
        relief=-per_fc * _precompression(section)
    )


def _cracking(section: SectionProperties) -> Interaction | None:
    if section.material.fct is None:
        return None
    per_fct = (section.material.E > UNCRACKED_MODULUS) / (OVERSTRESS * section.material.fct)
    # The formula never falls below 0.6 of its value before the relief, so that is scaled instead.
    per_fct = per_fct / (1.0 + per_fct * _precompression(section))
    return of_stress(section, per_fct, -per_fct, per_fct)


def _of_steel(section: SectionProperties, limit: Real) -> Interaction:
    return in_fibre(makeup_of(section).reach, 1.0, 1.0, 1.0 / limit)


def _buckling(section: SectionProperties) -> Interaction | None:
    return of_buckling(section, 1.0) if section.definition.section.shape == "tube" else None


def _plates_buckling(section: SectionProperties) -> Interaction | None:
    if section.definition.section.shape not in ("general", "sheet", "i_section"):
        return None
    return _of_steel(section, OF_PLATES * section.material.fy / section.material.E)


def _tearing(role: Role, section: SectionProperties) -> Interaction | None:
    return of_steel(section, role, 1.0 / RUPTURE[role])


def _crushing(section: SectionProperties) -> Interaction | None:
    for core in makeup_of(section).concrete[-1:]:
        return in_fibre(core.reach, -1.0, 1.0, 1.0 / core.crushing)
    return None


def _gathering(section: SectionProperties) -> Interaction | None:
    for steel in makeup_of(section).steel[:1]:
        material = steel.material
        if not is_zero(slight := material.hardening < SLIGHT_HARDENING):
            return in_fibre(steel.reach, 1.0, 1.0, slight * material.E / (GATHERED * material.fy))
    return None


def _bars_yielding(section: SectionProperties) -> Interaction | None:
    for bars in (x.material for x in makeup_of(section).steel if x.role == "bars"):
        return of_steel(section, "bars", bars.E / bars.fy)
    return None


def _near_yield(section: SectionProperties) -> Interaction:
    """The outer fibre, and its elastic strain under about the moment at which the steel yields."""
    makeup = makeup_of(section)
    of_steel = sum(x.material.fy * x.moments[1] / x.reach[0] for x in makeup.steel)
    least = of_steel * section.bending_flexibility[0] * makeup.reach[0]
    return in_fibre(makeup.reach, 0.0, 0.0)._replace(relief=least)


def _shearing(section: SectionProperties) -> Interaction:
    material = section.material
    if material.fc is not None:
        return with_shear(Interaction(), section, DIAGONAL_CRACKING * np.sqrt(material.fc))
    torque, shear = with_shear(Interaction(), section, material.fy / 3.0**0.5).shear
    return Interaction(shear=(torque / IN_TORQUE, shear / IN_SHEAR))


ELASTIC: dict[str, Formula] = {
    f"steel is stressed beyond fy, and yields. {STAYS}, and a limit load too high.": _yielding,
    f"concrete is compressed beyond fc. {STAYS}, and a limit load too high.": _overloading,
    f"concrete is stressed beyond fct, and cracks. {STAYS}: give it a lower E.": _cracking,
}
YIELDING: dict[str, Formula] = {
    "a tube is strained beyond where its wall buckles (Gresnigt), so its plastic moment is not to "
    f"be had. {TOO_HIGH}": _buckling,
    f"a sheet, an I or a general section is strained beyond {OF_PLATES:g} times its yield strain. "
    f"Unless it is of class 1, its plates buckle. {TOO_HIGH}": _plates_buckling,
    f"concrete is strained beyond where it crushes. {TOO_HIGH}": _crushing,
    **{
        f"the strain of {role} is over {limit:.1%}. Here steel neither tears nor stops hardening. "
        f"{TOO_HIGH}": partial(_tearing, role)
        for role, limit in RUPTURE.items()
    },
}
GATHERING = (
    "steel with little or no `hardening` has yielded so far that its strain depends on the length "
    "of the hinge, which beam theory does not give. Give the material its `hardening`."
)
SATURATED = (
    "bars have yielded, so the forces hardly grow any more, and the checks `concrete` and "
    "`crack_width` no longer follow the damage. Put limits on the strains."
)
UNRESOLVED = (
    "the moment peaks where the mesh, which was made for the file's own parameters, is too coarse "
    "for a hinge. Strains are too small, and a limit load too high. Put these parameters in the "
    "file, or raise `refinement`."
)
SHEARING = (
    "torque or shear is large for a member that can yield, but both stay elastic and take nothing "
    "from its moment. Check them from the tables along the members."
)


def _beyond_elastic(
    structure: Structure, members: list[str], formula: Formula, case: Relevance
) -> bool:
    """Whether it matters that some members stay elastic beyond their strength, or do not crack.

    The Eurocodes allow an elastic analysis for the forces (EN 1993-1-1, 5.4.2; EN 1992-1-1, 5.4).
    """
    if formula is _cracking:
        return case.needs_stiffness or bool(structure.case.second_order)
    return case.needs_stiffness or not case.checked(PLASTIC_CHECKS).issuperset(members)


def _unchecked(members: list[str], case: Relevance) -> bool:
    """Whether some of these members have no check of torque and shear."""
    return not case.checked(WHOLE_CHECKS).issuperset(members)


def material_limits(structure: Structure, outputs: OutputTables) -> Iterator[Limit]:
    """The limits of the materials in a case. What they read is added to the outputs."""
    model = structure.model
    asked = {x.quantity for x in model.outputs.values()}
    checked = {
        x for y in model.outputs.values() if y.quantity in PLASTIC_CHECKS for x in y.members or ()
    }

    def watch(formula: Formula, reader: Peak, *, yields: bool) -> Iterator[tuple[int, list[str]]]:
        """Each column with its members. Elastic members with a check are watched apart."""

        def own(section: SectionProperties) -> Interaction | None:
            chosen = yields == (structure.case.yielding and can_yield(section))
            return formula(section) if chosen else None

        members = [x for x in structure.members if any(map(own, structure.sections_of([x])))]
        apart = [x for x in members if x in checked and not yields]
        first = outputs.add_interactions(own) if members else 0
        for some in filter(None, (apart, [x for x in members if yields or x not in checked])):
            yield outputs.add(reader, outputs.along(some), first, excess=True), some

    for text, formula in ELASTIC.items():
        for column, members in watch(formula, CHECK, yields=False):
            matters = partial(_beyond_elastic, structure, members, formula)
            yield Limit(Notice(text, Concern.BEYOND_THEORY), column, matters=matters)
    for text, formula in YIELDING.items():
        for column, _ in watch(formula, STRAIN, yields=True):
            yield Limit(Notice(text, Concern.BEYOND_THEORY), column)
    for column, members in watch(_shearing, monitors.SHEAR_USED, yields=True):
        yield Limit(
            Notice(SHEARING, Concern.UNCHECKED), column, matters=partial(_unchecked, members)
        )
    for column, _ in watch(_near_yield, monitors.UNRESOLVED, yields=True):
        yield Limit(Notice(UNRESOLVED, Concern.INACCURATE), column, of_mesh=True)
    for text, formula, readers in (
        (SATURATED, _bars_yielding, {"concrete", "crack_width"}),
        (GATHERING, _gathering, {*STRAINS, "local_buckling"}),
    ):
        for column, _ in watch(formula, STRAIN, yields=True) if asked & readers else ():
            yield Limit(Notice(text, Concern.BEYOND_THEORY), column, after_collapse=False)
    for name, tie in structure.model.ties.items():
        if tie.forces:
            limit = outputs.element_tables.registers.of(OVERSTRESS * tie.forces[-1])
            yield Limit(
                Notice(
                    f"ties.{name} pulls beyond the last of its `forces`. It goes on with that "
                    "slope, and does not break.",
                    Concern.BEYOND_THEORY,
                    f"ties.{name}",
                ),
                outputs.add(monitors.FORCE_OVER, (limit, limit), outputs.springs["tie", name]),
            )
        if tie.yield_force is not None and not structure.case.yielding:
            limit = outputs.element_tables.registers.of(OVERSTRESS * tie.yield_force)
            yield Limit(
                Notice(
                    f"ties.{name} pulls beyond its `yield_force`, but stays elastic. "
                    "Set yielding = true.",
                    Concern.BEYOND_THEORY,
                    f"ties.{name}",
                ),
                outputs.add(monitors.FORCE_OVER, (limit, limit), outputs.springs["tie", name]),
            )
