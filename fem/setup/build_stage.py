"""Set up one transition of a chain, and how it takes over the state in which the last has ended."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...core.aliases import Indices
from ...core.input.audit import Audit, Unchecked
from ...core.simd.arrays import Rows
from ...core.tape.tracing import Recorder
from ...solvers.samples.inheritance import FIRST_DOF, CopiedRun, Inheritance
from ...solvers.system import Entry
from ..audit.case_audit import audit_case
from ..audit.limits import note_limits
from ..audit.stage_limits import note_changes
from ..input.definition import Definition
from ..mesh.hinge_mesh import Mesh
from ..mesh.meshing import expect_resolution, require_few_elements
from ..monitors.sample_warnings import sample_warnings
from ..structure.mechanisms import free_spins, spin_holds
from ..structure.scopes import Scopes, TracedScopes
from ..structure.structure import Structure
from ..structure.transitions import PartWay, Transition
from ..tables.builder import Builder, Discretisation, recording
from .stage_meshes import family_layouts, recorded_meshes, telling_cases

Key = tuple[str, str]
"""A node, a member, its sections or a connector, by its kind and its name."""


class StateMap(NamedTuple):
    """Where the parts of a structure are in its state."""

    dofs: dict[Key, Indices]
    history: dict[Key, range]
    original: frozenset[Key]
    """Those that have been there since the first stage."""
    size: int


class Staged(NamedTuple):
    """A transition, set up."""

    discretisation: Discretisation
    inheritance: Inheritance
    state: StateMap


def part_way(
    model: Definition, transition: Transition, given: dict[str, float], share: float
) -> PartWay:
    """A transition in plain numbers."""
    scopes = Scopes(model, given)
    return PartWay(
        model, transition, scopes, lambda x: audit_case(model, x, given)[0], (share, 0.0)
    )


def build_stage(
    model: Definition,
    transition: Transition,
    earlier: StateMap | None,
    for_collapse: bool,
    sources: list[str],
) -> Staged:
    """Record it as a function of the parameters, of some reactions and of the share of its way."""
    recorder, audit, case = (
        Recorder(len(model._parameters.names) + len(sources)),
        Audit(),
        transition.case,
    )
    shares = recorder.varying_input(), recorder.varying_input()
    nominal = part_way(model, transition, {}, 1.0)
    spins = free_spins(nominal)
    with recording():
        scopes = TracedScopes(model, recorder, sources)

        @cache
        def end(name: str) -> Structure:
            return Structure(model, name, scopes, audit if name == case else Unchecked())

        structure = PartWay(model, transition, scopes, end, shares)
        structure.lay_out(family_layouts(map(end, telling_cases(model, case))))
        meshes = recorded_meshes(model, structure, end, for_collapse)
        require_few_elements(sum(x.elements for own in meshes.values() for x in own), nominal.place)
        if transition.kind == "change":
            note_limits(end(case), audit)
            if before := model.cases[case].after:
                note_changes(end(before), end(case), audit)
            spin_holds(end(case), spins, audit)
            distinct = {
                spans[0].properties: name for name, spans in reversed(end(case).members.items())
            }
            for span, name in distinct.items():
                expect_resolution(
                    name, span, nominal.members[name][0].properties, meshes[name][0].elements, audit
                )

        builder = Builder(structure, recorder, audit, remembers=True)
        builder.add_connectors(spin_holds(structure, spins, Unchecked()))
        history, bubbles = _add_members(builder, meshes)
        dofs = dict(_dofs_of_parts(builder)) | bubbles
        original = frozenset(dofs) & earlier.original if earlier else frozenset(dofs)
        late = (x for key, x in dofs.items() if key not in original and key[0] != "node")
        held, built = _add_offsets(builder, structure, recorder, chain(*late))
        discretisation, number = (
            builder.finish(shares, nominal.size, sample_warnings),
            builder.dofs.numbers,
        )

    start = FIRST_DOF + discretisation.dof_count
    state = StateMap(
        {key: number[x] for key, x in dofs.items()},
        {key: range(start + x.start, start + x.stop) for key, x in history.items()},
        original,
        start + max((x.stop for x in history.values()), default=0),
    )
    inheritance = Inheritance(
        Rows(CopiedRun, _same_dofs(state, earlier)),
        Rows(CopiedRun, _same_history(history, earlier)),
        *(Rows(Entry, [Entry(number[dof], at) for dof, at in x]) for x in (held, built)),
    )
    return Staged(discretisation, inheritance, state)


def _add_members(
    builder: Builder, meshes: dict[str, list[Mesh]]
) -> tuple[dict[Key, range], dict[Key, list[int]]]:
    """Gives where the history of each part lies, and the bubbles of each member that yields."""
    memory = builder.memory
    assert memory is not None
    history: dict[Key, range] = {key: range(at, at + 1) for key, (_, at) in builder.ties.items()}
    bubbles = {}
    for name in builder.structure.members:
        first, known = memory.size, len(builder.points.bubbles)
        builder.add_member(name, meshes[name])
        history["member", name] = range(first, first := memory.size)
        if builder.structure.case.yielding:
            builder.add_sections(name)
            history["sections", name] = range(first, memory.size)
            bubbles["sections", name] = [x.dof for x in builder.points.bubbles[known:]]
    return history, {key: x for key, x in bubbles.items() if x}


def _dofs_of_parts(builder: Builder) -> Iterator[tuple[Key, list[int]]]:
    """Fenders are left out: the ship that has compressed one is gone in the next stage."""
    for node in builder.structure.nodes:
        yield ("node", node), [builder.dofs.at(node, i) for i in range(6)]
    for name, placed in builder.members.items():
        dofs = (dof for x in placed for dof in chain(*builder.elements[x.element].dofs))
        yield ("member", name), list(dict.fromkeys(dofs))
    for key, row in zip(builder.structure.connectors, builder.springs.rows, strict=False):
        if key.kind != "fender":
            yield key, list(dict.fromkeys([row.dof, *row.across]))


def _add_offsets(
    builder: Builder, structure: PartWay, recorder: Recorder, late: Iterable[int]
) -> tuple[list[Entry], list[Entry]]:
    """Give what is held, and the ends of what was built later, inputs for where they start."""
    held, built, prescribed = [], [], dict(builder.prescribed)
    for key, kept in structure.kept.items():
        dof, start = builder.dofs.at(*key), recorder.varying_input()
        prescribed[dof] = prescribed[dof] + kept * start
        held.append(Entry(dof, builder.registers.of(start)))
    for dof in filter(builder.dofs.is_dependent, late):
        prescribed[dof] = recorder.varying_input()
        built.append(Entry(dof, builder.registers.of(prescribed[dof])))
    builder.prescribed = list(prescribed.items())
    return held, built


def _same_dofs(own: StateMap, earlier: StateMap | None) -> list[CopiedRun]:
    shared = [key for key in own.dofs if earlier and key in earlier.dofs]
    if earlier is None or not shared:
        return []
    pairs = np.array([np.concatenate([x.dofs[key] for key in shared]) for x in (own, earlier)])
    pairs = pairs[:, np.argsort(pairs[0])]
    runs = np.split(pairs, 1 + np.flatnonzero((np.diff(pairs) != 1).any(axis=0)), axis=1)
    return [CopiedRun(x[0, 0], FIRST_DOF + x[1, 0], x.shape[1]) for x in runs]


def _same_history(own: dict[Key, range], earlier: StateMap | None) -> list[CopiedRun]:
    pairs = [
        (x, earlier.history[key]) for key, x in own.items() if earlier and key in earlier.history
    ]
    assert all(len(new) == len(old) for new, old in pairs), "stages must share their Gauss points"
    return [CopiedRun(new.start, old.start, len(new)) for new, old in pairs]
