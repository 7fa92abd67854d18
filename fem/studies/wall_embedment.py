"""Find the embedment that a retaining wall needs, by solving it with many toe levels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError, unknown
from ...core.notices import Concern, Notice
from ..analysis.answers import Batch
from ..analysis.response import response_of
from ..audit.case_audit import audit_case, with_earlier_stages
from ..audit.relevance import Relevance
from ..input.definition import Definition
from ..input.stage_notes import overridden
from ..structure.characteristic import values_in
from ..structure.wall_spans import toe_node

TOES, FINER_TOES = 60, 16
"""The numbers of toe levels tried: in the first scan, and in the second, between two of those."""
DEEPEST = 2.5
"""The deepest embedment tried, as a multiple of the retained height or the given embedment.

The greater of those two lengths counts.
"""


def wall_embedment(
    model: Definition, name: str | None, cases: str | Sequence[str] | None, given: Mapping[str, Any]
) -> dict[str, Any]:
    """Find the embedment [m] that a wall needs below its dredge level, for `Model.embedment`.

    `least` is the embedment with which the wall just stands in all the cases and their stages, and
    `needed` that with which it also meets its limit states and checks. Either is None if the
    deepest toe tried is not enough. For each `toe` and `embedment` tried, `stands` says whether
    there is equilibrium, and `limit_states` has the least margins.
    """
    name, stages = _wall_named(model, name), with_earlier_stages(model, cases)
    given = model._parameters.single(given)
    structures, audits = zip(
        *(audit_case(model, x, values_in(model, x, given)) for x in stages), strict=True
    )
    if (node := toe_node(structures[0].members[name])) is not None:
        raise ModelError(
            f"walls.{name} ends in the node {node!r}, so its toe cannot be varied. Take that node "
            "out of the wall to find an embedment."
        )
    walls, nodes = [x.model.walls[name] for x in structures], structures[0].nodes
    dredge, top = min(x.dredge for x in walls), nodes[walls[0].nodes[0]][2]
    bottom = max(x.model.soils[walls[0].soil].bottom for x in structures)
    highest = min(dredge, nodes[walls[0].nodes[-1]][2])
    deepest = max(highest - DEEPEST * max(top - dredge, dredge - walls[0].toe), bottom)
    varied = _with_toe(model._with_values(given), name, float(deepest))

    def solved(toes: Values) -> dict[str, Batch]:
        return {x: response_of(varied, x)._batch({"_toe": toes}) for x in stages}

    def highest_toe(judged: Definition | None) -> float | None:
        """Return the highest toe level [m] from which down the wall is adequate, or None.

        Given a model as `judged`, its limit states and checks must be met, besides equilibrium.
        """
        if (coarse := _first_adequate(tables, judged)) is None:
            return None
        finer = np.linspace(toes[max(coarse - 1, 0)], toes[coarse], FINER_TOES)
        fine = _first_adequate(solved(finer), judged)
        return None if fine is None else float(finer[fine])

    toes = np.linspace(highest, deepest, TOES + 1)[1:]
    tables = solved(toes)
    least, needed = highest_toe(None), highest_toe(model)
    there = {} if needed is None else solved(np.array([needed]))
    warnings = [x for audit in audits for x in audit.warnings]
    warnings += [text for x in stages for text in overridden(model, x, given)]
    warnings += [
        text.framed(f"{k}, at the toe needed: ") for k, x in there.items() for text in x.touched
    ]
    if not model.limit_states:
        text = "the model has no limit states, so the wall that is needed only just stands."
        warnings.append(Notice(text, Concern.REMARK, "limit_states"))
    judged = {k: [x[k] for x in tables.values() if k in x] for k in model.limit_states}
    margins = {k: np.min(x, axis=0) for k, x in judged.items() if x}
    return {
        "wall": name,
        "dredge": float(dredge),
        "least": None if least is None else float(dredge - least),
        "needed": None if needed is None else float(dredge - needed),
        "toe": toes,
        "embedment": dredge - toes,
        "stands": _is_adequate(tables, None),
        "limit_states": margins,
        "warnings": list(dict.fromkeys(warnings)),
    }


def _wall_named(model: Definition, name: str | None) -> str:
    if not model.walls:
        raise ModelError("the model has no walls. For a pile, `pile` gives the embedment.")
    if name is not None and name not in model.walls:
        raise ModelError(unknown(f"there is no wall {name!r}.", name, model.walls))
    return next(iter(model.walls)) if name is None else name


def _with_toe(model: Definition, name: str, toe: float) -> Definition:
    """Return a copy of a model in which a wall's toe level is the parameter `_toe`.

    Its nominal value, for which the wall is meshed, is `toe` [m].
    """
    wall = model.walls[name]
    zones = [*wall.corrosion[:-1], *(x.replace(down_to=None) for x in wall.corrosion[-1:])]
    return model.replace(
        parameters={**model.parameters, "_toe": toe},
        walls={**model.walls, name: wall.replace(toe="_toe", corrosion=zones)},
    )


def _is_adequate(tables: Mapping[str, Batch], judged: Definition | None) -> Any:
    """Return a mask of the toe levels with which a wall is in equilibrium in every stage.

    `tables` has a batch for each stage, with a row for each toe. Given a model as `judged`, its
    limit states and code checks must be met too.
    """
    found = [x["status"] == "converged" for x in tables.values()]
    if judged:
        for case, table in tables.items():
            found += (table[x] >= 0.0 for x in judged.limit_states if x in table)
            found += (table[x] <= 1.0 for x in Relevance(judged, case).checks)
    return np.all(found, axis=0)


def _first_adequate(tables: Mapping[str, Batch], judged: Definition | None) -> int | None:
    """Return the index of the highest toe level at and below which a wall is always adequate.

    `tables` has a batch for each stage, with a row for each toe from the top down. Adequate means
    in equilibrium and, given a model as `judged`, meeting its limit states and checks. Return None
    if the deepest toe is not adequate.
    """
    adequate = _is_adequate(tables, judged)
    return int(np.flatnonzero(~adequate).max(initial=-1)) + 1 if adequate[-1] else None
