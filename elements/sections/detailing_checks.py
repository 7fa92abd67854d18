"""Validate the input of sections that can yield: moduli, concrete, bars, strands and hoops.

The checks run on plain numbers and on traced values alike, so that they cover random samples too.
"""

from typing import Any

import numpy as np

from ...codes.concrete import peak_strain
from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real
from .detailing import Detailed
from .fibre_model import (
    MAX_SECANT,
    hoop_radius,
    hoops_confine,
    is_concrete,
    outermost_steel,
    plastic_moduli,
)
from .properties import Material, SectionProperties

ORDINARY_MODULUS = 24e6
"""The Young's modulus [kPa] at or above which concrete always passes the input check on its E.

A lower E must be high enough to reach fc at the standard peak strain. This catches a modulus that
the user has already reduced for cracking.
"""
MOST_STEEL, MOST_PRESTRESS = 0.15, 0.6
"""Limits on valid input: MOST_STEEL is the greatest area of bars or of strands over the concrete's
area, and MOST_PRESTRESS the greatest mean prestress over the concrete's strength fc."""


def audit_yielding(section: SectionProperties, audit: Audit, place: str) -> None:
    """Validate the input of a section that is to yield, and record the findings in `audit`.

    The section must have all the keys that yielding needs. `place` names it in the messages.
    """
    table, materials = section.definition.section, section.definition.materials
    if table.shape in ("general", "sheet"):
        _audit_moduli(section, audit, place)
    audit.warnings += _unused_keys(section, place)
    if not is_concrete(section):
        return
    name = getattr(table, "fill", table.material)
    _audit_concrete(materials[name], audit, f"materials.{name}")
    audit_detailing(section, audit, place)
    if table.hoop is not None:
        _audit_confinement(table, audit, place)


def audit_detailing(section: SectionProperties, audit: Audit, place: str) -> None:
    """Require that bars, strands and hoops fit in a concrete section, and limit its prestress.

    The section must have all the keys that its reinforcement needs. `place` names it in messages.
    """
    table, materials = section.definition.section, section.definition.materials
    name = getattr(table, "fill", table.material)
    (inner, outer), area = _concrete_extent(table)
    for key in ("bar_radius", "strand_radius"):
        _require_within(getattr(table, key, None), (inner, outer), audit, f"{place}.{key}")
    for key in ("reinforcement", "strand_area"):
        _require_small(getattr(table, key), area, audit, f"{place}.{key}")
    if table.hoop is not None:
        _audit_hoops(table, outer, audit, place)
    if table.strand is not None:
        most = np.minimum(
            table.strand_area * materials[table.strand].fy,
            MOST_PRESTRESS * area * materials[name].fc,
        )
        audit.require(
            table.prestress <= most,
            lambda: (
                f"{place}.prestress = {table.prestress:g} would yield the strands or crush the "
                f"concrete. Give the force in all strands after losses, at most {most:.4g} kN."
            ),
            f"{place}.prestress",
        )


def _unused_keys(section: SectionProperties, place: str) -> list[Notice]:
    table = section.definition.section
    of_hoops = "hoop_steel", "hoop_radius", "hoop_legs"
    if not is_concrete(section):
        keys, needs = (*Detailed.model_fields, *of_hoops, "reinforcement", "bar_radius"), "concrete"
    elif table.hoop is None and not getattr(table, "plug", False):
        keys, needs = of_hoops, "`hoop`"
    else:
        return []
    given = sorted(table.model_fields_set.intersection(keys))
    return [
        Notice(f"{place}.{key} has no effect without {needs}.", Concern.NO_EFFECT, f"{place}.{key}")
        for key in given
        if getattr(table, key) is not None
    ]


def _audit_moduli(section: SectionProperties, audit: Audit, place: str) -> None:
    table, shape = section.definition.section, section.geometry
    given = (table.Wz, table.Wy) if table.shape == "general" else shape.modulus

    def require(key: str, plastic: Real, inertia: Real, elastic: Real) -> None:
        most = np.sqrt(shape.area * inertia)
        audit.require(
            (plastic <= 1.000001 * most) & (1.000001 * plastic >= elastic),
            lambda: (
                f"{place}.{key} = {plastic:g} fits no shape with that area, inertia and elastic "
                f"modulus. It must lie between {elastic:.4g} and {most:.4g}."
                if elastic <= most
                else f"{place}: no shape has that area, inertia and modulus. Check their units."
            ),
            f"{place}.{key}",
        )

    keys = ("Wpl_z", "Wpl_y") if table.shape == "general" else ("plastic_modulus",)
    plastic = plastic_moduli(section)
    for i, key in enumerate(keys):
        require(key, plastic[i], shape.inertia[i], 0.0 if given[i] is None else given[i])
    if table.shape == "general" and (table.Wy is None or table.Wz is None):
        audit.warn(
            f"{place} lacks `Wy` or `Wz`, so its outer fibre is taken from its `width`. First "
            "yield and the strain depend on that. Give both.",
            Concern.DOUBTFUL_INPUT,
            place,
        )
    if table.shape == "sheet" and table.plastic_modulus is None:
        source = "flanges and a web with its area, inertia and modulus"
        audit.applied(f"{place}.plastic_modulus", plastic[0], source)


def _audit_concrete(material: Material, audit: Audit, place: str) -> None:
    least = np.minimum(material.fc / (MAX_SECANT * peak_strain(material.fc)), ORDINARY_MODULUS)
    audit.require(
        least <= material.E,
        lambda: (
            f"{place}.E = {material.E:g} cannot reach fc at a strain of "
            f"{peak_strain(material.fc):.2g}. Give the modulus of uncracked concrete, at least "
            f"{least:.4g} kPa: with `yielding` it cracks by itself."
        ),
        f"{place}.E",
    )


def _concrete_extent(table: Any) -> tuple[tuple[Real, Real], Real]:
    """Return the (inner, outer) radii [m] of a section's all-round concrete, and its area [m2].

    The radii bound the circles that lie wholly in the concrete. The area is that of all concrete.
    """
    if table.shape == "rectangle":
        return (0.0, 0.5 * np.minimum(table.width, table.height)), table.width * table.height
    outer, inner = 0.5 * table.diameter, 0.0
    if table.shape == "annulus":
        inner = outer - table.thickness
    elif table.shape == "filled_tube":
        outer = outer - table.thickness
    elif table.shape == "octagon":
        return (0.0, 0.5 * table.width), np.pi * outer**2
    return (inner, outer), np.pi * (outer**2 - inner**2)


def _require_within(radius: Real, bounds: tuple[Real, Real], audit: Audit, place: str) -> None:
    if radius is not None:
        audit.require(
            (radius > bounds[0]) & (radius < bounds[1]),
            lambda: (
                f"{place} = {radius:g} does not fit in the section. Give a radius in metres, "
                f"between {bounds[0]:g} and {bounds[1]:g}."
            ),
            place,
        )


def _require_small(steel: Real, area: Real, audit: Audit, place: str) -> None:
    if steel is not None:
        audit.require(
            steel <= MOST_STEEL * area,
            lambda: (
                f"{place} = {steel:g} is over {MOST_STEEL:.0%} of the concrete. Give an area in m2."
            ),
            place,
        )


def _audit_hoops(table: Any, outer: Real, audit: Audit, place: str) -> None:
    audit.require(
        table.hoop <= table.hoop_spacing,
        lambda: f"{place}.hoop is more than `hoop_spacing`. Give both in metres.",
        f"{place}.hoop",
    )
    if table.shape == "rectangle":
        audit.require(
            table.hoop <= table.cover,
            lambda: f"{place}.hoop does not fit in the `cover`, which is measured to the bars.",
            f"{place}.hoop",
        )
    elif table.shape != "annulus" and not getattr(table, "plug", False):
        bounds = outermost_steel(table), outer
        _require_within(hoop_radius(table), bounds, audit, f"{place}.hoop_radius")


def _audit_confinement(table: Any, audit: Audit, place: str) -> None:
    if table.shape == "annulus":
        confine, reason = False, "hoops do not confine a hollow section"
    elif getattr(table, "plug", False):
        confine, reason = False, "the tube confines a plug"
    else:
        confine, reason = hoops_confine(table), "hoops over half the depth apart do not confine"
    text = f"{place}.hoop has no effect on yielding: {reason}."
    audit.expect(confine, lambda: Notice(text, Concern.NO_EFFECT, f"{place}.hoop"))
