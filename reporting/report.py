"""Write a calculation report: one self-contained HTML file, with the verdict first."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ..core.errors import ConvergenceError, ModelError, suggestion
from ..core.io.endings import check_ending
from ..core.io.files import write_text
from ..core.io.html import Markup, joined, table, tag
from ..core.version import __version__
from ..fem.audit.case_audit import audit_model, case_named
from ..fem.model import Model
from ..fem.results.result import Result, with_stages
from ..fem.studies.summary import Summary, most_yielded
from ..reliability.base.estimate import SampleNotice
from ..reliability.base.summary import Reliability, grids, warning_lines
from . import opening, picture_chapters, table_chapters
from .choices import asked_for, governing_cases, governing_members
from .input_chapters import combinations_chapter, input_chapter
from .page import Chapter, asset, document, in_chapters, shown, titled
from .plots import pictures
from .scene import Scene

CAVEAT = (
    "Members are linear elastic unless a case has yielding. Displacements are small, and the "
    "soil is a bed of springs. The program is checked against closed forms and other programs. Its "
    "soil laws are held against few field tests, and miss those by up to a factor of two or more."
)
MOST_NAMED = 6
CAPTIONS = {
    "influence": "The variables that matter most. Positive is a resistance.",
    "convergence": "Each estimate as the run went on, with its last interval as a band.",
    "updated": "The distributions that the evidence changes most.",
    "years": "The index of each year given survival so far, and that of all years up to it.",
    "histogram": "The first chunk of samples.",
}


class _Report:
    """The solved load cases of a report, the choice of those to detail, and their chapters."""

    def __init__(
        self, model: Model, results: Sequence[Result], summary: Summary, full: str | Sequence[str]
    ) -> None:
        self.model, self.results, self.summary = model, results, summary.to_dict()
        self.by_name = {x.case or "default": x for x in results}
        self.asked = asked_for(model, full, self.summary["cases"])
        governs = governing_cases(self.summary)
        governs |= {name: [] for name in self.asked if name not in governs}
        shows_yielding = any(self.by_name[x].yielded for x in governs if x in self.by_name)
        if not shows_yielding and (most := most_yielded(results)):
            governs[str(most.case)] = ["the yielding"]
        self.chosen = {self.by_name[k]: x for k, x in governs.items() if k in self.by_name}
        self.scene = Scene(list(dict.fromkeys([*self.chosen, *results])), len(self.chosen))

    def model_chapters(self, given: Mapping[str, float], defaults: Iterable[str]) -> list[Chapter]:
        """Return the chapters that describe the model: drawings, input, and load combinations."""
        solved = [(x.case, x._solution.structure) for x in self.chosen if x._solution]
        member, cases = next(iter(governing_members(self.summary)), None), self.summary["cases"]
        whole = sorted(solved, key=lambda x: -len(x[1].members) - len(x[1].connectors))[:1]
        return [
            *(picture_chapters.drawings_chapter(x, k, member, self.scene) for k, x in whole),
            input_chapter(self.model, given, cases, [x for _, x in solved], defaults),
            combinations_chapter(self.model, given, cases),
        ]

    def result_chapters(self, *, judged: bool = True) -> list[Chapter]:
        """Return the chapters of results, from the member tables to the load cases in detail.

        If `judged` is false, as in a reliability report, the limit state margins of the detailed
        cases are not marked as met or failed.
        """
        summary, results, chosen = self.summary, self.results, list(self.chosen)
        return [
            table_chapters.members_chapter(summary),
            table_chapters.checks_chapter(summary, self.by_name),
            picture_chapters.envelopes_chapter(summary, results),
            picture_chapters.walls_chapter(self.model, results, chosen),
            picture_chapters.berthing_chapter(results, chosen),
            picture_chapters.pushover_chapter(chosen),
            picture_chapters.details_chapter(
                summary, self.chosen, asked=bool(self.asked), judged=judged
            ),
        ]

    def write(
        self, path: Path, first: Markup, chapters: list[Chapter], record: list[tuple[str, Any]]
    ) -> None:
        """Write the report's HTML file: the opening section `first`, `chapters` and a last table.

        That table records how the report was made: the (item, value) rows in `record`, then the
        model file, the program's version and the model's hash.
        """
        model = self.model
        record = [
            *record,
            ("Model file", Path(model._source).name or "-"),
            ("Program", f"jettyfem {__version__}"),
            ("Model hash (SHA-256)", model.digest),
        ]
        last = Chapter("Record", [tag("p", CAVEAT), table(("Item", "Value"), record)])
        body = joined([first, in_chapters([*chapters, last])], "\n")
        scripts = [asset("page.js"), *self.scene._scripts()]
        footer = f"jettyfem {__version__}, model {model.digest[:16]}"
        write_text(path, document(_title(model), body, scripts, footer))


def _title(model: Model) -> str:
    return model.title or "Calculation report"


def write_report(
    path: Path, model: Model, results: Sequence[Result], summary: Summary, full: str | Sequence[str]
) -> None:
    """Write the HTML report of solved load cases, from all their stages' results and a summary.

    `full` names cases or groups to report in detail, besides those that govern.
    """
    found = _Report(model, results, summary, full)
    given = dict(results[-1]._given) if results else {}
    first = opening.of_results(_title(model), found.summary, opening.warnings_of(results))
    chapters = found.model_chapters(given, (text for x in results for text in x.defaults))
    record: list[tuple[str, Any]] = [
        (f"Set in case {x.case}", ", ".join(f"{k} = {y:.7g}" for k, y in x._given.items()) or None)
        for x in results
        if x._given != given
    ]
    every_case = table_chapters.cases_chapter(found.summary, found.by_name)
    found.write(path, first, [*chapters, *found.result_chapters(), every_case], record)


def _case_and_parameters(
    model: Model, run: Reliability, case: str | None, parameters: Mapping[str, Any] | None
) -> tuple[str | None, dict[str, float]]:
    """Return the load case of a reliability run, and the parameters that it held at fixed values.

    Raises `ModelError` if the caller's `case` or `parameters` disagree with the run.
    """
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


def _write_run(
    path: Path,
    model: Model,
    run: Reliability,
    case: str | None,
    given: Mapping[str, float],
    full: str | Sequence[str],
) -> None:
    """Write the HTML report of a reliability run, with its cases also solved at the mean values."""
    names, results, unsolved = run.cases or [case_named(model, case)], [], []
    if not model.cases.keys() >= set(run.cases):  # The run added cases for moving loads.
        model = model._with_worst_places([x for x in run.cases if x in model.cases], {})[0]
    for name in names if model.nodes else ():
        try:
            results.append(model.solve(name, parameters=given))
        except ConvergenceError:
            unsolved.append(str(name))
    found = _Report(model, with_stages(results), Summary(model, results, unsolved), full)
    defaults = audit_model(model, given)[1]
    warnings: list[str] = list(dict.fromkeys([*run.warnings, *warning_lines(run)]))
    scope = f" in case {', '.join(map(str, names))}" * bool(names[0])
    scope = f" over {len(names)} cases" if len(names) > MOST_NAMED else scope
    charts = (shown(draw(), CAPTIONS[kind]) for kind, draw in pictures(run, model=model).items())
    own = Chapter(f"Reliability{scope}", [*(titled(*x) for x in grids(run)), *charts])
    note = "The chapters from here on are for one sample, in which each parameter has its mean."
    note += " Those are the means before the evidence." * bool(run.evidence)
    of_samples = (x for estimate in run.limit_states.values() for x in estimate.warnings)
    said = {*warnings, *(x.sentence for x in of_samples if isinstance(x, SampleNotice))}
    others = dict.fromkeys(x for result in found.results for x in result.warnings if x not in said)
    margins = (
        (name, x["utilisation"], x["margin"], x["case"])
        for name, x in found.summary["limit_states"].items()
    )
    at_means = [
        tag("p", f"{note} They describe the structure, and give no verdict."),
        titled("", ("Limit state", "Utilisation", "Margin", "Case"), margins),
        titled("", ("Warnings",), ([x] for x in others)),
    ]
    means = Chapter("At the mean values", at_means if found.summary["cases"] else [])
    chapters = [
        own,
        *found.model_chapters(given, defaults),
        means,
        *found.result_chapters(judged=False),
    ]
    first = opening.of_run(_title(model), run, scope, warnings)
    found.write(path, first, chapters, [("Method", run.method), ("Seed", run.seed)])


def report(
    path: str | PathLike[str],
    model: Model,
    findings: Result | Sequence[Result] | Reliability,
    *,
    case: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    unsolved: Sequence[str] = (),
    full: str | Sequence[str] = (),
) -> None:
    """Write an HTML calculation report of one or more results, or of a reliability run.

    A reliability run records its own `case` and `parameters`, and any given here must agree with
    them. `unsolved` names cases for which the solver found no answer. `full` names cases or groups
    to report in detail, besides those that govern.
    """
    check_ending(Path(path), "report")
    if isinstance(findings, Reliability):
        case, held = _case_and_parameters(model, findings, case, parameters)
        _write_run(Path(path), model, findings, case, held, full)
    else:
        results = with_stages([findings] if isinstance(findings, Result) else findings)
        given = results[-1]._given if results else {}
        model, names = model._with_worst_places([x.case for x in results], given)
        results += (model.solve(x, parameters=given) for x in names[len(results) :])
        write_report(Path(path), model, results, Summary(model, results, unsolved), full)
