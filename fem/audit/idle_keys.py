"""Warnings on keys of the model file that are valid, but have no effect."""

from collections.abc import Iterator
from typing import Any

from ...core.input.schema import Table
from ...core.notices import Concern, Notice
from ...elements.axes import DOF_NAMES, REACTIONS
from ...soil.base.factors import FACTOR_OF, SoilFactors
from ...soil.profile import Soil
from ..structure.structure import Structure

UNSTRESSED = ("linear", "table", "cpt_clay", "pisa_clay", "weak_rock", "liquefied_sand")
"""The p-y laws that do not depend on the vertical effective stress, and so ignore a surcharge."""


def idle_keys(structure: Structure) -> Iterator[Notice]:
    """Yield a warning for each key that has no effect in a case. It needs plain numbers."""
    for name, soil in structure.model.soils.items():
        if structure.members_in(name):
            yield from _of_soil(f"soils.{name}", soil)
    yield from _of_layers(structure)
    yield from _of_structure(structure)
    yield from _of_case(structure)
    if not structure.case.without:
        yield from _of_outputs(structure)


def _no_effect(place: str, ending: str, kind: Concern = Concern.NO_EFFECT) -> Notice:
    """Return the warning "PLACE has no effect", with `ending` to complete the sentence."""
    return Notice(f"{place} has no effect{ending}", kind, place)


def _of_soil(place: str, soil: Soil) -> Iterator[Notice]:
    layers, models = soil.layers, ", ".join(dict.fromkeys(x.model for x in soil.layers))
    stressed = any(
        x.model not in UNSTRESSED or (x.axial and x.axial.model not in ("given", "table"))
        for x in layers
    )
    for key, asked, known in (
        ("five_point", soil.five_point, any(x.knows_five_points for x in layers)),
        ("loading", soil.loading == "cyclic", any(x.knows_cycles for x in layers)),
        ("surcharge", soil.surcharge > 0.0, stressed),
    ):
        kind, value = (
            (Concern.IGNORED_INPUT, ' = "cyclic"') if key == "loading" else (Concern.NO_EFFECT, "")
        )
        if asked and not known:
            yield Notice(
                f"{place}.{key}{value} has no effect on {models}. Leave it out, or choose another "
                "model.",
                kind,
                f"{place}.{key}",
            )
    for index, layer in enumerate(layers):
        for key in (
            layer.model_fields_set & {"cycles", "cyclic_set"} if soil.loading == "static" else ()
        ):
            yield _no_effect(
                f"{place}.layers[{index}].{key}",
                '. Give the soil loading = "cyclic".',
                Concern.IGNORED_INPUT,
            )
        if "anisotropy" in layer.model_fields_set and not layer.gap:
            yield _no_effect(f"{place}.layers[{index}].anisotropy", " without a `gap`.")
    if soil._site_data and soil.cpt and not soil._site_data.reads_sounding:
        yield _no_effect(f"{place}.cpt", '. Let a layer read it, as in su = "cpt".')


def _of_layers(structure: Structure) -> Iterator[Notice]:
    """Yield warnings on a soil layer's `gap` or wall friction `delta` where it has no effect."""
    model = structure.model
    staged = any(case.after for case in model.cases.values())
    for name, soil in model.soils.items():
        on_wall = any(wall.soil == name for wall in model.walls.values())
        for index, layer in enumerate(soil.layers):
            place = f"soils.{name}.layers[{index}]"
            if (
                layer.gap
                and layer.model != "iso_clay"
                and (on_wall or layer.model == "linear" or not staged)
            ):
                yield _no_effect(
                    f"{place}.gap",
                    " but on a pile, in soil that yields, in a case `after` another.",
                )
            if all(dict(layer).get(key) is not None for key in ("delta", "Ka", "Kp")):
                yield _no_effect(f"{place}.delta", " beside `Ka` and `Kp`. Leave those out.")


def _of_structure(structure: Structure) -> Iterator[Notice]:
    model = structure.model
    for name, pile in model.piles.items():
        if pile.toe_area is not None and not model.soils[pile.soil].has_axial_laws:
            yield _no_effect(
                f"piles.{name}.toe_area",
                f": without `axial` laws in soils.{pile.soil}, the toe is held.",
            )
    for name, section in model.sections.items():
        if dict(section).get("shear_area") is not None and not section.shear:
            yield _no_effect(f"sections.{name}.shear_area", " with shear = false.")
    for name, material in model.materials.items():
        if material.hardening and material.fy is None:
            yield _no_effect(f"materials.{name}.hardening", " without `fy`.")
    for name, wall in model.walls.items():
        soil = model.soils[wall.soil]
        keys = ["independent_springs"] * soil.independent_springs + [
            f"layers[{index}].{key}"
            for index, layer in enumerate(soil.layers)
            for key in ("p_multiplier", "y_multiplier")
            if getattr(layer, key) != 1.0
        ]
        for key in keys + ["model_factor"] * bool(soil.model_factor):
            yield _no_effect(
                f"soils.{wall.soil}.{key}",
                f" on walls.{name}. Change `k` or `Kp`.",
                Concern.IGNORED_INPUT,
            )
    used = {case.berthing.fender for case in model.cases.values() if case.berthing}
    for name in model.fenders if not used else ():
        yield _no_effect(f"fenders.{name}", ": it acts only in a berthing that names it.")


def _of_case(structure: Structure) -> Iterator[Notice]:
    model, case, place = structure.model, structure.case, structure.place
    if case.group_effect and len(model.piles) < 2:
        yield _no_effect(f"{place}.group_effect", " without two piles.")
    for load in case.loads:
        if load.soil is not None and not structure.members_in(load.soil):
            yield Notice(
                f"{place}: the movement of soils.{load.soil} has no effect. Nothing stands in it.",
                Concern.IGNORED_INPUT,
                place,
            )
        for name, wall in model.walls.items():
            along = any(x and x[0] for x in (load.force, load.distributed, load.distributed_end))
            if along and (load.member == name or load.node in wall.nodes):
                yield Notice(
                    f"{place}: a load acts along walls.{name}, where its soil has no effect.",
                    Concern.REMARK,
                    place,
                )
    if case.soil_factors:
        yield from _of_factors(structure, case.soil_factors)


def _strengths(law: Table) -> set[str]:
    """Return the keys of `soil_factors` that act on the strengths of a p-y or t-z law."""
    given = (key for key, value in law if key in FACTOR_OF and value is not None and value != 0.0)
    return {FACTOR_OF[key] for key in given}


def _of_factors(structure: Structure, factors: SoilFactors) -> Iterator[Notice]:
    """Yield warnings where a case's partial factors on soil strength miss a layer."""
    asked = {key for key, value in factors if value != 1.0}
    place = f"{structure.place}.soil_factors"
    laws: dict[str, Any] = {
        f"soils.{name}.layers[{index}]{key}": law
        for name, soil in structure.model.soils.items()
        if structure.members_in(name)
        for index, layer in enumerate(soil.layers)
        for key, law in (("", layer), (".axial", layer.axial))
        if law
    }
    unused = asked.difference(*map(_strengths, laws.values()))
    for at, law in laws.items() if asked else ():
        if not (own := _strengths(law)):
            yield Notice(
                f"{place} cannot reach {at}, whose model {law.model!r} names no strength. "
                "Give that its design values.",
                Concern.IGNORED_INPUT,
                place,
            )
        elif unused and not own & factors.model_fields_set:
            yield _no_effect(
                f"{place}.{min(unused)}",
                f", and {at} keeps its full strength. Its factor is `{min(own)}`.",
                Concern.IGNORED_INPUT,
            )
    if asked and not laws:
        yield _no_effect(place, " without soil.")


def _of_outputs(structure: Structure) -> Iterator[Notice]:
    """Yield a warning for each output that asks for a reaction where there is no support."""
    model = structure.model
    loads = (load for case in model.cases.values() for load in case.loads)
    prescribed = {(load.node, dof) for load in loads for dof in load.displacement or ()}
    for name, output in model.outputs.items():
        if output.quantity in REACTIONS:
            dof = DOF_NAMES[REACTIONS.index(output.quantity)]
            if (
                dof not in model.supports.get(str(output.node), ())
                and (output.node, dof) not in prescribed
            ):
                yield Notice(
                    f"outputs.{name} is always 0: {output.quantity} is the reaction of a support, "
                    f"and node {output.node!r} is free in {dof}. For a spring or a tie, ask for "
                    "spring_force or tie_force; for a member, read its table.",
                    Concern.DOUBTFUL_INPUT,
                    f"outputs.{name}",
                )
