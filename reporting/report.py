"""A calculation report: one HTML file that needs nothing else, with the verdict first."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ..core.errors import ModelError, suggestion
from ..core.input.audit import Audit
from ..core.input.schema import FrozenDict, Table
from ..core.io.endings import check_ending
from ..core.io.files import write_text
from ..core.io.html import figure, table, tag
from ..core.version import __version__
from ..fem.audit.case_audit import audit_model, case_named
from ..fem.model import Model
from ..fem.results.result import Result, with_stages
from ..fem.structure.combinations import resolved_case
from ..fem.structure.scopes import Scopes
from ..fem.studies.summary import Summary
from ..fem.studies.summary_grids import summary_grids
from ..reliability.base.summary import Reliability, warning_lines
from .figures import picture
from .plots import Subject, pictures

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
body { font: 14px/1.45 system-ui, sans-serif; color: #222; max-width: 900px; margin: 2em auto;
  padding: 0 1em; }
h2 { border-bottom: 1px solid #bbb; margin-top: 1.6em; } h2, h3 { break-after: avoid; }
table { border-collapse: collapse; margin: .6em 0; } tr, img { break-inside: avoid; }
th, td { padding: 2px 10px; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top; }
td:last-child, p { overflow-wrap: anywhere; } .number { text-align: right; white-space: nowrap; }
img { max-width: 100%; display: block; margin: .6em 0; }
.good, .bad, .plain { padding: .5em 1em; margin: .4em 0; border-left: 6px solid #777; }
.good { border-color: #2e7d32; background: #eef7ee; }
.bad { border-color: #c62828; background: #fdeeee; }
@page { size: A4; margin: 16mm; } @media print { body { margin: 0; font-size: 10pt; } }
"""
CAVEAT = (
    "Members are linear elastic unless a case has `yielding`. Displacements are small, and the "
    "soil is a bed of springs. The program is "
    "checked against closed forms and other programs, not against field measurements."
)


def _verdicts(findings: Sequence[Result] | Reliability) -> Iterator[str]:
    if isinstance(findings, Reliability):
        for name, x in findings.limit_states.items():
            text = f"index {figure(x.beta)}, probability of failure {figure(x.pf)}"
            if x.pf == 0.0 and x.interval:
                text = f"no failure was found; its probability is below {x.interval[1]:.2g}"
            text += f" over {findings.events:g} events" if findings.events else ""
            if doubted := any("cannot be trusted" in line for line in x.warnings):
                text += ", which CANNOT BE TRUSTED (see the warnings)"
            yield tag(
                "p",
                f"{name}: {text if x.converged else 'NOT CONVERGED'}.",
                "plain" if x.converged and not doubted else "bad",
            )
        return
    for result in findings:
        failed = [name for name, margin in result.limit_states.items() if margin < 0.0]
        if not result._is_reached:
            text = f"Case {result.case} is NOT REACHED: the stage {result.collapsed_in} collapses."
            yield tag("p", text, "bad")
        elif result.status != "converged":
            yield tag(
                "p", f"Case {result.case} COLLAPSES at load factor {result.load_factor:.3f}.", "bad"
            )
        elif failed:
            yield tag("p", f"Case {result.case} FAILS in {', '.join(failed)}.", "bad")
        elif result.limit_states:
            yield tag("p", f"Case {result.case} meets every limit state.", "good")
        else:
            yield tag(
                "p", f"Case {result.case} is in equilibrium. It has no limit states.", "plain"
            )


def _pictures(subject: Subject, model: Model) -> Iterator[str]:
    for kind, draw in pictures(subject, model=model).items():
        data = base64.b64encode(picture(draw(), "png")).decode()
        yield f'<img alt="{kind}" src="data:image/png;base64,{data}">'


def _case(result: Result, model: Model) -> Iterator[str]:
    yield tag("h2", f"Case {result.case}")
    yield result._repr_html_()
    yield from _pictures(result, model)
    if result.statics:
        groups = {name: x for name, x in result.statics.items() if name != "error"}
        yield tag("h3", "Statics check [kN, kNm, about the first node]")
        rows = (
            (name.replace("_", " "), *(round(v, 3) for v in x.values()))
            for name, x in groups.items()
        )
        yield table(("Forces", *groups["sum"]), rows)
        yield tag("p", f"The sum is {result.statics['error']:.0e} of what was added up.")


def _summary(summary: Summary) -> Iterator[str]:
    yield tag("h2", "What governs")
    for title, header, rows in summary_grids(summary.to_dict(), working=True):
        yield tag("h3", title)
        yield table(header, rows)


def _text(value: Any) -> str:
    if isinstance(value, Table | dict):
        pairs = (
            (key, x)
            for key, x in dict(value).items()
            if x is not None and _text(x) not in ("", "[]")
        )
        return ", ".join(f"{key} = {_text(x)}" for key, x in pairs)
    if isinstance(value, tuple):
        return (
            f"[{', '.join(f'({_text(x)})' if isinstance(x, Table) else _text(x) for x in value)}]"
        )
    return (
        f"{value:.7g}"
        if isinstance(value, float)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )


def _input(model: Model, given: Mapping[str, float]) -> Iterator[str]:
    scope = model._parameters.scope(given)
    scopes, bare = (
        Scopes(model, given),
        dict.fromkeys(("parameters", "limit_states", "cases"), FrozenDict[Any]()),
    )
    cases = {name: resolved_case(model, name, scopes.of(name), Audit()) for name in model.cases}
    resolved = (
        model.model_copy(update=bare)
        .resolved(scope, Audit(), "")
        .model_copy(update={"cases": cases})
    )
    yield tag("h2", "Input, with every default applied")
    yield tag("p", "Units are kN, m, kPa, kN/m3, tonnes, seconds and degrees.")
    definitions = model._parameters.definitions
    yield table(
        ("Parameter", "Value", "Definition"),
        ((name, float(scope[name]), _text(x)) for name, x in definitions.items()),
    )
    yield table(
        ("Setting", "Value"),
        ((key, _text(x)) for key, x in resolved if x and not isinstance(x, dict)),
    )
    for key, entries in (dict(resolved) | {"limit_states": model.limit_states}).items():
        rows = []
        for name, entry in entries.items() if isinstance(entries, dict) else ():
            layers = getattr(entry, "layers", ())
            rows.append((name, _text(entry.model_copy(update={"layers": ()}) if layers else entry)))
            rows += [(f"layer {i + 1}", _text(layer)) for i, layer in enumerate(layers)]
        yield table((key.replace("_", " ").capitalize(), ""), rows)


def _setting(
    model: Model, run: Reliability, case: str | None, parameters: Mapping[str, Any] | None
) -> tuple[str | None, dict[str, float]]:
    """The case and the held parameters of a run. What the caller gives has to agree."""
    if run.case is not None and case not in (None, run.case):
        raise ModelError(
            f"report: the reliability run was made for case {run.case!r}, not {case!r}. "
            "Leave `case` out."
        )
    case = case if run.case is None else run.case
    if case is None and len(model.cases) > 1 and not run.cases:
        raise ModelError(
            "report: the model has several cases. Give the one that the reliability run was "
            f"made for as `case`. {suggestion('', model.cases)}"
        )
    held = model._parameters.single(run.parameters)
    scope = model._parameters.scope(held)
    for name, value in model._parameters.single(parameters).items():
        if value != scope[name]:
            raise ModelError(
                f"report: the reliability run was not made with {name} = {value:g}. "
                "Leave `parameters` out."
            )
    return case, held


def report(
    path: str | PathLike[str],
    model: Model,
    findings: Result | Sequence[Result] | Reliability,
    *,
    case: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    unsolved: Sequence[str] = (),
) -> None:
    """Write the report of some results, or of a reliability run.

    A run knows its `case` and `parameters`, and refuses others. `unsolved` names cases that have
    no answer.
    """
    check_ending(Path(path), "report")
    findings = [findings] if isinstance(findings, Result) else findings
    record: list[tuple[str, str]] = [
        ("Program", f"jettyfem {__version__}"),
        ("Model file", Path(model._source).name or "-"),
        ("Model hash (SHA-256)", model.digest),
    ]
    if isinstance(findings, Reliability):
        case, given = _setting(model, findings, case, parameters)
        warnings, defaults = audit_model(model, given)
        warnings += warning_lines(findings)
        body = [
            tag(
                "h2", f"Reliability in case {', '.join(findings.cases) or case_named(model, case)}"
            ),
            findings._repr_html_(),
            *_pictures(findings, model),
        ]
        if findings.cases:
            body += _summary(model.summary(findings.cases, parameters=given))
        elif model.nodes:
            body += _case(model.solve(case, parameters=given), model)
        record += [("Method", findings.method), ("Seed", figure(findings.seed))]
    else:
        given = dict(findings[0]._given) if findings else {}
        findings = findings if len(findings) > 1 else with_stages(findings)
        warnings, defaults = (
            [text for x in findings for text in getattr(x, key)] for key in ("warnings", "defaults")
        )
        body = [*_summary(Summary(model, findings, unsolved))]
        body += [part for result in findings for part in _case(result, model)]
        record += [(f"Set in case {x.case}", _text(dict(x._given))) for x in findings if x._given]
    title = model.title or "Calculation report"
    page = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        f"{tag('title', title)}<style>{STYLE}</style></head><body>{tag('h1', title)}",
        *(tag("p", f"Case {name} was NOT SOLVED.", "bad") for name in unsolved),
        *_verdicts(findings),
        table(("Warnings",), ((x,) for x in dict.fromkeys(warnings))),
        table(("Defaults that were applied",), ((x,) for x in dict.fromkeys(defaults))),
        *body,
        *_input(model, given),
        tag("h2", "Record"),
        table(("Item", "Value"), record),
        f"{tag('p', CAVEAT)}</body></html>\n",
    ]
    write_text(Path(path), "\n".join(filter(None, page)))
