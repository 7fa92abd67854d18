"""Set up one transition of a staged analysis, and how it inherits the previous one's end state."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...core.aliases import Indices
from ...core.input.audit import Unchecked
from ...core.simd.arrays import Rows
from ...core.tape.tracing import Recorder
from ...solvers.samples.inheritance import FIRST_DOF, CopiedRun, Inheritance
from ...solvers.system import Entry
from ..audit.case_audit import audit_case
from ..input.definition import Definition
from ..mesh.hinge_mesh import Mesh
from ..structure.scopes import Scopes
from ..structure.structure import Structure
from ..structure.transitions import PartWay, Transition
from ..tables.builder import Builder, recording
from ..tables.discretisation import Discretisation
from .build_system import Tracer
from .stage_meshes import distinct_cases, family_layouts, traced_meshes

Key = tuple[str, str]
"""The (kind, name) that identifies a part of the structure from one construction stage to the next:
a node, a member, a member's fibre sections, or a connector such as a tie."""


class StateMap(NamedTuple):
    """The layout of a transition's saved state, by part of the structure.

    `dofs` has each part's degrees of freedom, and `history` the positions of its history variables
    in the state. `size` is the length of the state.
    """

    dofs: dict[Key, Indices]
    history: dict[Key, range]
    original: frozenset[Key]
    """The parts of the structure that have been present since the first stage."""
    size: int


class StageSetUp(NamedTuple):
    """The solver's input arrays for one transition (a phase of a staged analysis).

    `inheritance` says which displacements and history variables it copies from the end of the
    previous transition, and `state` how its own are laid out.
    """

    discretisation: Discretisation
    inheritance: Inheritance
    state: StateMap


def part_way(
    model: Definition, transition: Transition, given: dict[str, float], pseudo_time: float
) -> PartWay:
    """Return the structure in plain numbers at a `pseudo_time` (0 to 1) through a transition."""
    scopes, progress = Scopes(model, given), (pseudo_time, 0.0)
    return PartWay(model, transition, scopes, lambda x: audit_case(model, x, given)[0], progress)


def build_stage(
    model: Definition,
    transition: Transition,
    earlier: StateMap | None,
    for_collapse: bool,
    sources: list[str],
) -> StageSetUp:
    """Trace a transition, mesh it and write the solver's tables for it.

    The tape (the recorded arithmetic) is a function of the parameters, the ship reactions of the
    cases in `sources`, and the pseudo-time. `earlier` is the layout of the previous transition's
    state. `for_collapse` asks for the finer mesh that a collapse load needs.
    """
    case, before = transition.case, model.cases[transition.case].after
    nominal = part_way(model, transition, {}, 1.0)
    with recording():
        tracer = Tracer(model, nominal, sources)

        @cache
        def end(name: str) -> Structure:
            audit = tracer.audit if name == case else Unchecked()
            return Structure(model, name, tracer.scopes, audit)

        structure = PartWay(model, transition, tracer.scopes, end, tracer.progress)
        structure.lay_out(family_layouts(map(end, distinct_cases(model, case))))
        meshes = traced_meshes(model, structure, end, for_collapse)
        if transition.kind == "change":
            distinct = {x[0].properties: name for name, x in reversed(end(case).members.items())}
            tracer.audit_end(end(case), end(before) if before else None, meshes, distinct.values())
        builder = tracer.builder(structure, meshes)
        history, bubbles = _add_members(builder, meshes)
        dofs = dict(_dofs_of_parts(builder)) | bubbles
        original = frozenset(dofs) & earlier.original if earlier else frozenset(dofs)
        late = (x for key, x in dofs.items() if key not in original and key[0] != "node")
        held, built = _add_offsets(builder, structure, tracer.recorder, chain(*late))
        discretisation, number = tracer.finish(builder), builder.dofs.numbers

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
    return StageSetUp(discretisation, inheritance, state)


def _add_members(
    builder: Builder, meshes: dict[str, list[Mesh]]
) -> tuple[dict[Key, range], dict[Key, list[int]]]:
    """Add all members to a builder. Return where the history lies, and the bubble unknowns.

    The first dict has the range of history variables of each tie, member and set of fibre sections.
    The second has the internal (bubble) degrees of freedom of each member that yields.
    """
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
    """Yield each node, member and connector with its degrees of freedom, before renumbering.

    Fenders are left out: the ship that has compressed one is gone in the next stage.
    """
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
    """Add tape inputs for the displacements at which supports and new parts start a transition.

    `late` has the degrees of freedom of parts built after the first stage, which start free of
    stress. Return (degree of freedom, register) pairs for `Inheritance.held` and `.built`.
    """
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
    """Return the runs of displacements to copy from the earlier state, for the parts in both."""
    shared = [key for key in own.dofs if earlier and key in earlier.dofs]
    if earlier is None or not shared:
        return []
    pairs = np.array([np.concatenate([x.dofs[key] for key in shared]) for x in (own, earlier)])
    pairs = pairs[:, np.argsort(pairs[0])]
    runs = np.split(pairs, 1 + np.flatnonzero((np.diff(pairs) != 1).any(axis=0)), axis=1)
    return [CopiedRun(x[0, 0], FIRST_DOF + x[1, 0], x.shape[1]) for x in runs]


def _same_history(own: dict[Key, range], earlier: StateMap | None) -> list[CopiedRun]:
    """Return the runs of history variables to copy from the earlier state, for parts in both."""
    pairs = [
        (x, earlier.history[key]) for key, x in own.items() if earlier and key in earlier.history
    ]
    assert all(len(new) == len(old) for new, old in pairs), "stages must share their Gauss points"
    return [CopiedRun(new.start, old.start, len(new)) for new, old in pairs]
