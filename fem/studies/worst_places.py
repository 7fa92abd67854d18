"""Find the worst positions of moving loads, and add a load case for each.

A load with a range of positions or angles stands for cases in steps, which may step over the
greatest moment or shear. So each such load is swept finely in a batch, and past every node. A
position that governs an output, a limit state or a force of some member becomes a case of its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.input.audit import Unchecked
from ...core.input.expressions import Expression
from ...core.input.schema import FrozenDict, resolve
from ..analysis.response import response_of
from ..analysis.variants import variant
from ..audit.case_audit import audit_case
from ..audit.relevance import Relevance
from ..input.case_parts import parts_of
from ..input.case_ranges import STEPS, Axis, between, travelling
from ..input.cases import Case, Output
from ..input.definition import Definition
from ..input.plain import plain
from ..input.stages import chain, judged_by, whole_case
from ..structure.characteristic import values_in
from ..structure.scopes import Scopes
from ..structure.spans import Span

TRAVEL = "_travel"
"""The name of the parameter that says how far along its range a moving load is, from 0 to 1."""
PER_SPAN, MOST_EVEN = 20, 1000
"""The evenly spaced positions of a sweep: how many on the shortest span, and the most in all."""
BESIDE = 1e-3
"""The distance from a node at which a wheel is put on either side, to catch the peak shear [m]."""
FORCES = ("moment", "shear", "compression", "tension")
OUTPUT_TOLERANCE, FORCE_TOLERANCE, MINOR_FORCE = 1e-3, 1e-2, 0.05
"""How much worse than the existing load cases a moving load's position must be to get its own.

`OUTPUT_TOLERANCE` is a fraction of an output's greatest magnitude, or of a margin's range, over all
positions. `FORCE_TOLERANCE` is a fraction of the peak force in a member or tie. That peak counts as
at least the fraction `MINOR_FORCE` of the greatest force of its kind in the structure.
"""


class MovingLoad(NamedTuple):
    """A moving load within a load case: a load or a ship with a range of positions or angles.

    `path` names the cases from the one that is solved down to the one that holds the load. `axis`
    says whether it is the ship that moves, and which key has the range.
    """

    path: tuple[str, ...]
    axis: Axis


class Sweep(NamedTuple):
    """The results of a load case with one moving load at each of many positions or angles.

    `shares` has those as fractions (0 to 1) of the range over which the load moves.
    """

    mover: MovingLoad
    shares: Values
    stepped: Values
    """The fractions of the moving load's range at which a load case exists already."""
    values: dict[tuple[str, str], Values]
    """Each quantity at every position of the sweep, signed so that greater is worse.

    The key is (kind, name). The kind is "margin", "greatest", "least" or a force such as "shear".
    """


def joints(spans: list[Span]) -> list[float]:
    """Return the distances along a member [m] of its nodes and its ends, given its spans."""
    return [*(x.offset for x in spans), spans[-1].offset + spans[-1].properties.length]


def beside(at: Sequence[float]) -> list[float]:
    """Return the distances of a member's nodes [m], and those just to either side of each.

    The shear under a wheel peaks just beside a node. No distance lies beyond the member's ends.
    """
    return [*at, *(x + BESIDE for x in at[:-1]), *(x - BESIDE for x in at[1:])]


def _movers(model: Definition, case: str) -> Iterator[MovingLoad]:
    for part in (x for x in parts_of(model.cases, case) if not x.kept):
        for axis in dict.fromkeys(axis for _, axis in travelling(model.cases[part.name])):
            yield MovingLoad(part.path, axis)


def _placed(case: Case, axis: Axis, share: float | Expression) -> Case:
    """Return a copy of a load case with its moving loads at a fraction `share` of their range.

    Only the loads that move along `axis` are changed.
    """
    moved = {
        id(x): x.model_copy(update={axis[1]: between(x.travel[axis[1]], share)})
        for x, own in travelling(case)
        if own == axis
    }
    loads = tuple(moved.get(id(x), x) for x in case.loads)
    return case.model_copy(
        update={"loads": loads, "berthing": moved.get(id(case.berthing), case.berthing)}
    )


def _moved(
    cases: Mapping[str, Case], mover: MovingLoad, share: Any, suffix: str
) -> dict[str, Case]:
    """Return copies of the cases that lead to a moving load, with it at a fraction of its range.

    The copies have `suffix` added to their names, and refer to each other by those names.
    """
    (*users, own), found = mover.path, dict[str, Case]()
    found[own + suffix] = _placed(cases[own], mover.axis, share)
    for user, used in zip(users, mover.path[1:], strict=True):
        tables = {key: getattr(cases[user], key) for key in ("combine", "reactions")}
        renamed = {
            key: FrozenDict({x + suffix * (x == used): factor for x, factor in table.items()})
            for key, table in tables.items()
        }
        found[user + suffix] = cases[user].model_copy(update=renamed)
    return found


def _sweep_key(model: Definition, mover: MovingLoad) -> str:
    """Return a key that is equal for load cases that differ only in where one moving load is."""
    cases = [model.cases[x] for x in mover.path]
    others = [
        [(name if name != used else "", x) for name, x in case.uses.items()]
        for case, used in zip(cases, mover.path[1:], strict=False)
    ]
    cases[-1] = _placed(cases[-1], mover.axis, 0.0)
    users = [plain(x, ("combine", "reactions")) for x in cases[:-1]]
    return repr((mover.axis, others, users, plain(cases[-1])))


def _ranges(
    model: Definition, mover: MovingLoad, given: Mapping[str, float]
) -> Iterator[tuple[Any, float, float]]:
    """Yield each load or berthing that moves as `mover`, evaluated, and the ends of its range."""
    scope = Scopes(model, values_in(model, mover.path[0], given)).of(*mover.path)
    for action, axis in travelling(model.cases[mover.path[-1]]):
        if axis == mover.axis:
            own = resolve(action, scope, Unchecked(), "")
            yield own, *own.travel[axis[1]]


def _own_share(model: Definition, mover: MovingLoad, given: Mapping[str, float]) -> float:
    """Return the fraction of its range at which a moving load stands in its own load case."""
    own, first, last = next(_ranges(model, mover, given))
    return float((getattr(own, mover.axis[1]) - first) / ((last - first) or 1.0))


def _shares(model: Definition, mover: MovingLoad, given: Mapping[str, float]) -> Values:
    """Return the fractions of its range, from 0 to 1, at which a sweep tries a moving load."""
    case, found = mover.path[0], [np.zeros(1)]
    members = audit_case(model, case, values_in(model, case, given))[0].members
    is_ship, key = mover.axis
    for own, first, last in _ranges(model, mover, given):
        if first == last:
            continue
        step = STEPS[key] / 3.0
        if key == "at":
            nodes = joints(members[own.member])
            step, wheels = np.diff(nodes).min() / PER_SPAN, getattr(own, "wheels", None) or (0.0,)
            marks = np.subtract.outer(nodes if is_ship else beside(nodes), wheels)
            found.append((marks.ravel() - first) / (last - first))
        found.append(
            np.linspace(0.0, 1.0, min(int(abs(last - first) / step + 0.999), MOST_EVEN) + 1)
        )
    shares = np.concatenate(found)
    return shares[(shares >= 0.0) & (shares <= 1.0)]


def _sweeping(model: Definition, movers: Sequence[MovingLoad]) -> Definition:
    """Return a copy of a model in which moving loads can be swept by the parameter `TRAVEL`.

    It has a case for each moving load, and further outputs for the forces in each member and tie.
    """
    cases = dict(model.cases)
    for index, mover in enumerate(movers):
        cases |= _moved(model.cases, mover, Expression(TRAVEL), f" swept {index}")
    needed, waiting = set[str](), [f"{x.path[0]} swept {i}" for i, x in enumerate(movers)]
    while waiting:
        needed.add(name := waiting.pop())
        waiting += {*cases[name].uses, cases[name].after or name} - needed
    members = enumerate([*model.piles, *model.beams, *model.walls])
    forces = {
        f"_{x}_{i}": Output(quantity=x, members=(name,)) for i, name in members for x in FORCES
    }
    forces |= {
        f"_tie_force_{i}": Output(quantity="tie_force", tie=x) for i, x in enumerate(model.ties)
    }
    return model.replace(
        parameters={**model.parameters, TRAVEL: 0.0},
        cases={name: x for name, x in cases.items() if name in needed},
        outputs={**model.outputs, **forces},
        **{key: {} for key in ("groups", "systems", "targets", "evidence")},
    )


def _sweeps(
    model: Definition, alike: Sequence[list[MovingLoad]], given: Mapping[str, float]
) -> Iterator[Sweep]:
    """Yield a sweep for each list in `alike`, whose moving loads differ only in their position."""
    varied = _sweeping(model, [x[0] for x in alike])
    for index, movers in enumerate(alike):
        case = movers[0].path[0]
        stepped = np.round([_own_share(model, x, given) for x in movers], 12)
        shares = np.union1d(np.round(_shares(model, movers[0], given), 12), stepped)
        response = response_of(varied, f"{case} swept {index}")
        table = response._batch({**values_in(model, case, given), TRAVEL: shares})
        values = {("margin", x): -table[x] for x in ("load_factor", *judged_by(model, case))}
        # A position with no converged answer may be the worst, so it is made a case of its own.
        values["margin", "load_factor"][table["status"] == "not_converged"] = 0.0
        for name in Relevance(model, case).counted:
            values |= {("greatest", name): table[name], ("least", name): -table[name]}
        for name in (x for x in varied.outputs if x not in model.outputs):
            values[varied.outputs[name].quantity, name] = table[name]
        signed = (x for x in values if x[0] != "least" or not model.outputs[x[1]].members)
        yield Sweep(
            movers[0], shares, stepped, {x: np.nan_to_num(values[x], nan=-np.inf) for x in signed}
        )


def _governing(sweeps: Sequence[Sweep]) -> list[tuple[MovingLoad, float]]:
    """Choose few further positions of moving loads that give every swept quantity its worst value.

    The choice is greedy. Each position is returned as the moving load and a fraction of its range.
    """
    chosen = [np.isin(x.shares, x.stepped) for x in sweeps]
    keys, found = dict.fromkeys(key for x in sweeps for key in x.values), []
    own = {k: [(i, x.values[k]) for i, x in enumerate(sweeps) if k in x.values] for k in keys}
    finite = {k: np.concatenate([[], *(x[np.isfinite(x)] for _, x in own[k])]) for k in keys}
    greatest: dict[str, float] = {}
    for (kind, _), values in finite.items():
        greatest[kind] = max(greatest.get(kind, 0.0), np.abs(values).max(initial=0.0))
    for key in (x for x in keys if len(finite[x])):
        index, values = max(own[key], key=lambda x: x[1].max())
        known = max(x[chosen[i]].max() for i, x in own[key])
        gain = OUTPUT_TOLERANCE * np.abs(finite[key]).max()
        if key[0] == "margin":
            gain = 0.0 if known <= 0.0 < values.max() else OUTPUT_TOLERANCE * np.ptp(finite[key])
        elif key[0] not in ("greatest", "least"):
            gain = FORCE_TOLERANCE * max(values.max(), MINOR_FORCE * greatest[key[0]])
        if values.max() > known + gain + 1e-9:
            chosen[index][values.argmax()] = True
            found.append((sweeps[index].mover, float(sweeps[index].shares[values.argmax()])))
    return found


def _with_cases(
    model: Definition, places: list[tuple[MovingLoad, float]], given: Mapping[str, float]
) -> tuple[Definition, list[str]]:
    """Return a model copy with a new load case for each moving load position, and their names.

    A new case joins the groups of the case that it comes from.
    """
    cases, wholes, groups = dict(model.cases), dict(model._whole_cases), dict(model.groups)
    names = []
    for mover, share in places:
        _, first, last = next(_ranges(model, mover, given))
        unit = "m" if mover.axis[1] == "at" else "deg"
        suffix = f" at {round(first + share * (last - first), 4):g} {unit}"
        moved, root = _moved(model.cases, mover, share, suffix), mover.path[0]
        cases |= {k: x.model_copy(update={"part": k != root + suffix}) for k, x in moved.items()}
        wholes |= _moved({x: whole_case(model, x) for x in mover.path}, mover, share, suffix)
        groups |= {name: (*x, root + suffix) for name, x in groups.items() if root in x}
        names.append(root + suffix)
    changes = {"cases": FrozenDict(cases), "groups": FrozenDict(groups), "_whole_cases": wholes}
    return variant(model, tuple(places), changes), list(dict.fromkeys(names))


def with_worst_places(
    model: Any, cases: Sequence[Any], given: Mapping[str, float]
) -> tuple[Any, list[Any]]:
    """Add load cases at the worst positions of the moving loads in `cases`.

    Returns the model with those cases, and the names of the given and the added cases. A range of
    positions in the model file stands for several cases, and is searched only if `cases` has at
    least two of them. Where two loads move in one case, the second is searched at each position
    that was added for the first.
    """
    found, latest, swept = list(cases), list(filter(None, cases)), set[str]()
    for turn in range(len(STEPS)):
        alike: dict[str, list[MovingLoad]] = {}
        for mover in (x for case in latest for x in _movers(model, case)):
            if mover.path[-1] not in chain(model, mover.path[0])[:-1]:
                alike.setdefault(_sweep_key(model, mover), []).append(mover)
        new = [x for key, x in alike.items() if key not in swept and (turn or len(x) > 1)]
        swept |= alike.keys()
        if not new or not (places := _governing(list(_sweeps(model, new, given)))):
            break
        model, latest = _with_cases(model, places, given)
        found += latest
    return model, list(dict.fromkeys(found))
