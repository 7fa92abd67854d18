"""The loaded structure of one case, with every expression of the model evaluated.

The parameter values are plain numbers, or traced values whose arithmetic is being recorded.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np

from ...core.input.audit import Audit, Unchecked
from ...core.input.memo import Memo
from ...core.input.schema import resolve
from ...core.notices import Concern, Notice
from ...core.tape.tracing import Real
from ...elements.axes import DOF_NAMES, ZERO, Vector, norm, plus, unit
from ...elements.sections.properties import SectionProperties
from ...soil.groups import PlanVector
from ..input.cases import Case
from ..input.parts.loads import Load
from ..input.stages import P_DELTA_FRACTION, Part, absent, second_order_of
from ..input.tables import STRUCTURAL, Tables
from .area_loads import Deck
from .combinations import Loading, loaded_case, loading_of
from .connectors import ConnectorKey, NodalLoad, connectors
from .member_loads import (
    on_wheels,
    with_berthing,
    with_flow,
    with_load,
    with_movement,
    with_strain,
    with_weight,
)
from .members import build_members
from .parts import without
from .pile_groups import apply_multipliers, load_direction, multipliers, neighbours
from .scopes import Scopes
from .spans import Span
from .wall_spans import HELD_AT_TOE, toe_node


def resolved_model(
    model: Tables, scope: Mapping[str, Real], absent: Collection[Part], audit: Audit
) -> Tables:
    """Return a model with its structural tables evaluated and the `absent` parts removed.

    `scope` holds the values of the parameters, by name.
    """
    values = {key: resolve(getattr(model, key), scope, audit, key) for key in STRUCTURAL}
    return without(model.model_copy(update=values), absent)


class Structure:
    """The members, connectors, loads and supports of one case, ready to be meshed.

    With `case` None, the structure has no loads. `imposed` is the fraction of every prestress,
    imposed movement and free strain that acts. A `loading` replaces the loads of the case. In plain
    numbers, cases can share a `memo`, which caches the work that they have in common.
    """

    def __init__(
        self,
        model: Tables,
        case: str | None,
        scopes: Scopes,
        audit: Audit,
        imposed: Real = 1.0,
        loading: Loading | None = None,
        memo: Memo | None = None,
    ) -> None:
        with np.errstate(all="ignore"):
            scope, gone = scopes.of(case), absent(model, case)
            key = (gone, *(scope.get(x) for x in memo.parameters)) if memo else ()
            memo = memo or Memo()
            self._adopt(memo.once(key, audit, lambda: resolved_model(model, scope, gone, audit)))
            self.place = f"cases.{case}"
            self.weight_factor: Real
            self.case, self.weight_factor, places, self.reactions = Case(), 0.0, [], []
            if case:
                loading = loading or loading_of(model, case, scopes, audit)
                self.case, self.weight_factor = loaded_case(model, case, scopes, loading, audit)
                places, self.reactions = [place for place, _ in loading.loads], loading.reactions
            self._mark_amplified(model, case)
            self._require_present(model, places, audit)
            audit.stop_on_errors()
            key += (repr(self.case.soil_factors),)
            members = memo.once(key, audit, lambda: build_members(self.model, self.case, audit))
            self._build(members, imposed, audit)
            audit.stop_on_errors()
            nominal = cache(
                lambda: resolve(model.nodes, scopes.nominal(case), Unchecked(), "nodes")
            )
            self._apply_loads(places, imposed, nominal, audit)
            self._berth(audit)
            if self.case.self_weight:
                self._apply_self_weight(audit)
            audit.stop_on_errors()

            def at_nominal() -> dict[str, list[Span]]:
                own = resolved_model(model, scopes.nominal(case), gone, Unchecked())
                return build_members(own, Case(), Unchecked())

            near = {}
            if self.case.group_effect is not False:
                near = memo.once(
                    (*key, "near"),
                    audit,
                    lambda: neighbours(self.model, members, at_nominal, audit),
                )
            self._unresolved, self._scopes = model, scopes
            self.multipliers = multipliers(self.model, self.case, near, lambda: self.direction)
            """The p-multiplier for the group effect of each pile that gets one, by name."""
            apply_multipliers(self.members, self.multipliers)
            self.pdelta_fraction = (
                scope.get(P_DELTA_FRACTION, 1.0)
                if case and second_order_of(model, case) is None
                else 1.0
            )
            """The fraction (0 to 1) of the P-delta effect that a second-order analysis includes. It
            is 1 unless the case leaves the choice of second order to the program, which phases the
            effect in."""

    @cached_property
    def direction(self) -> PlanVector:
        """The direction in plan in which the case pushes its piles, for their group effect.

        A stage with no horizontal load takes the direction of the stage before it.
        """

        def otherwise() -> PlanVector:
            if earlier := self.case.after:
                return Structure(self._unresolved, earlier, self._scopes, Unchecked()).direction
            return 0.0, float(bool(self.model.walls))

        return load_direction(self.model, self.case, self.nodal_loads, self.members, otherwise)

    def _adopt(self, model: Tables) -> None:
        self.model = model
        self.nodes: dict[str, Vector] = model.nodes
        self.masters = {node: x.master for x in model.links.values() for node in x.nodes}

    def _mark_amplified(self, unresolved: Tables, case: str | None) -> None:
        """Flag the code checks whose moments already include second-order effects.

        A flagged check does not amplify them again. Where the case itself asks for second order,
        the Eurocode checks keep their factors (EN 1993-1-1, 5.2.2). `unresolved` is the model
        with its expressions not yet evaluated.
        """
        if not (case and self.case.second_order):
            return
        outputs, asked = dict(self.model.outputs), second_order_of(unresolved, case)
        for name, output in unresolved.outputs.items():
            if output.amplifies and (output.quantity == "iso19902" or not asked):
                outputs[name] = outputs[name].model_copy()
                outputs[name]._amplified = True
        self.model = self.model.model_copy(update={"outputs": outputs})

    def _require_present(self, whole: Tables, places: list[str], audit: Audit) -> None:
        """Report an error for a load or berthing on a part that the case has removed.

        A case that removes the entire structure is an error too. `whole` is the model with all its
        parts, and `places` holds the path of each load in the model file.
        """
        model, case = self.model, self.case
        actions = [*zip(places, case.loads, strict=True), (f"{self.place}.berthing", case.berthing)]
        there = {
            "node": self.nodes,
            "member": {*model.piles, *model.beams, *model.walls},
            "fender": model.fenders,
        }
        for (place, action), (key, names) in product(actions, there.items()):
            if (name := getattr(action, key, None)) is not None and name not in names:
                audit.refuse(
                    f"{place} acts on the {key} {name!r}, which {self.place}.without takes away. "
                    "Leave out one or the other.",
                    place,
                )
        if whole.nodes and not self.nodes:
            audit.refuse(
                f"{self.place}.without leaves no structure. Start with a later stage.",
                f"{self.place}.without",
            )

    def _build(self, members: Mapping[str, list[Span]], imposed: Real, audit: Audit) -> None:
        """Set up the members, connectors and supports, with no loads on them yet."""
        self.members = {name: list(spans) for name, spans in members.items()}
        self.connectors = connectors(self.model, imposed, self.case.yielding, audit)
        self.nodal_loads: list[NodalLoad] = []
        self.ship_load: NodalLoad | None = None
        toes = [(node, HELD_AT_TOE) for x in self.members.values() if (node := toe_node(x))]
        for node in (x for x, _ in toes if x in self.masters):
            audit.refuse(
                f"links: node {node!r} is the toe of a wall, which is held vertically, so it "
                "cannot follow a master. Make it the master instead.",
                "links",
            )
        self.prescribed: dict[tuple[str, int], Real] = {
            (node, DOF_NAMES.index(dof)): 0.0
            for node, dofs in (*self.model.supports.items(), *toes)
            for dof in dofs
        }

    @property
    def spans(self) -> list[Span]:
        """The spans (straight lengths between nodes) of all members, in one list."""
        return [span for spans in self.members.values() for span in spans]

    @property
    def size(self) -> float:
        """A typical length of the structure [m], which must be in plain numbers.

        It is the greatest extent of the nodes along an axis or the longest span, and at least 1 m.
        """
        extent = np.ptp(np.array(list(self.nodes.values())), axis=0).max()
        return float(max(1.0, extent, *(span.properties.length for span in self.spans)))

    def members_in(self, soil: str) -> list[str]:
        """Return the names of the piles and walls that stand in the named soil."""
        tables: dict[str, Any] = {**self.model.piles, **self.model.walls}
        return [name for name, table in tables.items() if table.soil == soil]

    def sections_of(self, members: Iterable[str]) -> set[SectionProperties]:
        """Return the distinct cross-sections that occur along the named members."""
        spans = (span for name in members for span in self.members[name])
        return set({id(x): x for span in spans for x in span.properties.sections}.values())

    def water_around(self, span: Span) -> tuple[Real, Real] | None:
        """Return the level [m] and unit weight [kN/m3] of the water around a span, or None."""
        ground, level = span.properties.ground, self.model.water
        soil = ground.soil if ground else next(iter(self.model.soils.values()), None)
        if ground or level is None:
            return (soil.water, soil.water_unit_weight) if soil else None
        return level, soil.water_unit_weight if soil else 10.0

    def total_load(self) -> Real:
        """Return the sum of the magnitudes of all applied forces [kN]."""
        return total_load(self.nodal_loads, self.spans)

    def _apply_loads(
        self,
        places: list[str],
        imposed: Real,
        nominal: Callable[[], Mapping[str, Vector]],
        audit: Audit,
    ) -> None:
        """Apply the loads of the case to the nodes and members, one load for each wheel.

        `places` holds the path of each load in the model file. `imposed` is the fraction of imposed
        movements and strains that acts. `nominal` returns the nodes of the nominal model.
        """
        members, given = self.members, dict[tuple[str, str], str]()

        def require_once(place: str, what: str, cure: str) -> None:
            """Report an error if one case imposes the same displacement or movement twice.

            Those of different cases in a combination add up. `what` names the thing that is
            imposed, and `cure` ends the message.
            """
            if given.setdefault((place.rpartition(".loads")[0], what), place) != place:
                audit.refuse(f"{place}: {what} {cure}", place)

        loads = [
            (place, x)
            for place, load in zip(places, self.case.loads, strict=True)
            for x in (
                on_wheels(members[str(load.member)], load, audit, place) if load.wheels else [load]
            )
        ]
        self.case = self.case.model_copy(update={"loads": tuple(x for _, x in loads)})
        for place, load in loads:
            if load.member is not None:
                members[load.member] = with_load(members[load.member], load, audit, place)
                continue
            if load.members is not None:
                self._load_members(load, imposed, nominal, audit, place)
                continue
            if load.movement is not None:
                require_once(place, f"soils.{load.soil}", "has two movements. Add them into one.")
                for name in self.members_in(str(load.soil)):
                    members[name] = [
                        with_movement(x, load.movement, imposed) for x in members[name]
                    ]
                continue
            node = str(load.node)
            self.nodal_loads.append(NodalLoad(node, load.force or ZERO, load.moment or ZERO))
            for dof, value in (load.displacement or {}).items():
                if node in self.masters:
                    audit.refuse(
                        f"{place}: {node!r} follows a master. Move the master instead.", place
                    )
                require_once(place, f"{dof} of {node!r}", "is prescribed twice. Keep one.")
                key = node, DOF_NAMES.index(dof)
                self.prescribed[key] = self.prescribed.get(key, 0.0) + imposed * value

    def _load_members(
        self,
        load: Load,
        imposed: Real,
        nominal: Callable[[], Mapping[str, Vector]],
        audit: Audit,
        place: str,
    ) -> None:
        """Apply a load on several members: deck pressure, wind, current, temperature or shrinkage.

        A member that the case has removed is skipped, but is an error under a deck pressure.
        `imposed` is the fraction of the temperature and shrinkage that acts. `nominal` returns the
        nodes at the nominal parameter values.
        """
        members, names = self.members, tuple(x for x in load.on if x in self.members)
        if load.pressure is not None:
            if names != load.on:
                audit.refuse(
                    f"{place} lies on a beam that {self.place}.without takes away. List the "
                    "others.",
                    place,
                )
                return
            Deck(members, load, (self.nodes, nominal()), audit, place).distribute()
        elif load.drag is not None:
            if (self.model.water is None and not self.model.soils) and load.current is not None:
                audit.refuse(
                    f"{place} needs a water level. Give `water` at the top of the file.", place
                )
            for name in names:
                members[name] = [
                    with_flow(x, load, (self.water_around(x) or [-1e9])[0]) for x in members[name]
                ]
        else:
            materials = {x.definition.section.material for x in self.sections_of(names)}
            for name in sorted(x for x in materials if self.model.materials[x].expansion is None):
                if load.temperature is not None:
                    audit.refuse(
                        f"{place} needs materials.{name}.expansion. Give it per kelvin (steel: "
                        "12e-6).",
                        place,
                    )
            for name in names:
                members[name] = [with_strain(x, load, imposed) for x in members[name]]

    def _berth(self, audit: Audit) -> None:
        """Apply a unit berthing force, with its hull friction, where the ship makes contact."""
        if (ship := self.case.berthing) is None:
            return
        if ship.member is not None:
            spans, place = self.members[ship.member], f"{self.place}.berthing"
            self.members[ship.member] = with_berthing(spans, ship, audit, place)
        else:
            node = self.model.fenders[ship.fender].node if ship.fender else str(ship.node)
            self.ship_load = NodalLoad(node, plus(unit(ship.direction), ship.friction), ZERO)

    def _apply_self_weight(self, audit: Audit) -> None:
        """Apply the self-weight of members and ties, and the buoyancy of members."""
        model = self.model
        used = [x.section for x in model.beams.values()] + [x.section for x in model.walls.values()]
        used += [part.section for pile in model.piles.values() for part in pile.lengths]
        materials = (
            getattr(model.sections[name], key, None)
            for name in used
            for key in ("material", "fill")
        )
        for material in filter(None, dict.fromkeys(materials)):
            if model.materials[material].unit_weight is None:
                audit.refuse(
                    f"{self.place}.self_weight needs materials.{material}.unit_weight. "
                    "Give it in kN/m3 (steel: 78.5).",
                    f"{self.place}.self_weight",
                )
        audit.stop_on_errors()
        if model.water is None and model.beams:
            waters = {(soil.water, soil.water_unit_weight) for soil in model.soils.values()}
            audit.expect(
                len(waters) < 2,
                lambda: Notice(
                    "The soils differ in `water`, and beams take that of the first for their "
                    "buoyancy. Give `water` at the top of the file to choose.",
                    Concern.DOUBTFUL_INPUT,
                    "water",
                ),
            )
        for spans in self.members.values():
            spans[:] = [with_weight(x, self.water_around(x), self.weight_factor) for x in spans]
        for name, tie in ((k, x) for k, x in model.ties.items() if x.weight is not None):
            own = self.connectors[ConnectorKey("tie", name)]
            half = 0.0, 0.0, -0.5 * self.weight_factor * tie.weight * own.length
            self.nodal_loads += [NodalLoad(x.node, half, ZERO) for x in own.nodal_loads]


def total_load(nodal_loads: Iterable[NodalLoad], spans: Iterable[Span]) -> Real:
    """Return the sum of the magnitudes of all forces on some nodes and spans [kN]."""
    loaded = [span.properties for span in spans]
    forces = [x.force for x in nodal_loads] + [x.force for span in loaded for x in span.point_loads]
    line_loads = (load for span in loaded for load in span.line_loads)
    return sum(map(norm, forces)) + sum(
        0.5 * (load.end - load.start) * (norm(load.first) + norm(load.last)) for load in line_loads
    )
