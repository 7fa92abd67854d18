"""Errors for data that member checks lack, and warnings on what those checks do not cover."""

import numpy as np

from ...core.errors import ModelError
from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, is_zero
from ...elements.axes import dot
from ...elements.checks import i_sections
from ...elements.checks.catalogue import CHECKS, is_interaction
from ...elements.checks.concrete_shear import HOOP_SPACING, design_section, webs
from ...elements.checks.interactions import audit_range
from ...elements.sections.detailing_checks import audit_detailing
from ...elements.sections.fibre_model import missing_keys
from ...elements.sections.properties import SectionProperties
from ...elements.sections.strains import STRAINS
from ...materials.pieces import TINY
from ...solvers.outputs.quantities.catalogue import QUANTITIES
from ...solvers.outputs.quantities.forces import PILE_CAPACITIES
from ..input.cases import Output
from ..structure.spans import Span
from ..structure.structure import Structure
from .check_defaults import note_defaults

SHAPE_OF_TERM = {"lateral_buckling": "i_section", "shell_buckling": "tube"}
"""The terms of a check that exist for only one shape of section, each with that shape."""
MAX_HEAD = 5.0
"""The greatest difference in water level [m] at which Z piles keep their full strength (EN 1993-5,
5.2.4)."""
AXIAL_SHARE = 0.25
"""A load on a pile counts as axial if (axial component / magnitude)^2 reaches this value."""
UNEVEN = 1.05
"""The ratio between Iy and Iz above which a `general` section cannot be round or square."""


def require_data(structure: Structure, audit: Audit) -> None:
    """Record an error for each output that needs data which its sections or soils lack."""
    model = structure.model
    for name, output in model.outputs.items():
        place, members = f"outputs.{name}", output.members or ()
        for soil in (
            {model.piles[x].soil for x in members} if output.quantity in PILE_CAPACITIES else ()
        ):
            if not model.soils[soil].has_axial_laws:
                audit.refuse(
                    f"{place}: {output.quantity} needs `axial` laws in soils.{soil}. Add them.",
                    place,
                )
        shapes = {x.definition.section.shape for x in structure.sections_of(members)}
        if shapes and (needed := SHAPE_OF_TERM.get(str(output.term))) and needed not in shapes:
            audit.refuse(
                f"{place}: only the shape {needed} has the term {output.term}. Choose another.",
                place,
            )
        if interaction := QUANTITIES[output.quantity].interaction:
            for section in structure.sections_of(members):
                try:
                    interaction(section, output)
                except ModelError as error:
                    kind = "" if output.quantity in STRAINS else "the check "
                    audit.refuse(f"{place}: {kind}{output.quantity} {error}", place)


def _water_pressure(structure: Structure, span: Span) -> Real:
    """Return the hydrostatic pressure [kPa] at the lower end of a span."""
    level, weight = structure.water_around(span) or (-np.inf, 0.0)
    lowest = span.origin[2] + np.minimum(span.axes[0][2] * span.properties.length, 0.0)
    return weight * np.maximum(level - lowest, 0.0)


def note_checks(structure: Structure, audit: Audit) -> None:
    """Record the warnings on a case's member checks, and the defaults that those checks apply."""
    for name, output in structure.model.outputs.items():
        if output.quantity in PILE_CAPACITIES:
            _note_buried_loads(structure, output, audit, f"outputs.{name}")
        if output.quantity in ("stress", "yield", "von_mises"):
            _note_moduli(structure, output, audit)
        if QUANTITIES[output.quantity].interaction is None:
            continue
        place = f"outputs.{name}"
        spans = [x for k in output.members or () for x in structure.members[k]]
        sealed = (
            (
                section,
                _water_pressure(structure, x)
                if getattr(section.definition.section, "sealed", False)
                else 0.0,
            )
            for x in spans
            for section in x.properties.sections
        )
        for section, water in dict.fromkeys(sealed):
            audit_range(output.quantity, section, water, audit, place)
            note_defaults(structure.model, section, output, audit, place)
            _note_section(section, output, audit, place)
        if output.quantity == "en1993":
            _note_water(structure, output, audit, place)


def _note_moduli(structure: Structure, output: Output, audit: Audit) -> None:
    """Record the moduli Wy and Wz that `general` sections derive from their width by default.

    Warn if Iy and Iz differ, since one width cannot then give both outer fibres.
    """

    def note(section: SectionProperties, key: str, value: Real) -> None:
        table, place = section.definition.section, f"sections.{section.definition.name}"
        audit.applied(f"{place}.{key}", value, "an outer fibre at half its `width`")
        audit.expect(
            np.maximum(table.Iy, table.Iz) <= UNEVEN * np.minimum(table.Iy, table.Iz),
            lambda: Notice(
                f"{place} has unequal `Iy` and `Iz`, so its one `width` cannot give its outer "
                "fibres, and its stresses may be too low. Give `Wy` and `Wz`.",
                Concern.DOUBTFUL_INPUT,
                place,
            ),
        )

    sections = sorted(structure.sections_of(output.members or ()), key=lambda x: x.definition.name)
    for section in (x for x in sections if x.definition.section.shape == "general"):
        for key, value in zip(("Wz", "Wy"), section.geometry.modulus, strict=True):
            if getattr(section.definition.section, key) is None:
                note(section, key, value)


def _note_buried_loads(structure: Structure, output: Output, audit: Audit, place: str) -> None:
    """Warn if a pile has axial loads below ground, which a bearing or uplift check leaves out."""
    holds = True
    for load in (x for x in structure.case.loads if x.member in (output.members or ())):
        span = structure.members[str(load.member)][0]
        end = load.at if load.distributed is None else load.end
        above = (span.properties.length if end is None else end) <= span.properties.free_length
        for vector in filter(None, (load.force, load.distributed, load.distributed_end)):
            holds = holds & (
                above | (dot(vector, span.axes[0]) ** 2 < AXIAL_SHARE * dot(vector, vector) + TINY)
            )
    audit.expect(
        holds,
        lambda: Notice(
            f"{place}: {output.quantity} reads the axial force at the surface, and leaves out the "
            "loads on a pile below that. Add them in the limit state.",
            Concern.UNCHECKED,
            place,
        ),
    )


def _note_section(section: SectionProperties, output: Output, audit: Audit, place: str) -> None:
    """Record the warnings on one section under a check: its class, detailing and strength range."""
    check, own = output.quantity, f"sections.{section.definition.name}"
    if check == "en1993":
        _note_steel(section, output, audit, place)
    elif (
        check in CHECKS
        and check != "von_mises"
        and not is_interaction(check, section)
        and missing_keys(section) is None
    ):
        audit_detailing(design_section(section) if check == "en1992" else section, audit, own)
        audit.expect_within(f"{place}: fc", section.material.fc, (12e3, 90e3), "kPa of EN 1992-1-1")
    table = section.definition.section
    if check == "en1992" and table.hoop is not None:
        depth = np.maximum(*(x.depth for x in webs(section)))
        audit.expect(
            table.hoop_spacing <= HOOP_SPACING * depth,
            lambda: Notice(
                f"{own}.hoop_spacing is over {HOOP_SPACING:g} d, so a crack in shear may miss the "
                "hoops, and en1992 does not count them.",
                Concern.REMARK,
                f"{own}.hoop_spacing",
            ),
        )


def _note_steel(section: SectionProperties, output: Output, audit: Audit, place: str) -> None:
    """Refuse a class 4 web in en1993, and warn of what that check omits for a section."""
    table, own = section.definition.section, f"sections.{section.definition.name}"
    if table.shape == "i_section":
        audit.require(
            i_sections.plate_slenderness(section)[1] <= i_sections.THINNEST_WEB,
            lambda: (
                f"{place}: the web of {own} is of class 4 in bending, which en1993 leaves out. Use "
                "von_mises."
            ),
            place,
        )
        is_open = output.lateral_length is None and output.term is None
        if is_open and is_zero(output.setting("lateral_length")):
            audit.warn(
                f"{place}: {own} is not checked for lateral-torsional buckling. Give a "
                "`lateral_length`, which is 0 if it is held all along.",
                Concern.UNCHECKED,
                place,
            )
    elif table.shape == "sheet" and table.flange_width is None:
        audit.warn(
            f"{place}: {own} is taken as class 3, which is not checked. Give its "
            "`flange_width`, `thickness` and `profile`.",
            Concern.UNCHECKED,
            place,
        )


def _note_water(structure: Structure, output: Output, audit: Audit, place: str) -> None:
    """Warn if differential water pressure weakens a wall of Z piles, which en1993 leaves out."""
    model, holds = structure.model, True
    for name in (x for x in output.members or () if x in model.walls):
        wall = model.walls[name]
        if getattr(model.sections[wall.section], "profile", "U") != "U":
            holds = holds & (abs(model.soils[wall.soil].water - wall.water) <= MAX_HEAD)
    audit.expect(
        holds,
        lambda: Notice(
            f"{place}: the water levels differ by over {MAX_HEAD:g} m, which lowers the strength "
            "of Z piles (EN 1993-5, 5.2.4). That is left out: lower `fy`.",
            Concern.UNCHECKED,
            place,
        ),
    )
