"""Divide a CPT into soil layers, and write them as TOML for a model file."""

import json
from collections.abc import Mapping
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.tape.lookup import Lookup
from .robertson import CLAY_FROM, ZONES, zone_of

SLICE = 0.1
"""The thickness [m] of the slices of a CPT that are classified and then merged into layers."""
GREATEST_PHI = 40.0
"""The greatest friction angle [deg] that the p-y model `api_sand` accepts."""


class Stratum(NamedTuple):
    """A soil layer found in a CPT, between the levels `top` and `bottom` [m].

    `behaviour` names the Robertson zone of its mean index `Ic`. The others are medians: `qc` [kPa],
    `unit_weight` [kN/m3], and either `phi` [deg] in sand or `su` [kPa] in clay.
    """

    top: float
    bottom: float
    behaviour: str
    Ic: float
    qc: float
    unit_weight: float
    phi: float | None
    su: float | None


def strata(columns: Mapping[str, Values], thinnest: float) -> list[Stratum]:
    """Divide an interpreted CPT into layers by soil behaviour type; return [] if it lacks Ic.

    Adjacent slices in the same Robertson zone are joined. Then the thinnest layer is merged with
    the neighbour that is closer in Ic, until none is thinner than `thinnest` [m].
    """
    levels, index = columns["level"], columns["Ic"]
    if np.isnan(index).any():
        return []
    edges = np.linspace(levels[0], levels[-1], int(np.ptp(levels) / SLICE) + 2)
    table = Lookup(-levels, index)

    def mean(part: tuple[float, float]) -> Any:
        return table.mean(-part[0], -part[1])

    def by_zone(parts: list[Any]) -> list[tuple[float, float]]:
        zoned = zip(zone_of(mean(np.transpose(parts))), parts, strict=True)  # type: ignore[arg-type]
        runs = ([x for _, x in run] for _, run in groupby(zoned, lambda x: x[0]))
        return [(run[0][0], run[-1][1]) for run in runs]

    parts = by_zone(list(pairwise(edges)))
    while len(parts) > 1 and (sizes := -np.diff(parts).ravel()).min() < thinnest:
        own = int(sizes.argmin())
        beside = (x for x in (own - 1, own + 1) if 0 <= x < len(parts))
        first = min(own, min((abs(mean(parts[x]) - mean(parts[own])), x) for x in beside)[1])
        parts[first : first + 2] = [(parts[first][0], parts[first + 1][1])]
        parts = by_zone(parts)
    return [_stratum(columns, part, float(mean(part))) for part in parts]


def _stratum(columns: Mapping[str, Values], part: tuple[float, float], index: float) -> Stratum:
    def median(key: str) -> float:
        known = np.isfinite(columns[key])
        inside = np.linspace(*part, 101)
        return float(np.median(np.interp(-inside, -columns["level"][known], columns[key][known])))

    strengths = (None, median("su")) if index > CLAY_FROM else (median("phi"), None)
    kind = ZONES[int(zone_of(np.array(index)))][1]
    top, bottom = (round(float(x), 2) + 0.0 for x in part)
    return Stratum(top, bottom, kind, index, median("qc"), median("unit_weight"), *strengths)


def _keys(stratum: Stratum, typed: bool) -> str:
    if not typed:
        law = "cpt_sand" if stratum.su is None else "cpt_clay"
        return f'model = "{law}", unit_weight = "cpt", axial = {{ model = "unified" }}'
    weight = f"unit_weight = {stratum.unit_weight:.1f}"
    if stratum.phi is None:
        return f'model = "api_clay", {weight}, su = {stratum.su:.1f}'
    return f'model = "api_sand", {weight}, phi = {min(stratum.phi, GREATEST_PHI):.1f}'


def soil_text(found: list[Stratum], water: float, cpt: Mapping[str, Any] | None) -> str:
    """Return the TOML of a soil profile with the layers `found` and the water level `water` [m].

    If the keys of a `cpt` table are given, the layers use CPT-based laws that read the sounding.
    Otherwise they use the API p-y curves, with plain numbers.
    """
    if not found:
        raise ModelError("layers follow from fs, which the sounding lacks. Write them yourself.")
    keys = ", ".join(f"{k} = {json.dumps(x, ensure_ascii=False)}" for k, x in (cpt or {}).items())
    lines = [
        "[soils.site]",
        f"surface = {found[0].top}  # The first reading.",
        f"water = {water}",
        f"bottom = {found[-1].bottom}",
        'loading = "static"',
        *[f"cpt = {{ {keys} }}"] * bool(cpt),
        "layers = [",
        *(f"  {{ top = {x.top}, {_keys(x, not cpt)} }},  # {x.behaviour}" for x in found),
        "]",
    ]
    return "\n".join(lines) + "\n"
