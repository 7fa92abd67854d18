"""The catalogue of member checks: each one's input keys, and its formula for a given section."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...core.errors import ModelError
from ..interaction import Forces, Interaction
from ..sections.fibre_model import is_concrete, missing_keys
from ..sections.properties import SectionProperties
from . import concrete_cracks, concrete_profiles
from .concrete_bending import bending
from .concrete_shear import en1992
from .i_sections import i_section
from .interactions import interaction_of, with_concrete_shear
from .keys import CheckKeys
from .sheet_piles import sheet_pile
from .steel_tubes import tube
from .von_mises import von_mises
from .working import Working, needed

Formula = Callable[[SectionProperties, CheckKeys, Forces], Working]


class CheckKind(NamedTuple):
    """The description of one type of member check.

    It holds the `unit` of the result, the model-file `keys` that the check accepts, and the `terms`
    (such as bending or shear) of which the key `term` may select one.
    """

    unit: str = "-"
    keys: tuple[str, ...] = ()
    terms: tuple[str, ...] = ()
    covers_shear: bool = False
    """Whether the check covers shear and torque, as well as axial force and bending."""
    spans_members: bool = False
    """Whether the check takes its greatest moments over all members that continue each other in a
    straight line, instead of over each member alone."""


CHECKS = {
    "yield": CheckKind(),
    "iso19902": CheckKind(keys=("buckling_length",)),
    "concrete": CheckKind(),
    "crack_width": CheckKind("m", ("kt",)),
    "decompression": CheckKind(),
    "von_mises": CheckKind("kPa", covers_shear=True),
    "en1993": CheckKind(
        keys=(
            *("buckling_length", "buckling_length_z", "lateral_length"),
            *("buckling_curve", "buckling_curve_z", "Cm", "Cm_z", "Cm_LT", "C1"),
            *("Cx", "quality", "gamma_M0", "gamma_M1", "gamma_shell", "term"),
        ),
        terms=(
            "axial",
            "bending",
            "shear",
            "torque",
            "buckling",
            "lateral_buckling",
            "shell_buckling",
        ),
        covers_shear=True,
    ),
    "en1992": CheckKind(
        keys=(
            *("gamma_c", "gamma_s", "alpha_cc", "k_f", "term"),
            *("buckling_length", "buckling_length_z", "phi_ef"),
        ),
        terms=("axial", "bending", "shear"),
        covers_shear=True,
        spans_members=True,
    ),
}
OF_EN1993: dict[str, Formula] = {"tube": tube, "i_section": i_section, "sheet": sheet_pile}


def _require_shape(section: SectionProperties, shapes: tuple[str, ...]) -> None:
    if (shape := section.definition.section.shape) not in shapes:
        raise ModelError(
            f"is for the shape {' or '.join(shapes)}, not {shape}. Check other members."
        )


def _of_en1993(section: SectionProperties) -> Formula:
    table = section.definition.section
    _require_shape(section, tuple(OF_EN1993))
    needed(section.material, f"materials.{table.material}", "fy")
    if table.shape == "sheet" and table.flange_width is not None:
        needed(table, f"sections.{section.definition.name}", "thickness", "profile")
    return OF_EN1993[table.shape]


def _unfactored(section: SectionProperties, keys: CheckKeys, f: Forces) -> Working:
    return bending(section, keys.model_copy(update={"gamma_c": 1.0, "gamma_s": 1.0}), f)


def _of_concrete(check: str, section: SectionProperties) -> Formula:
    table, place = section.definition.section, f"sections.{section.definition.name}"
    _require_shape(section, concrete_profiles.SHAPES)
    if check == "decompression":
        needed(table, place, "prestress")
        return concrete_cracks.decompression
    missing: str | None = f"`fc` in materials.{table.material}"
    if is_concrete(section):
        missing = missing_keys(section, with_strengths=check != "crack_width")
    if missing is not None:
        raise ModelError(f"needs {missing} for {place}. Add that, or check other members.")
    if check != "crack_width":
        return en1992 if check == "en1992" else _unfactored
    needed(section.material, f"materials.{table.material}", "fct")
    needed(table, place, "bar" if table.rebar else "strand_diameter")
    return concrete_cracks.crack_width


def is_interaction(check: str, section: SectionProperties) -> bool:
    """Whether a check of this section uses the general axial force and bending interaction.

    If not, the check has a formula of its own.
    """
    table = section.definition.section
    if check == "concrete":
        return table.shape in ("rectangle", "annulus") and table.strand is None
    return check in ("yield", "iso19902", "local_buckling")


def check_of(check: str, section: SectionProperties, keys: CheckKeys) -> Interaction:
    """Return the formula of the member check named `check`, for one section.

    Raises `ModelError` if the section has the wrong shape or lacks a key that the check needs.
    """
    if is_interaction(check, section):
        return interaction_of(check, section, keys)
    if check == "von_mises":
        return Interaction(working=partial(von_mises, section, keys))
    if check == "en1993":
        return Interaction(working=partial(_of_en1993(section), section, keys))
    found = Interaction(working=partial(_of_concrete(check, section), section, keys))
    return found if check == "en1992" else with_concrete_shear(found, section)
