"""The command `jettyfem run`, which solves the load cases of a model and reports the results."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..core.errors import ConvergenceError, ModelError
from .options import (
    LIMIT_FAILS,
    NO_EQUILIBRIUM,
    AsJson,
    ModelPath,
    PlotFolder,
    ReportPath,
    Settings,
    Strict,
    WorkbookPath,
    check_folders,
    check_output,
    one_case,
    parameter_values,
    refuse_overwriting,
)
from .terminal import complain, say, show_json, show_table, warn

if TYPE_CHECKING:
    from ..fem.results.result import Result

MOST_SHOWN = 6
"""The most load cases that the terminal shows side by side. With more, it shows only extremes."""
NO_ANSWER: dict[str, Any] = {
    "status": "not_converged",
    "load_factor": None,
    "outputs": {},
    "limit_states": {},
}


def run(
    path: ModelPath,
    chosen: Annotated[
        list[str] | None,
        typer.Option("--case", metavar="C", help="One case or group; by default all."),
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write CSV, JSON and VTU files here.")
    ] = None,
    report: ReportPath = None,
    plots: PlotFolder = None,
    xlsx: WorkbookPath = None,
    strict: Strict = False,
    full: Annotated[
        list[str] | None,
        typer.Option(
            metavar="C", help="Give this case or group in full in the report. Repeatable."
        ),
    ] = None,
    detail: Annotated[bool, typer.Option("--detail", help="Show each case, and all rows.")] = False,
    tables: Annotated[
        bool, typer.Option("--tables", help="Show all rows of the pile table and its like.")
    ] = False,
    working: Annotated[
        bool, typer.Option("--working", help="Show that of each governing check.")
    ] = False,
) -> None:
    """Solve the load cases of a model, and report the governing results and the verdict."""
    from ..core.io.workbooks import write_workbook
    from ..fem.audit.case_audit import cases_to_solve
    from ..fem.input.stages import chain
    from ..fem.model import load
    from ..fem.results.export import tables_of_cases
    from ..fem.results.result import with_stages
    from ..fem.studies.summary import Summary

    case = one_case(chosen)
    refuse_overwriting(report, path)
    refuse_overwriting(xlsx, path)
    check_output(report, "report")
    check_output(xlsx, "workbook")
    check_folders(out, plots)
    model = load(path)
    given, names = parameter_values(model, settings), cases_to_solve(model, case)
    if full:
        from ..reporting.choices import asked_for

        if not report:
            raise ModelError(
                "--full chooses cases for the report. Give --report too, or use --detail."
            )
        asked_for(model, full, [y for x in names if x for y in chain(model, x)])
    model, names = model._with_worst_places(names, given)
    results: dict[str, Result | None] = {}
    for name in names:
        try:
            results[name or "default"] = model.solve(name, parameters=given)
        except ConvergenceError as error:
            complain(str(error))
            results[name or "default"] = None
    solved = [result for result in results.values() if result]
    defaults = (x for r in solved for x in r.defaults)
    summary = Summary(model, solved, [name for name, x in results.items() if x is None])
    warn([*(x for r in solved for x in r.warnings), *summary.warnings], defaults, every=detail)
    if out:
        summary.save(out)
        for result in with_stages(solved):
            result._write(out)
    if plots:
        from ..reporting.plots import save_pictures

        for result in solved:
            save_pictures(result, plots, result.case, model)
    if xlsx and solved:
        sheets = tables_of_cases((x.case, x._tables()) for x in with_stages(solved))
        write_workbook(xlsx, sheets | summary._tables())
    if report:
        from ..reporting.report import write_report

        write_report(report, model, with_stages(solved), summary, full or ())
    if as_json:
        cases: dict[str, Any] = {
            name: x.to_dict() if x else NO_ANSWER for name, x in results.items()
        }
        show_json({"cases": cases, "summary": summary.to_dict()})
    else:
        say(f"{model.title or path}\n")
        for result in solved if detail or len(solved) == 1 else ():
            _show(result)
        if not detail and len(solved) > 1:
            _show_together(with_stages(solved), summary.to_dict())
        _show_summary(summary.to_dict(), tables or detail, working)
        if out:
            say(f"Results are in {out}.")
        if report:
            say(f"The report is in {report}.")
    if any(result is None or result.status != "converged" for result in results.values()):
        raise typer.Exit(NO_EQUILIBRIUM)
    if strict and not summary.passes:
        raise typer.Exit(LIMIT_FAILS)


def _show_together(results: list["Result"], summary: dict[str, Any]) -> None:
    from ..fem.studies.summary import most_yielded
    from ..fem.studies.summary_grids import heading, output_grid

    for soil, loading in results[0].loading.items() if results else ():
        say(f"Soil {soil}: {loading} curves.")
    title, header, rows = output_grid(summary)
    if len(results) <= MOST_SHOWN:
        title, header = "Cases (--detail shows each)", ("", *(str(x.case) for x in results))
        units = {name: x["unit"] for name, x in summary["outputs"].items()}
        rows = [("status", *(x.status for x in results))]
        rows += [
            (heading(name, unit), *(x.outputs[name] if x._is_reached else None for x in results))
            for name, unit in units.items()
        ]
    if rows:
        say(title)
        show_table(header, rows)
    if most := most_yielded(results):
        say(f"Case {most.case} has yielded most")
        show_table(*most._summary()[1][2])


def _show_summary(summary: dict[str, Any], every: bool, working: bool) -> None:
    from ..fem.studies.summary_grids import summary_grids, verdict

    for title, header, rows in summary_grids(summary, every=every, working=working):
        say(title)
        show_table(header, rows)
    say("\n  ".join([verdict(summary), *summary["reasons"]]))


def _show(result: "Result") -> None:
    lines, grids = result._summary()
    say("\n".join(lines))
    if result.statics:
        say(f"Statics: forces balance to {result.statics['error']:.0e} of their size.")
    say()
    for header, rows in grids:
        show_table(header, rows)
