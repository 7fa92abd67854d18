"""`jettyfem run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..core.errors import ConvergenceError
from ..core.io.endings import check_ending
from ..core.io.files import json_text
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
    one_case,
    parameter_values,
    refuse_overwriting,
)
from .terminal import complain, say, show_table, warn

if TYPE_CHECKING:
    from ..fem.results.result import Result

MOST_SHOWN = 6
"""With more cases than these, the terminal shows only what governs."""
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
    detail: Annotated[
        bool, typer.Option("--detail", help="Show each case, however many there are.")
    ] = False,
    working: Annotated[
        bool, typer.Option("--working", help="Show that of each governing check.")
    ] = False,
) -> None:
    """Solve the cases of a model, and say what governs."""
    from ..core.io.workbooks import write_workbook
    from ..fem.audit.case_audit import cases_to_solve
    from ..fem.model import load
    from ..fem.results.export import tables_of_cases
    from ..fem.results.result import with_stages
    from ..fem.studies.summary import Summary

    case = one_case(chosen)
    refuse_overwriting(report, path)
    refuse_overwriting(xlsx, path)
    check_ending(report, "report")
    check_ending(xlsx, "workbook")
    model = load(path)
    given = parameter_values(model, settings)
    results: dict[str, Result | None] = {}
    for name in cases_to_solve(model, case):
        try:
            results[name or "default"] = model.solve(name, parameters=given)
        except ConvergenceError as error:
            complain(str(error))
            results[name or "default"] = None
    solved = [result for result in results.values() if result]
    warn((x for r in solved for x in r.warnings), (x for r in solved for x in r.defaults))
    summary = Summary(model, solved, [name for name, x in results.items() if x is None])
    if out:
        summary.save(out)
        for result in with_stages(solved):
            result._write(out)
    for result in solved:
        if plots:
            from ..reporting.plots import save_pictures

            save_pictures(result, plots, result.case, model)
    if xlsx and solved:
        tables = tables_of_cases((x.case, x._tables()) for x in with_stages(solved))
        write_workbook(xlsx, tables | summary._tables())
    if report:
        from ..reporting.report import report as write_report

        write_report(
            report, model, solved, unsolved=[name for name, x in results.items() if x is None]
        )
    if as_json:
        cases: dict[str, Any] = {
            name: x.to_dict() if x else NO_ANSWER for name, x in results.items()
        }
        print(json_text({"cases": cases, "summary": summary.to_dict()}), end="")
    else:
        say(f"{model.title or path}\n")
        for result in solved if detail or len(solved) <= MOST_SHOWN else ():
            _show(result)
        _show_summary(summary.to_dict(), working)
        if out:
            say(f"Results are in {out}.")
    if any(result is None or result.status != "converged" for result in results.values()):
        raise typer.Exit(NO_EQUILIBRIUM)
    if strict and not summary.passes:
        raise typer.Exit(LIMIT_FAILS)


def _show_summary(summary: dict[str, Any], working: bool) -> None:
    from ..fem.studies.summary_grids import summary_grids, verdict

    for title, header, rows in summary_grids(summary, working=working):
        say(title)
        show_table(header, rows)
    say(verdict(summary))


def _show(result: "Result") -> None:
    lines, grids = result._summary()
    say("\n".join(lines))
    if result.statics:
        say(f"Statics: forces balance to {result.statics['error']:.0e} of their size.")
    say()
    for header, rows in grids:
        show_table(header, rows)
