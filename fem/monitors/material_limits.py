"""Warnings that a member or a tie has passed a material limit, such as yield or local buckling.

Each limit is a monitor: an extra output that exceeds 1 beyond the limit. The formula of a limit
returns None for a section that it does not apply to.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, is_zero
from ...elements.checks.interactions import DIAGONAL_CRACKING, stress_interaction, with_shear
from ...elements.interaction import Interaction
from ...elements.sections.fibre_model import RUPTURE, Role, can_yield, fibre_model_of
from ...elements.sections.properties import SectionProperties
from ...elements.sections.strains import (
    STRAINS,
    buckling_strain_ratio,
    outer_strain,
    reinforcement_strain,
)
from ...solvers.outputs.quantities import monitors
from ...solvers.outputs.quantities.checks import CHECK
from ...solvers.outputs.quantities.quantity import Peak
from ...solvers.outputs.quantities.strains import STRAIN
from ..audit.affected_samples import SampleWarning
from ..audit.relevance import Relevance
from ..structure.structure import Structure
from ..tables.output_tables import OutputTables

OVERSTRESS = 1.005
"""The factor on a strength above which a warning is given, so that a design point which lies
exactly on the strength draws none."""
UNCRACKED_MODULUS = 2e7
"""Concrete with a lower E [kPa] is taken to have been given its cracked stiffness."""
PLATE_MAX = 3.0
"""The strain, in multiples of the yield strain, beyond which only the stocky plates of class 1 are
sure not to buckle."""
SLIGHT_HARDENING, LOCALISED = 0.002, 8.0
"""In steel whose `hardening` is below SLIGHT_HARDENING, strain localises: beyond LOCALISED times
the yield strain, it depends on the length of the plastic hinge."""
IN_TORQUE, IN_SHEAR = 0.25, 0.625
"""The fractions of a steel section's torsional strength (IN_TORQUE) and shear strength (IN_SHEAR)
above which its plastic moment is reduced by over 3 %. A member that can yield then draws a
warning."""
STAYS = "Members stay elastic here, so deflections and strains are too small"
TOO_HIGH = "Forces may be too high from there on, and deflections too small."
PLASTIC_CHECKS = ("en1993", "iso19902", "en1992", "concrete")
"""The member checks that compare the forces of an elastic analysis with a plastic resistance."""
WHOLE_CHECKS = ("en1993", "en1992", "von_mises")
"""The member checks that take torque and shear into account."""
Formula = Callable[[SectionProperties], Interaction | None]
"""A function from a section to the interaction formula that exceeds 1 beyond a material limit, or
to None if the limit does not apply to that section."""


def above(column: int, limit: float) -> Callable[[Any], Any]:
    """Return a test of which samples have more than `limit` in one column of their results."""
    return lambda columns: columns[column] > limit


def _limit(
    text: str, column: int, concern: Concern = Concern.BEYOND_THEORY, place: str = ""
) -> SampleWarning:
    """Return a warning for the samples, even collapsed ones, with over 1 in a result `column`."""
    return SampleWarning(Notice(text, concern, place), above(column, 1.0), after_collapse=True)


def _precompression(section: SectionProperties) -> Real:
    """Return the mean compressive stress [kPa] that prestress gives a section."""
    prestress = getattr(section.definition.section, "prestress", None)
    return 0.0 if prestress is None else prestress / section.geometry.area


def _yielding(section: SectionProperties) -> Interaction | None:
    """Return the formula for the elastic stress in a steel section over its yield strength fy."""
    fy = section.material.fy
    return None if fy is None else stress_interaction(section, *[1.0 / (OVERSTRESS * fy)] * 3)


def _beyond_fc(section: SectionProperties) -> Interaction | None:
    """Return the formula for the elastic compressive stress in concrete over its strength fc."""
    if section.material.fc is None:
        return None
    per_fc = 1.0 / (OVERSTRESS * section.material.fc)
    return stress_interaction(section, -per_fc, per_fc, per_fc)._replace(
        relief=-per_fc * _precompression(section)
    )


def _cracking(section: SectionProperties) -> Interaction | None:
    """Return the formula for the elastic tensile stress in concrete over its cracking stress."""
    if section.material.fct is None:
        return None
    per_fct = (section.material.E > UNCRACKED_MODULUS) / (OVERSTRESS * section.material.fct)
    # Prestress scales the limit, since a `relief` can lower an interaction to only 0.6 of itself.
    per_fct = per_fct / (1.0 + per_fct * _precompression(section))
    return stress_interaction(section, per_fct, -per_fct, per_fct)


def _buckling(section: SectionProperties) -> Interaction | None:
    """Return the formula for a tube's compressive strain over its local buckling strain."""
    return (
        buckling_strain_ratio(section, 1.0) if section.definition.section.shape == "tube" else None
    )


def _plates_buckling(section: SectionProperties) -> Interaction | None:
    """Return the formula for a section's outer fibre strain over PLATE_MAX times its yield strain.

    Above 1, its plates may buckle locally. Return None unless it is a sheet pile, an I-section or a
    general section.
    """
    if section.definition.section.shape not in ("general", "sheet", "i_section"):
        return None
    limit = PLATE_MAX * section.material.fy / section.material.E
    return outer_strain(fibre_model_of(section).reach, 1.0, 1.0, 1.0 / limit)


def _rupture(role: Role, section: SectionProperties) -> Interaction | None:
    """Return the formula for the tensile strain in steel of a `role` over its rupture strain."""
    return reinforcement_strain(section, role, 1.0 / RUPTURE[role])


def _crushing(section: SectionProperties) -> Interaction | None:
    """Return the formula for the compressive strain in concrete over its crushing strain.

    If the section has a confined core, only the core counts. Return None if it has no concrete.
    """
    for core in fibre_model_of(section).concrete[-1:]:
        return outer_strain(core.reach, -1.0, 1.0, 1.0 / core.crushing)
    return None


def _localisation(section: SectionProperties) -> Interaction | None:
    """Return the formula for the strain in barely hardening steel over that where it localises."""
    for steel in fibre_model_of(section).steel[:1]:
        material = steel.material
        if not is_zero(slight := material.hardening < SLIGHT_HARDENING):
            return outer_strain(
                steel.reach, 1.0, 1.0, slight * material.E / (LOCALISED * material.fy)
            )
    return None


def _bars_yielding(section: SectionProperties) -> Interaction | None:
    """Return the formula for the tensile strain in reinforcing bars over their yield strain."""
    for bars in (x.material for x in fibre_model_of(section).steel if x.role == "bars"):
        return reinforcement_strain(section, "bars", bars.E / bars.fy)
    return None


def _near_yield(section: SectionProperties) -> Interaction:
    """Return the section data for detecting yield where the mesh is too coarse for a hinge.

    The `Interaction` only carries numbers here: the distances to the outer fibre and, in the field
    `relief`, that fibre's elastic strain under about the moment at which the steel yields.
    """
    fibre_model = fibre_model_of(section)
    moment = sum(x.material.fy * x.moments[1] / x.reach[0] for x in fibre_model.steel)
    least = moment * section.bending_flexibility[0] * fibre_model.reach[0]
    return outer_strain(fibre_model.reach, 0.0, 0.0)._replace(relief=least)


def _shearing(section: SectionProperties) -> Interaction:
    """Return the torque and shear capacities above which a yielding member draws a warning."""
    material = section.material
    if material.fc is not None:
        return with_shear(Interaction(), section, DIAGONAL_CRACKING * np.sqrt(material.fc))
    torque, shear = with_shear(Interaction(), section, material.fy / 3.0**0.5).shear
    return Interaction(shear=(torque / IN_TORQUE, shear / IN_SHEAR))


ELASTIC: dict[str, Formula] = {
    f"steel is stressed beyond fy, and yields. {STAYS}, and a limit load too high.": _yielding,
    f"concrete is compressed beyond fc. {STAYS}, and a limit load too high.": _beyond_fc,
    f"concrete is stressed beyond fct, and cracks. {STAYS}: give it a lower E.": _cracking,
}
YIELDING: dict[str, Formula] = {
    "a tube is strained beyond where its wall buckles (Gresnigt), so its plastic moment is not to "
    f"be had. {TOO_HIGH}": _buckling,
    f"a sheet, an I or a general section is strained beyond {PLATE_MAX:g} times its yield strain. "
    f"Unless it is of class 1, its plates buckle. {TOO_HIGH}": _plates_buckling,
    f"concrete is strained beyond where it crushes. {TOO_HIGH}": _crushing,
    **{
        f"the strain of {role} is over {limit:.1%}. Here steel neither tears nor stops hardening. "
        f"{TOO_HIGH}": partial(_rupture, role)
        for role, limit in RUPTURE.items()
    },
}
LOCALISATION = (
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
    """Whether to warn that `members`, analysed as elastic, pass yield, crushing or cracking.

    `formula` says which limit it is. The warning always matters if the verdict depends on
    stiffness, as a limit on deflection does. Otherwise cracking matters only in second order, and
    the other limits only for members with no check against a plastic resistance. For such checks
    the Eurocodes allow an elastic analysis (EN 1993-1-1, 5.4.2; EN 1992-1-1, 5.4).
    """
    if formula is _cracking:
        return case.needs_stiffness or bool(structure.case.second_order)
    return case.needs_stiffness or not case.checked(PLASTIC_CHECKS).issuperset(members)


def _unchecked(members: list[str], case: Relevance) -> bool:
    """Whether any of the `members` has no check of torque and shear in a case."""
    return not case.checked(WHOLE_CHECKS).issuperset(members)


def material_limits(structure: Structure, outputs: OutputTables) -> Iterator[SampleWarning]:
    """Add monitors of a case's material limits to `outputs`, and yield the warnings on them."""
    model = structure.model
    asked = {x.quantity for x in model.outputs.values()}
    checked = {
        x for y in model.outputs.values() if y.quantity in PLASTIC_CHECKS for x in y.members or ()
    }

    def watch(formula: Formula, reader: Peak, *, yields: bool) -> Iterator[tuple[int, list[str]]]:
        """Add extra outputs that track the peak of a material limit's `formula` along members.

        `yields` selects the members that can yield, or else the elastic ones. Yield each output's
        result column with its members. Elastic members that are checked against a plastic
        resistance get a separate output.
        """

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
            yield _limit(text, column)._replace(matters=matters)
    for text, formula in YIELDING.items():
        for column, _ in watch(formula, STRAIN, yields=True):
            yield _limit(text, column)
    for column, members in watch(_shearing, monitors.SHEAR_USED, yields=True):
        matters = partial(_unchecked, members)
        yield _limit(SHEARING, column, Concern.UNCHECKED)._replace(matters=matters)
    for column, _ in watch(_near_yield, monitors.UNRESOLVED, yields=True):
        yield _limit(UNRESOLVED, column, Concern.INACCURATE)._replace(remedy="finer mesh")
    for text, formula, readers in (
        (SATURATED, _bars_yielding, {"concrete", "crack_width"}),
        (LOCALISATION, _localisation, {*STRAINS, "local_buckling"}),
    ):
        for column, _ in watch(formula, STRAIN, yields=True) if asked & readers else ():
            yield _limit(text, column)._replace(after_collapse=False)

    def tie_limit(name: str, force: Real, beyond: str) -> SampleWarning:
        limit = outputs.register(OVERSTRESS * force)
        column = outputs.add(monitors.FORCE_OVER, (limit, limit), outputs.springs["tie", name])
        return _limit(f"ties.{name} pulls beyond {beyond}", column, place=f"ties.{name}")

    for name, tie in model.ties.items():
        if tie.forces:
            text = "the last of its `forces`. It goes on with that slope, and does not break."
            yield tie_limit(name, tie.forces[-1], text)
        if tie.yield_force is not None and not structure.case.yielding:
            text = "its `yield_force`, but stays elastic. Set yielding = true."
            yield tie_limit(name, tie.yield_force, text)
