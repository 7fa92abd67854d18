"""The equilibrium of one case, as the values and tables that a user reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.notices import Notice
from ...elements.axes import DOF_NAMES
from ...solvers.outputs.quantities.catalogue import QUANTITIES
from ...solvers.outputs.quantities.quantity import Peak
from ...solvers.workspace import OutputValue
from ..analysis.attempts import Attempt
from ..analysis.margins import margin_in
from ..analysis.response import Response
from ..audit.relevance import Relevance
from .energies import energies
from .load_path import load_path
from .member_results import MemberTables
from .pressures import wall_pressures
from .solution import Solution
from .statics import reactions, statics
from .workings import workings


@dataclass(frozen=True, kw_only=True, eq=False)
class SolvedCase:
    """The values of one solved case or stage. `Result` adds the earlier stages and the exports."""

    case: str | None
    status: str
    load_factor: float
    outputs: Mapping[str, float]
    limit_states: Mapping[str, float]
    parameters: Mapping[str, float]
    warnings: tuple[Notice, ...] = ()
    defaults: tuple[str, ...] = ()
    collapsed_in: str | None = None
    """The name of the stage in which the structure collapsed: this case or an earlier one. None if
    it did not collapse."""
    _response: Response = field(repr=False)
    _given: Mapping[str, float] = field(repr=False)
    _solution: Solution | None = field(repr=False, default=None)
    _last_attempt: tuple[Attempt, Mapping[str, float]] = field(repr=False)
    """The analysis (`Attempt`) that gave the answer, and the parameter values that it used."""
    _first_order: Mapping[str, Solution] = field(repr=False)
    """The first-order solution, by output name, for each check that amplifies moments by its own
    buckling length. Empty unless the case was solved again in second order."""
    _at_worst: Mapping[str, Mapping[str, float]] = field(repr=False)
    """For each limit state, the parameters and outputs where its margin is least in this case."""

    @cached_property
    def _relevance(self) -> Relevance:
        return Relevance(self._response.model, self.case)

    @cached_property
    def _own_margins(self) -> dict[str, float]:
        """The margin of each limit state within this case alone, without the stages before it."""
        if self.status != "converged":
            return dict(self.limit_states)
        margins = self._response._limit_states.items()
        return {k: float(margin_in(x, self._at_worst[k])) for k, x in margins}

    @property
    def loading(self) -> dict[str, str]:
        """The kind of p-y curves that each soil uses, by name: "static" or "cyclic"."""
        return {name: soil.loading for name, soil in self._response.model.soils.items()}

    @property
    def displacements(self) -> dict[str, dict[str, float]]:
        """The displacements `ux` to `uz` [m] and rotations `rx` to `rz` [rad] of each node."""
        if (solved := self._solution) is None:
            return {}
        return {
            node: dict(zip(DOF_NAMES, solved.displacement[dofs].tolist(), strict=True))
            for node, dofs in solved.discretisation.node_dofs.items()
        }

    @property
    def reactions(self) -> dict[str, dict[str, float]]:
        """The reactions `fx` to `mz` [kN, kNm] at each support, and at each toe as "P1.toe"."""
        return reactions(self._solution) if self._solution else {}

    @property
    def ties(self) -> dict[str, float]:
        """The tension [kN] in each tie, by name."""
        return self._connectors("tie")

    @property
    def springs(self) -> dict[str, float]:
        """The force [kN or kNm] in each spring, positive if its node moves in its direction."""
        return self._connectors("spring")

    @property
    def fenders(self) -> dict[str, float]:
        """The reaction force [kN] of each fender, by name."""
        found = self._connectors("fender")
        for force, fender in self._solution.structure.reactions if self._solution else ():
            found |= {fender: max(float(force), found[fender])} if fender in found else {}
        return found

    @cached_property
    def governing(self) -> dict[str, dict[str, Any]]:
        """Where each output along members peaks: `member`, `distance`, `x`, `y` and `z` [m]."""
        if (solved := self._solution) is None:
            return {}
        found = {}
        for index, (name, x) in enumerate(solved.structure.model.outputs.items()):
            if x.members and isinstance(QUANTITIES[x.quantity].reader, Peak):
                own = self._first_order.get(name, solved)
                found[name] = own.place(OutputValue(*own.outputs[index]).place, x.members)
        return found

    @cached_property
    def working(self) -> dict[str, dict[str, Any]]:
        """Each code check's calculation: `standard`, governing `term`, `forces` and `values`."""
        found = dict(workings(self._solution)) if self._solution else {}
        for solution in set(self._first_order.values()):
            found |= {k: x for k, x in workings(solution) if k in self._first_order}
        return found

    @cached_property
    def energies(self) -> dict[str, float]:
        """The energy [kNm] stored in `fenders`, `members`, `soil` and `springs_and_ties`.

        In a case with `yielding`, that key has what members and ties have dissipated in all stages.
        """
        return energies(self._solution) if self._solution else {}

    @cached_property
    def yielded(self) -> list[dict[str, Any]]:
        """The plastic zones of members, and the ties that have yielded.

        Each has its worst place, its `start` and `end` [m], its `ductility`, and the `energy` [kNm]
        that it has dissipated.
        """
        state = self._solution and self._solution.yielded
        return list(state.zones()) if state else []

    @property
    def _is_reached(self) -> bool:
        """Whether the analysis got to this case, with no collapse in an earlier stage."""
        return self.collapsed_in in (None, self.case)

    def _connectors(self, kind: str) -> dict[str, float]:
        if (solved := self._solution) is None:
            return {}
        factor, forces = float(solved.structure.case.wall_factor), solved.connector_forces()
        return {key.name: factor * x for key, x in forces.items() if key.kind == kind}

    @cached_property
    def members(self) -> Mapping[str, dict[str, Values]]:
        """Displacements, forces, stress and soil reaction along each member, as columns by name."""
        return MemberTables(self._solution) if self._solution else {}

    @cached_property
    def pressures(self) -> dict[str, dict[str, Values]]:
        """The earth and water pressures [kPa] on each wall, with the active and passive limits."""
        if (solved := self._solution) is None:
            return {}
        return {x: wall_pressures(solved, x, self.members[x]) for x in solved.structure.model.walls}

    @cached_property
    def statics(self) -> dict[str, Any]:
        """The equilibrium check: resultants of each kind of force, their `sum` and `error`."""
        return statics(self._solution) if self._solution else {}

    @cached_property
    def curve(self) -> dict[str, Values]:
        """The `load` [kN] against `deflection` [m] up to this state, and past a collapse's peak.

        The load is the berthing force, or else the sum of the magnitudes of all forces. The
        deflection is work-conjugate to it, so the area under the curve is the energy.
        """
        if (solved := self._solution) is None:
            return {}
        attempt, values = self._last_attempt
        curve = load_path(attempt, solved.engine, solved.structure, values)
        if solved.berthing_force and self.status == "converged":
            # Its short steps sum the ship's work a little differently. It ends in this state.
            before = curve["deflection"][:-1] < solved.stage_displacement
            curve = {
                "deflection": np.append(
                    curve["deflection"][:-1][before], solved.stage_displacement
                ),
                "load": np.append(curve["load"][:-1][before], solved.berthing_force),
            }
        return curve
