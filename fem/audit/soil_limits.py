"""Warnings where a member lies outside the range of a soil law, a model factor or soil data."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ...core.input.audit import Audit
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real
from ...soil.base.site import PileInLayer
from ...soil.model_factors import FACTORS
from ...soil.profile import Soil
from ...soil.site_data import laws_of
from ..structure.spans import SpanProperties, section_value
from ..structure.structure import Structure

BEYOND_ROWS = 0.05
"""The distance [m] by which a member may pass the ends of a soil property's table of levels without
a warning."""
MAX_CUT = 1.0
"""The depth of ground [m] that may have been removed since a CPT was made, without a warning."""


def note_soils(structure: Structure, audit: Audit) -> None:
    """Record warnings where piles and walls lie outside the range of their soil's laws or data.

    Identical members share one warning, which names the first of them.
    """
    seen = set()
    for kind in ("piles", "walls"):
        for name, table in getattr(structure.model, kind).items():
            span = structure.members[name][-1].properties
            if (key := (table.soil, span.ground, span.length, span.sections)) not in seen:
                seen.add(key)
                soil, place = structure.model.soils[table.soil], f"soils.{table.soil}"
                factored = structure.case.factored or structure.case.soil_factors
                helps = soil.model_factor == "measured" and not factored
                for holds, text, of_factor in _conditions(soil, place, f"{kind}.{name}", span):
                    concern = Concern.REMARK if of_factor and not helps else Concern.OUT_OF_RANGE
                    audit.expect(holds, partial(Notice, text, concern, place))


def _conditions(
    soil: Soil, place: str, member: str, span: SpanProperties
) -> Iterator[tuple[Real, str, bool]]:
    """Yield the conditions under which a soil's laws and data are valid for one member.

    Each is (whether it holds, the warning if not, whether it concerns the soil's model factor).
    """
    surface = span.ground.surface if span.ground else soil.surface
    toe, cyclic = span.level(span.length), soil.loading == "cyclic"
    width = section_value(span, surface, lambda shape: shape.width)
    if (
        (site_data := soil._site_data)
        and span.ground
        and site_data.reads_sounding
        and site_data.sounding
    ):
        start = site_data.sounding.surface
        yield (
            start - surface <= MAX_CUT,
            f"{member} enters the soil over {MAX_CUT:g} m below the top of {place}.cpt, at level "
            f"{start:g}. Check that both have one datum. If that ground is gone, the readings in "
            "sand are too high for what is left: give them a factor, in the `axial` law too.",
            False,
        )
    for index, layer in enumerate(soil.layers):
        top, bottom = soil.bounds(index)
        above_next = toe - bottom if index + 1 < len(soil.layers) else 0.0
        top, bottom = np.minimum(top, surface), np.maximum(bottom, toe)
        found, of_factor = [], []
        if span.ground:
            pile = PileInLayer(width, surface - toe, surface - bottom, cyclic, above_next)
            found += [x for _, law in laws_of(layer) for x in law.ranges(pile)]
            if site_data and (sounding := site_data.sounding) and _axial_law_reads_cpt(soil, index):
                found.append(
                    (
                        (toe < soil.bounds(index)[1]) | (toe - 1.5 * width >= sounding.levels[-1]),
                        f"ends within 1.5 widths of the last reading of {place}.cpt, so its end "
                        "bearing rests on soil that was not sounded.",
                    )
                )
            of_factor = list(_factor_conditions(soil, place, layer, pile, surface))
        found += (
            (
                (top <= first + BEYOND_ROWS) & (bottom >= last - BEYOND_ROWS),
                f"goes beyond the rows of {place}.layers[{index}].{key}, where the nearest is "
                "used. Add a row, and check that they have levels and not depths.",
            )
            for (own, key), (first, last) in soil._covered.items()
            if own == index
        )
        for i, (holds, text) in enumerate([*found, *of_factor]):
            met = True if holds is True else holds | (top <= bottom)
            yield met, f"{member} {text}", i >= len(found)


def _axial_law_reads_cpt(soil: Soil, index: int) -> bool:
    """Whether the axial law of the soil's layer `index` takes a value from the CPT."""
    keys = soil._site_data.keys.items() if soil._site_data else ()
    return any(getattr(x, "cpt", None) for k, x in keys if k[0] == index and "axial." in k[1])


def _factor_conditions(
    soil: Soil, place: str, layer: Any, pile: PileInLayer, surface: Real
) -> Iterator[tuple[Real, str]]:
    """Yield (condition, warning) on whether load tests support the model factor for this pile."""
    if soil.model_factor is None:
        return
    if (factor := FACTORS.get(layer.model)) is None:
        yield (
            "p_multiplier" in layer.model_fields_set,
            f"is in {layer.model}, which has too few tests for a model factor, so that law's error "
            "is left out. Give the layer a random `p_multiplier`.",
        )
        return
    (least, most), ratio = factor.slenderness, pile.embedment / pile.width
    tested = pile.width_within(factor.widths, "")[0] & (ratio >= least) & (ratio <= most)
    yield (
        tested & (soil.water < surface) & (not pile.cyclic),
        f"is not like the tests behind {place}.model_factor: static loads on land, in dense sand, "
        f"on widths of {factor.widths[0]:g} to {factor.widths[1]:g} m with an L/D of {least:g} to "
        f'{most:g}. Judge it with both "measured" and "scatter".',
    )
