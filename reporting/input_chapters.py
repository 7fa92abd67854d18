"""The report's chapters on the input as it was understood, and on the cases and combinations."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ..core.input.audit import Unchecked
from ..core.input.expressions import Expression
from ..core.input.schema import Table, resolve
from ..core.io.html import Markup, NumberCell, joined, tag
from ..core.io.notes import grouped
from ..fem.input.stages import judged_by
from ..fem.model import Model
from ..fem.structure.scopes import Scopes
from ..fem.structure.structure import STRUCTURAL, Structure
from ..fem.studies.summary_grids import described, heading
from ..reliability.variables.fields import FieldFactors
from ..soil.base.site import ByLevel
from ..soil.base.varying import Source
from ..soil.cpt.table import Cpt
from ..soil.profile import Soil
from .input_units import in_shown_units, unit_of_key
from .page import Chapter, shown, titled
from .pictures.sounding_chart import sounding_chart

MOST_COLUMNS, MOST_LISTED, LONGEST_EXPRESSION = 5, 12, 24
ONLY_IF_GIVEN = ("buckling_length", "seabed_direction")
"""Input keys that the report leaves out unless they were given, as their defaults say nothing."""
CPT_LEFT_OUT = ("name", "readings", "notes")
"""The keys of a CPT that are left out where the report lists its settings."""
LONGEST_ROWS = 300
"""The greatest length, in characters, of a soil property's [level, value] rows in the report.

If the rows are longer as text, the report gives only the property's range and origin.
"""
ACTIONS = ("loads", "berthing", "self_weight")
Entry = tuple[str, Any, Any]
"""An input table for the report: its name, the table as typed, and a copy with evaluated values."""


def _as_typed(typed: Any) -> str:
    """Return text such as " (2 * D)", which shows after a value the expression that it came from.

    It is "" unless the input `typed` is a short expression that uses parameters.
    """
    is_shown = isinstance(typed, Expression) and typed.names and len(typed) <= LONGEST_EXPRESSION
    return f" ({typed})" if is_shown else ""


def _plain(value: Any, typed: Any = None) -> Markup:
    """Format any input value as HTML. `typed` is that value with its expressions unevaluated."""
    if isinstance(value, Cpt):
        return joined([str(value), " (", _pairs(value, value, _keys(value, CPT_LEFT_OUT)), ")"])
    if isinstance(value, ByLevel):
        rows = getattr(typed, "trend", typed)
        listed = [" ", _plain(rows)] * (rows is not None and len(str(rows)) <= LONGEST_ROWS)
        factors = [" with ", _pairs(typed, typed, keys)] if (keys := _factor_keys(typed)) else []
        return joined([str(value), *listed, *factors])
    if isinstance(value, Table):
        pairs = _pairs(typed if isinstance(typed, Table) else value, value, _keys(value))
        return joined(["(", pairs, ")"])
    if isinstance(value, dict):
        return joined((joined([k, " = ", _with_unit(None, k, x)]) for k, x in value.items()), ", ")
    if isinstance(value, tuple):
        given = typed if isinstance(typed, tuple) and len(typed) == len(value) else value
        items = [_plain(*x) for x in zip(value, given, strict=True)]
        if len(items) > 2 * MOST_LISTED and isinstance(value[0], str):
            items[MOST_LISTED:-1] = [Markup(f"{len(items) - MOST_LISTED - 1} more")]
        return joined(["[", joined(items, ", "), "]"])
    if isinstance(value, float):
        text = f"{value:.0f}" if 1e6 <= abs(value) < 1e10 else f"{value + 0.0:.7g}"
        return joined([text, _as_typed(typed)])
    return joined([str(value).lower() if isinstance(value, bool) else value])


def _factor_keys(typed: Any) -> list[str]:
    """Return the names of the keys, such as `factor` and `cov`, that the user set in a `Source`.

    A `Source` is the input table of a soil property that varies with level. Its keys `trend` and
    `cpt` are left out. The list is empty if `typed` is any other kind of input.
    """
    given = typed.model_fields_set if isinstance(typed, Source) else ()
    return [x for x in Source.model_fields if x in given and x not in ("trend", "cpt")]


def _has_numbers(value: Any) -> bool:
    return isinstance(value, float | ByLevel) or (
        isinstance(value, tuple) and any(map(_has_numbers, value))
    )


def _with_unit(table: Any, key: str, value: Any, typed: Any = None) -> Markup:
    unit = unit_of_key(table, key) if _has_numbers(value) else ""
    if isinstance(value, float):
        return joined([_plain(value), f" {unit}" * bool(unit), _as_typed(typed)])
    return joined([_plain(value, typed), f" {unit}" * bool(unit)])


def _keys(table: Table, left_out: Iterable[str] = ()) -> list[str]:
    """Return the keys of an input table to show: those that have a value and are not `left_out`."""
    left_out = {*left_out, *(x for x in ONLY_IF_GIVEN if x not in table.model_fields_set)}
    left_out -= {"seabed_direction"} if getattr(table, "seabed", None) else set()
    given = ((key, x) for key, x in table if x is not None and key not in left_out)
    return [key for key, x in given if not isinstance(x, tuple | dict) or x]


def _pairs(typed: Table, table: Table, keys: Iterable[str]) -> Markup:
    """Format keys of an input table as "key = value unit", in italics where they were not given.

    `typed` is the table as the user wrote it, and `table` has its expressions evaluated.
    """

    def pair(key: str) -> Markup:
        text = joined(
            [key, " = ", _with_unit(table, key, getattr(table, key), getattr(typed, key))]
        )
        return text if key in typed.model_fields_set else tag("i", text)

    return joined(map(pair, keys), ", ")


def _alike(title: str, keys: Sequence[str], entries: list[Entry]) -> Iterator[Markup]:
    """Yield HTML for input tables with the same keys: shared values once, and the rest in columns.

    If too many keys differ, each entry is written out by itself.
    """
    _, typed, first = entries[0]
    cells = {key: [_plain(getattr(x, key), getattr(y, key)) for _, y, x in entries] for key in keys}
    own = [key for key in keys if len(set(cells[key])) > 1]
    if len(own) > MOST_COLUMNS:
        yield titled("", ("", ""), ((k, _pairs(a, b, keys)) for k, a, b in entries))
        return
    if shared := [key for key in keys if key not in own]:
        yield tag("p", joined([f"These {len(entries)} have ", _pairs(typed, first, shared), "."]))
    units = (unit_of_key(first, x) if _has_numbers(getattr(first, x)) else "" for x in own)
    header = (heading(key, unit or "-") for key, unit in zip(own, units, strict=True))
    yield titled(
        "", (title, *header), zip((x[0] for x in entries), *map(cells.get, own), strict=True)
    )


def _table(title: str, one: str, entries: Iterable[Entry], *left_out: str) -> Iterator[Markup]:
    """Yield the HTML that lists input tables of one kind, such as all piles, under a `title`.

    `one` heads the column of their names, and `left_out` are keys not to show.
    """
    groups: dict[tuple[Any, ...], list[Entry]] = {}
    for entry in entries:
        keys = _keys(entry[2], left_out)
        groups.setdefault((*keys, tuple(unit_of_key(entry[2], x) for x in keys)), []).append(entry)
    few = [x for own in groups.values() if len(own) < 3 for x in own]
    yield tag("h4", title) if groups else Markup()
    yield titled("", ("", ""), ((k, _pairs(a, b, _keys(b, left_out))) for k, a, b in few))
    for (*keys, _), own in ((k, x) for k, x in groups.items() if len(x) >= 3):
        yield from _alike(one, keys, own)


def _parameters(model: Model, given: Mapping[str, float]) -> Markup:
    scope, rows = model._parameters.scope(given), []
    for name, x in model._parameters.definitions.items():
        if isinstance(x, FieldFactors) and name not in given:
            continue  # A random field is described with its soil layer.
        how = _pairs(x, x, _keys(x)) if isinstance(x, Table) else x if isinstance(x, str) else ""
        if name in given:
            how = f"Set for this run: {name} = {given[name]:g}"
        rows.append((name, float(scope[name]), how))
    return titled(
        "Parameters, in the units of the keys that they fill",
        ("Parameter", "Value", "Definition"),
        rows,
    )


def _section_properties(structures: Sequence[Structure]) -> Markup:
    rows = {
        (
            x.definition.name,
            *map(float, (x.geometry.area, *x.geometry.inertia[::-1], *x.geometry.modulus[::-1])),
        ): None
        for structure in structures
        for span in structure.spans
        for x in span.properties.sections
    }
    header = "Section", "A [m2]", "Iy [m4]", "Iz [m4]", "Wy [m3]", "Wz [m3]"
    return titled(
        "Sections as they are used, after corrosion"
        + ". A wall's are per metre" * any(x.model.walls for x in structures),
        header,
        rows,
    )


def _structure(
    model: Model, scope: Mapping[str, Any], structures: Sequence[Structure]
) -> Iterator[Markup]:
    for key in (x for x in (*STRUCTURAL, "links") if x not in ("water", "outputs")):
        typed = getattr(model, key)
        found = resolve(typed, scope, Unchecked(), key)
        if key == "nodes":
            rows = ((name, *map(_number, x)) for name, x in found.items())
            yield titled("Nodes", ("Node", "x [m]", "y [m]", "z [m]"), rows)
            continue
        entries = [(name, typed[name], in_shown_units(x)) for name, x in found.items()]
        yield from _table(key.capitalize(), key[:-1].capitalize(), entries, "layers")
        for name, a, b in entries if key == "soils" else ():
            layers = zip(map(str, range(1, len(a.layers) + 1)), a.layers, b.layers, strict=True)
            yield from _table(f"Layers of {name}", "Layer", layers)
            yield _sounding(name, b)
        if key == "sections":
            yield _section_properties(structures)
    yield titled(
        "Supports", ("Node", "Holds"), ((k, ", ".join(x)) for k, x in model.supports.items())
    )


def _sounding(name: str, soil: Soil) -> Markup:
    if not (soil._site_data and (columns := soil._site_data.sounding)):
        return Markup()
    chart = sounding_chart(columns.interpreted(), [x.top for x in soil.layers], columns.cpt.name)
    return shown(chart, f"The sounding of {name} after Robertson, with the top of each layer.")


def _number(value: float) -> Markup:
    return NumberCell(f"{value + 0.0:.10g}")


def _actions(model: Model, scopes: Scopes, cases: Iterable[str]) -> Iterator[Entry]:
    for name in cases:
        case = model.cases[name]
        for action in filter(None, (*case.loads, case.berthing)):
            yield name, action, action.resolved(scopes.of(name), Unchecked(), "")


def _with_parts(model: Model, cases: Iterable[str]) -> list[str]:
    """Return the given load cases and all that they combine at any depth, in the model's order."""
    found, waiting = set[str](), [x for x in cases if x in model.cases]
    while waiting:
        found.add(name := waiting.pop())
        waiting += [x for x in model.cases[name].uses if x not in found]
    return [x for x in model.cases if x in found]


def _evidence(model: Model) -> Iterator[Markup]:
    def typed(value: Any) -> Markup:
        if isinstance(value, dict):
            return joined((joined([k, " = ", typed(x)]) for k, x in value.items()), ", ")
        return _plain(value)

    entries = model.evidence.items()
    rows = ((k, typed({y: getattr(x, y) for y in _keys(x, ["readings"])})) for k, x in entries)
    yield titled("Evidence, in the units of what it reads", ("Evidence", "Given as"), rows)
    for name, entry in entries:
        readings = enumerate(map(typed, entry.readings or ()), 1)
        yield titled(f"Readings of {name}", ("Row", "Values"), readings)


def input_chapter(
    model: Model,
    given: Mapping[str, float],
    cases: Iterable[str],
    structures: Sequence[Structure],
    defaults: Iterable[str],
) -> Chapter:
    """Return the report's chapter that lists the model's input, with its expressions evaluated.

    `given` holds parameter values. The actions listed are those of `cases`, and the section
    properties those of `structures`. `defaults` are notes on the default values that were applied.
    """
    scope, used = model._parameters.scope(given), _with_parts(model, cases)
    settings = {
        key: resolve(getattr(model, key), scope, Unchecked(), key)
        for key in ("water", "refinement", "events", "years")
    }
    present = {key: x for key, x in settings.items() if x is not None}
    outputs = ((k, x, x.resolved(scope, Unchecked(), "")) for k, x in model.outputs.items())
    with_weight = ", ".join(x for x in used if model.cases[x].self_weight)
    correlated = ((_plain(x.between), _plain(x.value)) for x in model.correlations)
    parts = [
        tag(
            "p",
            "Levels are elevations, with z up. Keys in italics were not given, and have their "
            "default. A short expression stands in brackets after its value.",
        ),
        tag("p", joined(["The model has ", _plain(present), "."])),
        titled("Defaults that follow from other input", ("",), ([x] for x in grouped(defaults))),
        _parameters(model, given),
        titled("Correlations", ("Between", "Value"), correlated),
        *_structure(model, scope, structures),
        *_table(
            "Actions, before any factor", "In case", _actions(model, Scopes(model, given), used)
        ),
        tag("p", f"The structure's own weight acts in {with_weight}.") if with_weight else Markup(),
        *_table("Outputs", "Output", outputs),
        titled(
            "Limit states, which fail below 0",
            ("Limit state", "Margin"),
            model.limit_states.items(),
        ),
        *_table("Systems", "System", ((k, x, x) for k, x in model.systems.items())),
        *_evidence(model),
    ]
    return Chapter("Input", parts)


def _settings(model: Model, name: str, scope: Mapping[str, Any]) -> Markup:
    """Format the settings of a load case as HTML: its analysis options and its own parameters."""
    typed = model.cases[name]
    shown_elsewhere = (*ACTIONS, "combine", "reactions", "part", "limit_states", "parameters")
    keys = [x for x in _keys(typed, shown_elsewhere) if x != "wall_factor" or model.walls]
    values = {x: resolve(getattr(typed, x), scope, Unchecked(), x) for x in keys}
    own = (
        joined([key, " = ", _plain(float(scope[key]), x) if key in scope else _plain(x)])
        for key, x in typed.parameters.items()
    )
    return joined([_pairs(typed, typed.model_copy(update=values), keys), *own], ", ")


def combinations_chapter(model: Model, given: Mapping[str, float], cases: Iterable[str]) -> Chapter:
    """Return the report's chapter on load cases: what each combines, its settings and limit states.

    Four or more cases with the same settings and limit states get a table of their own.
    """
    solved, scopes = set(cases), Scopes(model, given)
    groups: dict[tuple[Markup, str], list[tuple[str, str]]] = {}
    for name in (x for x in _with_parts(model, solved) if x in solved or model.cases[x].uses):
        limits = ", ".join(judged_by(model, name) if name in solved else ()) or "nothing"
        acts = any(getattr(model.cases[name], key) for key in ACTIONS)
        row = name, described(model, name) or ("its own actions" if acts else "no loads")
        groups.setdefault((_settings(model, name, scopes.of(name)), limits), []).append(row)
    few = [(*row, *key) for key, rows in groups.items() if len(rows) < 4 for row in rows]
    order = {name: i for i, name in enumerate(model.cases)}
    header = "Case", "Made of", "With", "Judged by"
    parts = [titled("", header, sorted(few, key=lambda x: order[x[0]]))]
    for (how, limits), rows in ((k, x) for k, x in groups.items() if len(x) >= 4):
        lead = joined([f"These {len(rows)} have ", how, f". They are judged by {limits}."])
        parts += [tag("p", lead, "lead"), titled("", header[:2], rows)]
    return Chapter("Cases and combinations", parts)
