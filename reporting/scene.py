"""The interactive 3D view of results: its data, and the HTML that shows it with Plotly."""

import json
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..core.aliases import Values
from ..core.errors import ModelError
from ..core.io.endings import check_ending
from ..core.io.files import write_text
from ..core.io.html import Markup, joined, tag
from ..fem.results.diagrams import along, even_positions
from ..fem.results.result import Result, with_stages
from ..fem.structure.structure import Structure
from .page import asset, document
from .pictures.drawings import magnification
from .pictures.ground import surface_at
from .pictures.member_charts import PER_METRE
from .pictures.views import outline, tie_ends

QUANTITIES = {
    "moment": ("Moment", "kNm", 1.0),
    "N": ("Axial force", "kN", 1.0),
    "shear": ("Shear", "kN", 1.0),
    "T": ("Torque", "kNm", 1.0),
    "deflection": ("Deflection", "mm", 1e3),
    "stress": ("Stress", "MPa", 1e-3),
    "utilisation": ("Stress over yield", "-", 1.0),
}
"""The member results that can colour the 3D view: label, display unit, and factor to that unit."""
MOST_POINTS = 12_000
"""The number of points, over all load cases, after which the 3D view takes no further case.

This keeps its data under 1 MB.
"""
RISING = ("#30408c", "#2196c9", "#3fc380", "#e3c72b", "#f07d1a", "#b3120b")
"""The colour scale of the 3D view for a quantity that is never negative."""
DIVERGING = ("#16449c", "#6fb1e0", "#9aa0a6", "#f2a05c", "#b3120b")
CONTROLS = Markup(
    '<div class="controls"><label>Case <select id="view-case"></select></label>'
    '<label>Quantity <select id="view-quantity"></select></label>'
    '<label>Displacements <input id="view-scale" type="range" min="0" max="3" step="0.1" '
    'value="1"> times <output id="view-factor"></output></label></div><div id="view"></div>'
)


def _digits(values: Any) -> Any:
    """Return an array as lists, rounded so that its greatest value keeps five digits."""
    most = np.abs(values).max(initial=1e-9)
    return (np.round(values, 4 - int(np.floor(np.log10(most)))) + 0.0).tolist()


def _lines(lines: Sequence[Any]) -> dict[str, Any]:
    """Pack polylines for the 3D view: the x, y and z of all points, and each line's point count."""
    places = np.vstack([np.zeros((0, 3)), *lines]).T.round(3)
    return {"places": places.tolist(), "counts": [len(x) for x in lines]}


def _frame(low: Values, high: Values, count: int) -> Iterator[Values]:
    """Yield the (x, y) points of `count` grid lines each way, over a rectangle in plan."""
    for axis in (0, 1):
        for share in np.linspace(0.0, 1.0, count):
            line = np.linspace(low[:2], high[:2], 25)
            line[:, axis] = low[axis] + share * (high[axis] - low[axis])
            yield line


def _site(structure: Structure, low: Values, high: Values) -> tuple[list[Values], list[Values]]:
    """Return two lists of 3D polylines: a grid on the ground, and outlines of the water level.

    They are drawn around the members in each soil, within the box from `low` to `high`.
    """
    model, ground, water = structure.model, [], []
    areas = []
    for name in dict.fromkeys(x.soil for x in model.piles.values()):
        heads = np.array([model.nodes[x.head] for x in model.piles.values() if x.soil == name])
        alone = len(heads) == len(model.piles) and not model.walls
        ends = (low, high) if alone else (heads.min(axis=0) - 1.0, heads.max(axis=0) + 1.0)
        areas.append((model.soils[name], *ends))
    for wall in model.walls.values():
        soil, y = model.soils[wall.soil], model.nodes[wall.nodes[0]][1]
        dredged = soil.model_copy(update={"surface": wall.dredge, "water": wall.water})
        areas += [(soil, low, np.array([high[0], y])), (dredged, np.array([low[0], y]), high)]
    for soil, start, end in areas:
        ground += [np.c_[x, surface_at(soil, x)] for x in _frame(start, end, 5)]
        water += [np.c_[x[[0, -1]], [soil.water] * 2] for x in _frame(start, end, 2)]
    return ground, water


def _connectors(result: Result, structure: Structure) -> tuple[list[Values], Values]:
    """Return the end points of rigid links and ties, and the displacements of those ends [m].

    The first is a list with a 2 x 3 array for each line. The second has the rows ux, uy and uz.
    """
    model, nodes, moved = structure.model, structure.nodes, result.displacements
    arms = [(x.master, node) for x in model.links.values() for node in x.nodes]
    lines = [np.array([nodes[a], nodes[b]]) for a, b in arms] + list(tie_ends(structure).values())
    ends = [x for pair in (*arms, *((x.node, x.anchor) for x in model.ties.values())) for x in pair]
    moves = [[moved[x][k] if x in moved else 0.0 for k in ("ux", "uy", "uz")] for x in ends]
    return lines, np.array(moves).reshape(-1, 3).T


class Scene:
    """An interactive 3D view of results, for a notebook or an HTML file. `view` creates it."""

    def __init__(self, results: Sequence[Result], least: int = 1) -> None:
        """Build the 3D view's data from the solved `results`, in order, until it is large enough.

        The first `least` are always included. Others are added until the points along the members,
        summed over all included results, exceed `MOST_POINTS`.
        """
        self._shapes: list[dict[str, Any]] = []
        self._cases: list[dict[str, Any]] = []
        solved = [x for x in results if x._solution and x._solution.structure.members]
        solved = [x for x in solved if x._is_reached]
        self._structures = [x._solution.structure for x in solved[:least] if x._solution]
        points = 0
        for result in solved:
            if points > MOST_POINTS and len(self._cases) >= least:
                break
            self._cases.append(self._case(result))
            points += self._cases[-1]["moves"].shape[1]
        self._left_out = len(solved) - len(self._cases)

    def _box(self) -> Values:
        points = np.vstack([outline(x) for x in self._structures])
        margin = 0.12 * max(np.ptp(points[:, 2]), 0.1 * np.ptp(points, axis=0).max(), 1.0)
        return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])

    def _case(self, result: Result) -> dict[str, Any]:
        solution = result._solution
        assert solution is not None
        structure = solution.structure
        tables = [along(solution, x, even_positions(structure, x)) for x in structure.members]
        connectors, connector_moves = _connectors(result, structure)
        ground, water = _site(structure, *self._box())
        members = _lines([np.column_stack([x[k] for k in "xyz"]) for x in tables])
        members["names"] = list(structure.members)
        members["walls"] = [x in structure.model.walls for x in structure.members]
        others = {"connectors": connectors, "ground": ground, "water": water}
        shape = {"members": members} | {key: _lines(x) for key, x in others.items()}
        if shape not in self._shapes:
            self._shapes.append(shape)
        columns = {key: np.concatenate([x[key] for x in tables]) for key in tables[0]}
        return {
            "name": f"{result.case or 'default'}{' (collapsed)' * (result.status != 'converged')}",
            "shape": self._shapes.index(shape),
            "moves": np.array([columns[key] for key in ("ux", "uy", "uz")]),
            "connector_moves": connector_moves,
            "values": {key: size * columns[key] for key, (_, _, size) in QUANTITIES.items()},
        }

    def _quantities(self) -> Iterator[dict[str, Any]]:
        """Yield the label, units and range of each quantity that can colour the 3D view.

        The range covers all load cases, so that they share one colour scale.
        """
        walls = [x for shape in self._shapes for x in shape["members"]["walls"]]
        for column, (name, unit, _) in QUANTITIES.items():
            values = np.concatenate([x["values"][column] for x in self._cases])
            own = PER_METRE.get(unit, unit)
            units = dict.fromkeys(own if x else unit for x in walls)
            if np.isfinite(values).all():
                least, most = np.round([values.min(), values.max()], 6).tolist()
                yield {
                    **{"column": column, "name": name, "unit": unit, "per_metre": own},
                    **{"title": f"{name} [{' or '.join(units)}]", "least": least, "most": most},
                }

    def _data(self) -> dict[str, Any]:
        quantities, (low, high) = list(self._quantities()), self._box()
        scale = magnification(self._structures[0], np.abs(self._cases[0]["moves"]).max())
        levels = [z for x in self._shapes for k in ("ground", "water") for z in x[k]["places"][2]]
        high[2] = max(high[2], min(max(levels, default=0.0) + 0.1, 2.0 * high[2] - low[2]))
        reach = scale * np.max([np.abs(x["moves"]).max(axis=1) for x in self._cases], axis=0)
        more = np.clip(3.0 * reach - 0.1 * (high - low).min(), 0.0, 0.3 * (high - low).max())
        cases = [
            x
            | {key: _digits(x[key]) for key in ("moves", "connector_moves")}
            | {"values": {k["column"]: _digits(x["values"][k["column"]]) for k in quantities}}
            for x in self._cases
        ]
        return {
            **{"shapes": self._shapes, "cases": cases, "quantities": quantities, "scale": scale},
            "bounds": np.array([low - more, high + more]).T.tolist(),
            **{
                name: list(zip(np.linspace(0.0, 1.0, len(x)).tolist(), x, strict=True))
                for name, x in (("rising", RISING), ("diverging", DIVERGING))
            },
        }

    def _body(self) -> Markup:
        """Return the HTML of the 3D view's controls and data, or empty markup if it has no case."""
        if not self._cases:
            return Markup()
        data = json.dumps(self._data(), separators=(",", ":")).replace("<", "\\u003c")
        note = (
            "Drag to turn, scroll to zoom, and hover for values. They are those at the end of a "
            "case."
        )
        note += f" {self._left_out} further cases are left out." * bool(self._left_out)
        source = tag("script", Markup(data), type="application/json", id="view-data")
        return tag("div", joined([CONTROLS, tag("p", note), source]), "screen")

    def _scripts(self) -> list[str]:
        from plotly.offline import get_plotlyjs

        return [get_plotlyjs(), asset("scene.js")] if self._cases else []

    def _document(self) -> str:
        return document("3D view", self._body(), self._scripts())

    def save(self, path: str | PathLike[str]) -> None:
        """Write the 3D view as one self-contained HTML file."""
        check_ending(Path(path), "report")
        write_text(Path(path), self._document())

    def _repr_html_(self) -> str:
        size = {"width": "100%", "height": "700", "frameborder": "0"}
        return str(tag("iframe", "", sandbox="allow-scripts", srcdoc=self._document(), **size))


def view(results: Result | Sequence[Result]) -> Scene:
    """Return an interactive 3D view of one or more results, and of the stages that lead to them."""
    given = [results] if isinstance(results, Result) else results
    if not isinstance(given, Sequence) or not all(isinstance(x, Result) for x in given):
        raise ModelError("view shows results. Give it model.solve(), or a list of those.")
    found = Scene(list(dict.fromkeys([*given, *with_stages(given)])), len(given))
    if not found._cases:
        raise ModelError("view has nothing to show: no case that is reached has a member.")
    return found
