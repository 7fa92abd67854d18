"""The simpler member checks, each as coefficients of the axial force and bending interaction."""

import numpy as np

from ...codes import tubes
from ...core.errors import ModelError
from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real, is_zero
from ..interaction import Capacity, Forces, Interaction
from ..sections.properties import SectionProperties
from ..sections.strains import buckling_strain_ratio
from . import concrete_interactions
from .keys import CheckKeys
from .working import Working, needed

OF_STEEL = ("yield", "iso19902", "local_buckling")
SOURCES = {
    "yield": ("EN 1993-1-1:2005", "6.2.1(7), elastic"),
    "iso19902": ("ISO 19902:2007", "13.3.2, 13.3.3"),
    "local_buckling": ("Gresnigt (1986), as in Kool (2011)", "appendix M"),
    "concrete": ("Kool (2011)", "appendix N"),
    "ring": ("Kudzys and Kliukas (2008)", "equation 14"),
}
MOMENT_FACTOR = 0.85
"""The moment reduction factor Cm of ISO 19902, for a member that can sway."""
HOOP_SHARE = 0.1
"""The water pressure on a sealed tube, as a fraction of its buckling pressure 0.88 E (t/D)^3, above
which the user is warned that the member check ignores that pressure."""
DIAGONAL_CRACKING = 9.5
"""The factor on sqrt(fc) that gives the shear stress at which concrete cracks diagonally, with both
in kPa. It equals 0.3 sqrt(fc) in MPa."""


def stress_interaction(
    section: SectionProperties, tension: Real, compression: Real, bending: Real
) -> Interaction:
    """Return the interaction formula that sums a section's elastic stresses, each factored.

    `tension`, `compression` and `bending` are the factors on the stresses of those kinds.
    """
    shape = section.geometry
    return Interaction(
        tension / shape.area,
        compression / shape.area,
        bending / shape.modulus[0],
        bending / shape.modulus[1],
        shape.corner,
    )


def with_shear(interaction: Interaction, section: SectionProperties, strength: Real) -> Interaction:
    """Return `interaction` with the section's capacities in torque and shear attached.

    `strength` is the shear strength [kPa]. The capacities do not enter the check's value: they
    serve to warn when the torque and shear that it ignores are large.
    """
    shape = section.geometry
    shear_area = 0.5 * shape.area if shape.shear_area is None else shape.shear_area
    per_torque = 1.0 / (strength * shape.torsion_modulus)
    return interaction._replace(shear=(per_torque, 1.0 / (strength * shear_area)))


def interaction_of(check: str, section: SectionProperties, keys: CheckKeys) -> Interaction:
    """Return the coefficients of the axial force and bending interaction for a named check.

    Raises `ModelError` if the section has the wrong shape or lacks a key that the check needs.
    """
    table, materials = section.definition.section, section.definition.materials
    buckling_length = keys.buckling_length
    material, of_material = materials[table.material], f"materials.{table.material}"

    def in_shear(found: Interaction) -> Interaction:
        return found if material.fy is None else with_shear(found, section, material.fy / 3.0**0.5)

    def of_steel(tension: Real, compression: Real, bending: Real) -> Interaction:
        return in_shear(stress_interaction(section, tension, compression, bending))

    if getattr(table, "plug", False) and check in OF_STEEL:
        return Interaction()
    if check == "yield":
        return of_steel(*[1.0 / needed(material, of_material, "fy")[0]] * 3)
    if check not in OF_STEEL:
        return with_concrete_shear(_of_concrete(section), section)
    if table.shape != "tube":
        raise ModelError(f"is for the shape tube, not {table.shape}. Check other members.")
    if check == "local_buckling":
        return in_shear(buckling_strain_ratio(section, tubes.LOCAL_BUCKLING_FACTOR))
    tube = table.diameter, table.thickness, needed(material, of_material, "fy")[0], material.E
    found = of_steel(
        tubes.TENSION_FACTOR / material.fy,
        tubes.COMPRESSION_FACTOR
        / np.maximum(tubes.iso_compressive_strength(*tube, buckling_length), 1.0),
        tubes.BENDING_FACTOR / np.maximum(tubes.iso_bending_strength(*tube), 1.0),
    )
    if is_zero(buckling_length) or keys._amplified:
        return found
    per_euler = buckling_length**2 * section.bending_flexibility[0] / np.pi**2
    amplified = Capacity(first=(1.0 / MOMENT_FACTOR, -per_euler / MOMENT_FACTOR))
    return found._replace(capacities=(amplified, amplified))


def with_concrete_shear(interaction: Interaction, section: SectionProperties) -> Interaction:
    """Return `interaction` with its field `shear` set from the forces that crack the concrete.

    These are a torque and a shear force. They serve only to warn when the check ignores large ones,
    and are left out if the material has neither `fc` nor `fct`.
    """
    material = section.material
    if material.fc is not None:
        return with_shear(interaction, section, DIAGONAL_CRACKING * np.sqrt(material.fc))
    if material.fct is not None:
        return with_shear(interaction, section, 0.5 * material.fct)
    return interaction


def audit_range(
    check: str, section: SectionProperties, water: Real, audit: Audit, place: str
) -> None:
    """Warn if a steel tube is outside the range of validity of a check.

    `water` is the water pressure on the tube [kPa]. `place` names the input in the warnings.
    """
    table, material = section.definition.section, section.material
    if table.shape != "tube" or check not in (*OF_STEEL, "en1993"):
        return
    slenderness = table.diameter / table.thickness
    if check != "yield":
        thinnest = 1e4 if check == "en1993" else 120.0
        audit.expect_within(f"{place}: D/t", slenderness, (0.0, thinnest), f"of {check}")
    elif material.fy is not None:
        tube = table.diameter, table.thickness, material.fy, material.E
        audit.expect(
            tubes.iso_bending_strength(*tube) >= material.fy,
            lambda: Notice(
                f"{place}: this wall buckles before it yields. Use the check iso19902 or en1993.",
                Concern.UNCHECKED,
                place,
            ),
        )
    audit.expect(
        check != "local_buckling" or material.fy is not None,
        lambda: Notice(
            f"{place}: the strain is taken as elastic, and without `fy` that is not checked.",
            Concern.UNCHECKED,
            place,
        ),
    )
    if table.sealed:
        audit.expect(
            water * slenderness**3 <= HOOP_SHARE * 0.88 * material.E,
            lambda: Notice(
                f"{place}: the check {check} leaves out the water pressure on a sealed tube, "
                "which is large here.",
                Concern.UNCHECKED,
                place,
            ),
        )


def _of_concrete(section: SectionProperties) -> Interaction:
    table, materials = section.definition.section, section.definition.materials
    own = materials[table.material], f"materials.{table.material}"
    keys = ("bar_radius",) if table.shape == "annulus" else ("cover", "bar")
    rebar, *_ = needed(table, "its section", "rebar", "reinforcement", *keys)
    (fc,), (fs,) = needed(*own, "fc"), needed(materials[rebar], f"materials.{rebar}", "fy")
    if table.shape == "rectangle":
        return concrete_interactions.rectangle_interaction(table, fc, fs, materials[rebar].E)
    return concrete_interactions.ring_interaction(table, section.geometry.area, fc, fs)


def working_of(
    check: str, section: SectionProperties, formula: Interaction, f: Forces, value: float
) -> Working:
    """Return the reportable calculation of an interaction check: its clause and resistances.

    `value` is the check's result under the forces `f`. All arguments hold plain numbers.
    """
    table = section.definition.section
    is_ring = check == "concrete" and table.shape == "annulus"
    standard, clause = SOURCES["ring" if is_ring else check]
    values: dict[str, tuple[Real, str]] = {}
    if check == "local_buckling":
        is_tube = table.shape == "tube"  # If not, it is a plug, whose check is zero.
        critical = tubes.gresnigt_strain(table.diameter, table.thickness) if is_tube else 0.0
        values = {
            "strain": (value * critical / tubes.LOCAL_BUCKLING_FACTOR, "m/m"),
            "strain_cr": (critical, "m/m"),
        }
    elif formula.per_y:
        along_y, along_z = (x.at(-f.N) for x in formula.capacities or (Capacity(),) * 2)
        values = {
            "Nt_Rd": (1.0 / (formula.tension or formula.pull), "kN"),
            "Nc_Rd": (1.0 / (formula.compression or formula.squash), "kN"),
            "My_Rd": (along_z / formula.per_z, "kNm"),
            "Mz_Rd": (along_y / formula.per_y, "kNm"),
        }
    return Working(standard, {check: (value, clause)}, values)
