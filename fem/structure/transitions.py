"""The structure during a transition, from the end of one stage to the end of the next.

The pseudo-time runs from 0 to 1 through a transition. Up to two transitions can precede the changes
of a stage itself: the departure of a ship, and the jacking of new ties.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from ...core.input.audit import Unchecked
from ...core.tape.tracing import Real, between, is_zero
from ...elements.axes import DOF_NAMES, ZERO, plus, times
from ...soil.base.factors import SoilFactors
from ..input.case_parts import has_ship
from ..input.stages import Part, absent, chain
from ..input.tables import Tables
from .connectors import ConnectorKey, NodalLoad
from .member_loads import with_movement
from .members import build_members
from .pile_groups import apply_multipliers
from .scopes import Scopes
from .spans import Layout, Span, SpanProperties
from .structure import Structure, resolved_model, total_load

Kind = Literal["departure", "jacking", "change"]


class Transition(NamedTuple):
    """One phase of a staged analysis, with the case (stage) that it belongs to.

    Its `kind` is the "departure" of the previous stage's ship, the "jacking" of new ties, or the
    "change" of the loads and parameters to those of the stage.
    """

    case: str
    kind: Kind = "change"

    def absent(self, model: Tables) -> frozenset[Part]:
        """Return the parts of the structure that are missing during this transition.

        During jacking, the parts of both the previous and the new stage are present, except for the
        new ties, which act as forces.
        """
        if self.kind != "jacking":
            case = self.case if self.kind == "change" else model.cases[self.case].after
            return absent(model, case)
        own, earlier = absent(model, self.case), absent(model, model.cases[self.case].after)
        return frozenset(x for x in earlier if x in own or x[0] == "ties")


def new_ties(model: Tables, case: str) -> list[str]:
    """Return the names of the ties that a stage has and the stage before it lacks."""
    built = absent(model, model.cases[case].after) - absent(model, case)
    return [name for name in model.ties if ("ties", name) in built]


def transitions(model: Tables, case: str) -> list[Transition]:
    """Return the transitions that lead from the unloaded state to the end of a case, in order."""
    found = []
    for name in chain(model, case):
        earlier = model.cases[name].after
        built = {kind for kind, _ in absent(model, earlier) - absent(model, name)} - {"fenders"}
        if built and earlier and has_ship(model.cases, earlier):
            found.append(Transition(name, "departure"))
        if any(not is_zero(model.ties[x].prestress) for x in new_ties(model, name)):
            found.append(Transition(name, "jacking"))
        found.append(Transition(name))
    return found


def _blended(
    before: Iterable[Any], after: Iterable[Any], mix: Callable[[Real, Real], Real]
) -> list[Any]:
    """Return one load for each location, blended from two sets of loads.

    The loads at a location are summed within each set, and `mix(before, after)` is applied to each
    component. A load is a named tuple whose last two fields are vectors, and whose other fields are
    its location.
    """
    sums: dict[tuple[Any, ...], list[Any]] = {}
    for side, loads in enumerate((before, after)):
        for load in loads:
            pair = sums.setdefault(load[:-2], [type(load), (ZERO, ZERO), (ZERO, ZERO)])
            pair[1 + side] = tuple(map(plus, pair[1 + side], load[-2:]))
    return [
        kind(*place, *(tuple(map(mix, a, b)) for a, b in zip(first, last, strict=True)))
        for place, (kind, first, last) in sums.items()
    ]


class PartWay(Structure):
    """The structure partway through a transition from one stage to the next.

    `progress` is (pseudo-time, push). The pseudo-time runs from 0 to 1. The push is how many more
    times a pushover has added the stage's change of loads. `ends` returns the structure at the end
    of any case.

    The total of a prescribed displacement is its value in `prescribed`, plus the fraction in `kept`
    of the displacement that the node had at the start of the transition.
    """

    def __init__(
        self,
        model: Tables,
        transition: Transition,
        scopes: Scopes,
        ends: Callable[[str], Structure],
        progress: tuple[Real, Real] = (1.0, 0.0),
    ) -> None:
        name, (pseudo_time, push), audit = transition.case, progress, Unchecked()
        earlier = model.cases[name].after
        target = name if transition.kind == "change" else str(earlier)
        self._after = after = ends(target)
        self._before = before = ends(earlier) if earlier else None
        self.place, self.weight_factor = f"cases.{name}", after.weight_factor
        self.reactions, self.pdelta_fraction = after.reactions, after.pdelta_fraction
        with np.errstate(all="ignore"):
            scope = scopes.between(earlier or target, target, pseudo_time)
            self._adopt(resolved_model(model, scope, transition.absent(model), audit))
            soil_factors = self._soil_factors(pseudo_time)
            changes: dict[str, Any] = {"soil_factors": soil_factors, "group_effect": None}
            if target != name:
                changes["berthing"] = None
            self.case = after.case.model_copy(update=changes)
            self._mark_amplified(model, target)
            imposed = 1.0 if before else pseudo_time
            self._build(build_members(self.model, self.case, audit), imposed, audit)
            self.multipliers = self._multipliers(pseudo_time)
            apply_multipliers(self.members, self.multipliers)
            for key in self.connectors.keys() - before.connectors.keys() if before else ():
                self.connectors[key] = ends(name).connectors.get(key, self.connectors[key])
            self._jacks = _jacks(model, name, ends(name)) if transition.kind == "jacking" else []
            self.nodal_loads, self.members = self._loaded(
                lambda a, b: between(a, b, pseudo_time + push)
            )
            self._apply_movements(model, transition, ends, pseudo_time)
            self._apply_strains(pseudo_time)
            self.kept = self._prescribe(pseudo_time)
            self._berth(audit)

    @property
    def starts_from_rest(self) -> bool:
        """Whether the transition belongs to the first stage, which has none before it."""
        return self._before is None

    def _soil_factors(self, pseudo_time: Real) -> SoilFactors | None:
        first, last = ((x or self._after).case.soil_factors for x in (self._before, self._after))
        if first is None and last is None:
            return None
        first, last = first or SoilFactors(), last or SoilFactors()
        factors = {k: between(getattr(first, k), x, pseudo_time) for k, x in last}
        return last.model_copy(update=factors)

    def _multipliers(self, pseudo_time: Real) -> dict[str, Real]:
        first, last = (self._before or self._after).multipliers, self._after.multipliers
        return {
            x: between(first.get(x, 1.0), last.get(x, 1.0), pseudo_time) for x in self.model.piles
        }

    def _span_at_ends(self, member: str, index: int) -> list[SpanProperties | None]:
        """Return a span's properties before and after the transition, each None if absent."""
        return [
            x.members[member][index].properties if x and member in x.members else None
            for x in (self._before, self._after)
        ]

    def _loaded(
        self, mix: Callable[[Real, Real], Real]
    ) -> tuple[list[NodalLoad], dict[str, list[Span]]]:
        """Return the nodal loads and the members, with loads blended between two stages.

        Each load component is `mix(value at the start, value at the end)` of the transition.
        """
        before, after = self._before, self._after
        at_start = before.nodal_loads if before else ()
        on_nodes = _blended(at_start, [*after.nodal_loads, *self._jacks], mix)

        def loaded(name: str, index: int, span: Span) -> Span:
            first, last = self._span_at_ends(name, index)
            changes = {
                key: tuple(_blended(getattr(first, key, ()), getattr(last, key, ()), mix))
                for key in ("point_loads", "line_loads")
            }
            return span.with_properties(**changes)

        members = {
            k: [loaded(k, *x) for x in enumerate(spans)] for k, spans in self.members.items()
        }
        return [x for x in on_nodes if x.node in self.nodes], members

    def adds_loads(self) -> bool:
        """Return whether any load changes in this transition. It needs plain numbers."""
        nodal_loads, members = self._loaded(lambda a, b: b - a)
        spans = (x.properties for spans in members.values() for x in spans)
        on_spans = (x for span in spans for x in (*span.point_loads, *span.line_loads))
        loads: list[Any] = [*nodal_loads, *on_spans]
        return any(np.any(load[-2:]) for load in loads)

    def total_load(self) -> Real:
        """Return the sum of the magnitudes of the changes of force in this transition [kN]."""
        nodal_loads, members = self._loaded(lambda a, b: b - a)
        return total_load(nodal_loads, (span for spans in members.values() for span in spans))

    def _apply_movements(
        self,
        model: Tables,
        transition: Transition,
        ends: Callable[[str], Structure],
        pseudo_time: Real,
    ) -> None:
        """Apply the soil movements to piles and walls at a `pseudo_time` (0 to 1).

        A pile feels only the movement since it was built. In the first stage, the earth load on
        walls grows with the pseudo-time too.
        """
        earlier = chain(model, transition.case)[:-1]
        for name in (*self.model.piles, *self.model.walls):
            spans = self.members[name]
            soil = (self.model.piles.get(name) or self.model.walls[name]).soil
            unbuilt = [ends(x) for x in earlier if ("piles", name) in absent(model, x)][-1:]
            weighted = [(self._before, 1.0 - pseudo_time)] if self._before else []
            weighted += [(self._after, pseudo_time), *((x, -1.0) for x in unbuilt)]
            weights: dict[Any, Real] = {}
            for structure, weight in weighted:
                for movement in (x.movement for x in structure.case.loads if x.soil == soil):
                    weights[movement] = weights.get(movement, 0.0) + weight
            for movement, weight in weights.items():
                spans = [with_movement(x, movement, weight) for x in spans]
            if self.starts_from_rest:
                spans = [x.with_properties(earth_factor=pseudo_time) for x in spans]
            self.members[name] = spans

    def _apply_strains(self, pseudo_time: Real) -> None:
        """Interpolate the temperature and shrinkage of each member between two stages.

        Both start from zero in the stage in which the member is built.
        """
        for name, spans in self.members.items():
            first, last = self._span_at_ends(name, 0)
            changes = {
                key: between(getattr(first, key, 0.0), getattr(last, key, 0.0), pseudo_time)
                for key in ("temperature", "shrinkage")
            }
            spans[:] = [x.with_properties(**changes) for x in spans]

    def _prescribe(self, pseudo_time: Real) -> dict[tuple[str, int], Real]:
        """Set the prescribed displacements at a `pseudo_time` (0 to 1) of the transition.

        Returns, by node and degree of freedom, the fraction of the starting displacement to add to
        them. A support moves on from where it is, by the increase of its prescribed value. Any
        other node goes linearly from where it is to its prescribed value.
        """
        before, kept = self._before, dict.fromkeys(self.prescribed, 1.0)
        for key, value in self._after.prescribed.items():
            supported = before and DOF_NAMES[key[1]] in before.model.supports.get(key[0], ())
            if key not in kept:
                kept[key] = 1.0 - pseudo_time
            elif before and supported:
                value = value - before.prescribed[key]
            self.prescribed[key] = pseudo_time * value
        return kept

    def lay_out(self, layouts: Mapping[str, list[Layout]]) -> None:
        """Give each span in soil the soil surface and the cuts that fix its Gauss points.

        All stages that share a mesh get the same `layouts`, so that the soil's history carries
        over. It has one entry for each span, by the name of its member.
        """
        for name in layouts.keys() & self.members.keys():
            self.members[name] = [
                span.with_properties(layout=layout)
                for span, layout in zip(self.members[name], layouts[name], strict=True)
            ]


def _jacks(model: Tables, case: str, end: Structure) -> list[NodalLoad]:
    """Return the nodal forces that the new ties of a stage exert at their prestress.

    `end` is the structure at the end of that stage.
    """
    return [
        load._replace(force=times(-end.model.ties[name].prestress, load.force))
        for name in new_ties(model, case)
        for load in end.connectors[ConnectorKey("tie", name)].nodal_loads
    ]
