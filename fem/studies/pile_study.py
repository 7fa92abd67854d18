"""Studies of one pile: its p-y and t-z curves, head stiffness, embedment and hand checks."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.aliases import Values
from ...core.errors import ConvergenceError, ModelError, unknown
from ...elements.axes import DOF_NAMES, REACTIONS
from ...materials.curve import Curve, Ramp, Saturation
from ...materials.pieces import FAR
from ...soil.hand_methods import HandMethods
from ..analysis.response import response_of
from ..audit.case_audit import audit_case, case_named
from ..input.cases import Case, Output
from ..input.definition import Definition
from ..input.parts.loads import Load
from ..input.stage_notes import overridden
from ..input.stages import has_history, is_staged, whole_case
from ..results.result import solve
from ..structure.characteristic import values_in
from ..structure.spans import section_value

DIFFERENCE_STEP = 1e-7
"""The step of the central differences that give a pile's head stiffness [m, rad]."""
EMBEDMENTS = 80
"""The number of embedded lengths that are solved to find the embedment that a pile needs."""


class PileStudy:
    """The soil curves, head stiffness, embedment and hand checks of one pile of a model.

    All are for one load case and given parameter values. `Model.pile` creates the study.
    """

    def __init__(
        self, model: Definition, name: str | None, case: str | None, given: Mapping[str, float]
    ) -> None:
        if not model.piles:
            walls = ", and a wall is not studied as one" if model.walls else ""
            advice = "Ask `embedment` for a wall." if walls else "Add a table such as [piles.P1]."
            raise ModelError(f"the model has no piles{walls}. {advice}")
        if name is not None and name not in model.piles:
            raise ModelError(unknown(f"there is no pile {name!r}.", name, model.piles))
        self.name = next(iter(model.piles)) if name is None else name
        self.case = case_named(model, case) if model.cases or case else None
        given = model._parameters.single(given)
        values = values_in(model, self.case, given)
        self._structure, audit = audit_case(model, self.case, values)
        if self.name not in self._structure.members:
            raise ModelError(
                f"cases.{self.case} is without piles.{self.name}. Choose another case."
            )
        warnings = [*audit.warnings, *overridden(model, self.case, given)]
        self.warnings, self.defaults = tuple(dict.fromkeys(warnings)), tuple(audit.defaults)
        self._model = model._with_values(values)
        self._properties = properties = self._structure.members[self.name][0].properties
        assert properties.ground is not None
        self._ground, self._toe = properties.ground, float(properties.level(properties.length))
        self._top = float(min(properties.head, properties.ground.surface))

    def levels(self) -> list[float]:
        """Return typical elevations [m] at which to show the pile's soil curves, from the top down.

        They lie one and three pile widths below the top of the embedded part, and in the middle of
        the pile's length in each layer.
        """
        width, soil = self._width(self._top), self._ground.soil
        bounds = np.clip([soil.bounds(i) for i in range(len(soil.layers))], self._toe, self._top)
        levels = {
            self._top - width,
            self._top - 3.0 * width,
            *(0.5 * (a + b) for a, b in bounds if a > b),
        }
        return sorted((round(float(z), 6) for z in levels if z > self._toe), reverse=True)

    def _width(self, level: float) -> float:
        return float(section_value(self._properties, level, lambda shape: shape.width))

    def curves(self, level: float, y: ArrayLike | None = None) -> dict[str, Any]:
        """Return the solver's soil curves at an elevation [m], with all options applied.

        The p-y curve is `p` [kN/m] against the deflections `y` [m], which by default are chosen to
        show its shape. A pile with axial soil springs also has the t-z curve, `t` [kN/m] against
        `z` [m], and the toe's curve, `Q` [kN] against `toe_z` [m].
        """
        if not self._toe - 1e-9 <= level <= self._top + 1e-9:
            raise ModelError(
                f"level {level:g} is not on the embedded part of piles.{self.name}. "
                f"Give an elevation from {self._toe:g} to {self._top:g}."
            )
        ground, width = self._ground, self._width(level)
        index = ground.layer_at(level)
        lateral, site = ground.lateral(index, level, width), ground.site(index, level, width)
        y = _table_points(lateral, width) if y is None else np.asarray(y, dtype=float)
        found = {
            "level": level,
            "depth": float(site.depth),
            "model": ground.soil.layers[index].model,
            "loading": ground.soil.loading,
            "stress": float(site.stress),
            "capacity": float(lateral.capacity) if lateral.bounded else None,
            "y": y,
            "p": np.sign(y) * lateral(np.abs(y))[0],
        }
        if self._properties.toe is not None:
            shaft = ground.shaft(
                index, level, width, section_value(self._properties, level, lambda x: x.perimeter)
            )
            for (along, force), curve in (
                (("z", "t"), shaft),
                (("toe_z", "Q"), self._properties.toe),
            ):
                found[along] = _table_points(curve, width)
                found[force] = curve(found[along])[0]
        return found

    def head_stiffness(self) -> Values:
        """Return the 6 x 6 tangent stiffness at the head of this pile alone, in global axes.

        It holds at the displacements that the pile has in the load case. Rows and columns are ux,
        uy, uz, rx, ry and rz, in kN, m and rad.
        """
        model, head = self._model, self._model.piles[self.name].head
        if is_staged(model, self.case):
            raise ModelError(
                f"case {self.case!r} follows another, so the pile's stiffness depends on which way "
                "it moves next. Add a stage with a small further load, or choose a first stage."
            )
        if has_history(model, self.case):
            raise ModelError(
                f"case {self.case!r} has `yielding`, so the pile's stiffness depends on which way "
                "it moves next. Add a stage with a small further load, or choose an elastic case."
            )
        result = solve(response_of(model, self.case), None)
        if result.status != "converged" or result._solution is None:
            raise ConvergenceError(
                f"case {self.case!r} collapses, so the pile has no stiffness there."
            )
        structure, state = result._solution.structure, result.displacements[head]
        case, names = structure.case, [f"_head_{dof}" for dof in DOF_NAMES]
        own = (x for x in case.loads if self.name in x.on)
        loads = [x.model_copy(update={"members": (self.name,)}) if x.members else x for x in own]
        if (ship := case.berthing) and ship.member == self.name:
            direction = np.divide(ship.direction, np.linalg.norm(ship.direction)) + ship.friction
            force = tuple(result._solution.berthing_force * direction)
            loads.append(Load(member=self.name, at=ship.at, force=force))
        loads.append(Load(node=head, displacement=dict(zip(DOF_NAMES, names, strict=True))))
        pile = model.piles[self.name]
        movements = (x for x in case.loads if x.soil == pile.soil)
        parts = {f"moved{i}": Case(loads=(x,)) for i, x in enumerate(movements)}
        factors = dict.fromkeys(parts, 1.0) | {"weight": structure.weight_factor}
        others = ("beams", "walls", "links", "fenders", "springs", "ties", "supports")
        alone = model.replace(
            evidence={},
            parameters={**model.parameters, **dict(zip(names, state.values(), strict=True))},
            nodes={head: model.nodes[head]},
            piles={self.name: pile.replace(p_multiplier=self._ground.p_multiplier)},
            cases={
                "head": Case(
                    loads=tuple(loads),
                    combine=factors,
                    parameters=whole_case(model, str(self.case)).parameters,
                    second_order=bool(case.second_order),
                    soil_factors=case.soil_factors,
                ),
                "weight": Case(self_weight=case.self_weight),
                **parts,
            },
            outputs={f"_{x}": Output(quantity=x, node=head) for x in REACTIONS},
            **{key: {} for key in (*others, "limit_states", "systems", "groups")},
        )
        moves = np.array(list(state.values())) + DIFFERENCE_STEP * np.vstack(
            [np.eye(6), -np.eye(6)]
        )
        table = response_of(alone)._batch(dict(zip(names, moves.T, strict=True)))
        forces = np.array([table[f"_{x}"] for x in REACTIONS])
        return (forces[:, :6] - forces[:, 6:]) / (2.0 * DIFFERENCE_STEP)

    def embedment(self, *, within: float = 0.05) -> dict[str, Any]:
        """Return the pile's head `deflection` [m] against its `embedment` [m], and that `needed`.

        `needed` is the least embedment beyond which the deflection differs from a long pile's by at
        most the fraction `within`. It is None if the soil profile ends before the deflection has
        levelled off.
        """
        model, pile = self._model, self._model.piles[self.name]
        longest = min(2.5 * (self._top - self._toe), self._top - self._ground.soil.bottom)
        segments = [*pile.lengths[:-1], pile.lengths[-1].replace(down_to=None)]
        varied = model.replace(
            evidence={},
            parameters={**model.parameters, "_toe": self._top - longest},
            piles={
                **model.piles,
                self.name: pile.replace(toe="_toe", section=None, segments=segments),
            },
            outputs={f"_{x}": Output(quantity=x, node=pile.head) for x in DOF_NAMES[:2]},
            cases={k: x.model_copy(update={"limit_states": None}) for k, x in model.cases.items()},
            limit_states={},
            systems={},
        )
        lengths = np.linspace(0.0, longest, EMBEDMENTS + 1)[1:]
        table = response_of(varied, self.case)._batch(
            {"_toe": np.maximum(self._top - lengths, self._ground.soil.bottom)}
        )
        deflection = np.where(
            table["status"] == "converged", np.hypot(table["_ux"], table["_uy"]), np.nan
        )
        excess = np.nan_to_num(
            np.abs(deflection - deflection[-1]) - within * deflection[-1], nan=FAR
        )
        last = np.flatnonzero(excess > 0.0).max(initial=0)
        needed = None
        if last < 0.85 * EMBEDMENTS:
            needed = float(np.interp(0.0, -excess[last : last + 2], lengths[last : last + 2]))
        return {
            "toe": self._top - lengths,
            "embedment": lengths,
            "deflection": deflection,
            "status": table["status"],
            "needed": needed,
            "warnings": list(table.warnings),
        }

    def hand_methods(self, load: float | None = None) -> dict[str, dict[str, float | None]]:
        """Return the pile's lateral capacity by the hand methods `blum` and `brinch_hansen`.

        Each method gives the `capacity` [kN], and the `embedment` [m] that `load` [kN] needs. The
        latter is None with no load, or with one that is too great. The pile is taken as vertical,
        rigid and free-headed, with a horizontal load at its head.
        """
        if self._properties.head < self._ground.surface:
            raise ModelError(
                f"the hand methods need the head of piles.{self.name} at or above the surface."
            )
        methods = HandMethods(
            self._ground, self._width(self._top - 1e-6), self._properties.head - self._top
        )
        found = {}
        for name, (depths, loads) in (
            ("blum", methods.blum()),
            ("brinch_hansen", methods.brinch_hansen()),
        ):
            reached = load is not None and load <= loads[-1]
            found[name] = {
                "capacity": float(np.interp(self._top - self._toe, depths, loads)),
                "embedment": float(np.interp(load or 0.0, loads, depths)) if reached else None,
            }
        return found


def _table_points(curve: Curve, width: float) -> Values:
    """Return displacements [m] at which to tabulate a soil curve: at corners and along bends."""
    points = [0.0]
    for piece in curve.pieces:
        if isinstance(piece, Saturation):
            steps = np.array([0.125, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0])
            points += list(steps / piece.rate)
        else:
            shares = np.linspace(0.0, 1.0, 2 if isinstance(piece, Ramp) else 9) ** 2
            points += list(piece.start + (piece.end - piece.start) * shares)
    kept = np.unique(np.round([x for x in points if x <= 10.0 * width], 12))
    return np.append(kept, 1.25 * kept[-1] or 0.1 * width)
