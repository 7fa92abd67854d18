"""Tell the user which default values a member check, such as en1993, applies to a section."""

from collections.abc import Iterator

from ...core.input.audit import Audit
from ...core.tape.tracing import is_zero
from ...elements.checks.concrete_shear import is_uncased
from ...elements.checks.interactions import MOMENT_FACTOR
from ...elements.checks.keys import FOLLOWS, default_of
from ...elements.checks.steel_tubes import is_class_4
from ...elements.sections.properties import SectionProperties
from ...elements.sections.sheet import WEB_ANGLE, Sheet
from ..input.cases import Output
from ..input.tables import Tables


def note_defaults(
    model: Tables, section: SectionProperties, output: Output, audit: Audit, place: str
) -> None:
    """Add to `audit.defaults` each key that a member check needs and the user has not given.

    `place` is the path of the check's `output` in the model file.
    """
    name, shape = section.definition.name, section.definition.section.shape
    for key in (x for x in _keys_read(section, output) if getattr(output, x) is None):
        if key in FOLLOWS:
            audit.applied(f"{place}.{key}", output.setting(key), f"as `{FOLLOWS[key]}`")
        elif shape == "i_section" and key.startswith("buckling_curve"):
            audit.defaults.append(f"{place}.{key} follows EN 1993-1-1, table 6.2 by default.")
        else:
            value, reason = default_of(key, shape)
            audit.defaults.append(f"{place}.{key} = {value} by default ({reason}).")
    if output.quantity == "iso19902" and not is_zero(output.buckling_length):
        audit.applied(f"{place}: Cm", MOMENT_FACTOR, "the greatest that ISO 19902 gives")
    given = model.sections[name]
    if output.quantity == "en1992":
        if is_uncased(section) and dict(given)["casting"] is None:
            audit.defaults.append(
                f'sections.{name}.casting = "uncased" by default in a pile (a smaller diameter '
                'and a higher gamma_c; give "cased" or "precast" if the pile is so).'
            )
        has_legs = shape == "rectangle" and dict(given)["hoop"] is not None
        if has_legs and "hoop_legs" not in given.model_fields_set:
            audit.applied(f"sections.{name}.hoop_legs", 2.0, "one closed hoop")
    elif isinstance(given, Sheet) and output.quantity in ("en1993", "von_mises"):
        _note_web(given, output, audit, f"sections.{name}")


def _keys_read(section: SectionProperties, output: Output) -> Iterator[str]:
    """Yield the names of the settings, such as partial factors, that a check uses on a section."""
    if output.quantity == "crack_width":
        yield "kt"
    elif output.quantity == "en1992":
        yield from ("gamma_c", "gamma_s", "alpha_cc", *["k_f"] * is_uncased(section))
        yield from ("buckling_length_z", "phi_ef") * (not is_zero(output.longest_buckling_length))
    elif output.quantity == "en1993":
        yield from ("gamma_M0", "gamma_M1")
        yield from _keys_of_buckling(section, output)


def _keys_of_buckling(section: SectionProperties, output: Output) -> Iterator[str]:
    """Yield the names of the buckling settings that the en1993 check uses on a section."""
    shape = section.definition.section.shape
    is_strut = not is_zero(output.longest_buckling_length)
    if shape == "tube":
        yield from ("buckling_curve", "Cm", "Cm_z") * is_strut
        yield from ("gamma_shell", "quality", "Cx") * (not is_zero(is_class_4(section)))
    elif shape == "i_section":
        lateral = not is_zero(output.setting("lateral_length"))
        yield from (*FOLLOWS, "buckling_curve", "buckling_curve_z") * is_strut
        yield from ("Cm", "Cm_z") * (is_strut or lateral) + ("Cm_LT", "C1") * lateral


def _note_web(sheet: Sheet, output: Output, audit: Audit, place: str) -> None:
    """Record the defaults that stand in for the web dimensions of a sheet pile."""
    if sheet.web_area is None:
        audit.applied(f"{place}.web_area", sheet.shear_area, "a quarter of its area")
    if output.quantity == "en1993" and sheet.web_length is None and sheet.web:
        source = f"a web at {WEB_ANGLE:g} degrees with that `web_area`, for shear buckling"
        for key, value in zip(("web_length", "web_thickness"), sheet.web, strict=True):
            audit.applied(f"{place}.{key}", value, source)
