"""`jettyfem run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..core.errors import ConvergenceError
from ..core.io.endings import check_ending
from ..core.io.files import json_text
from .options import (
    NO_EQUILIBRIUM,
    AsJson,
    ModelPath,
    PlotFolder,
    ReportPath,
    Settings,
    WorkbookPath,
    one_case,
    parameter_values,
    refuse_overwriting,
)
from .terminal import complain, say, show_table, warn

if TYPE_CHECKING:
    from ..fem.results.result import Result

NO_ANSWER: dict[str, Any] = {
    "status": "not_converged",
    "load_factor": None,
    "outputs": {},
    "limit_states": {},
}


def run(
    path: ModelPath,
    chosen: Annotated[
        list[str] | None, typer.Option("--case", metavar="C", help="One case; by default all.")
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write CSV, JSON and VTU files here.")
    ] = None,
    report: ReportPath = None,
    plots: PlotFolder = None,
    xlsx: WorkbookPath = None,
) -> None:
    """Solve the cases of a model."""
    from ..core.io.workbooks import write_workbook
    from ..fem.model import load
    from ..fem.results.export import tables_of_cases
    from ..fem.results.result import with_stages

    case = one_case(chosen)
    refuse_overwriting(report, path)
    refuse_overwriting(xlsx, path)
    check_ending(report, "report")
    check_ending(xlsx, "workbook")
    model = load(path)
    given = parameter_values(model, settings)
    results: dict[str, Result | None] = {}
    names: list[str | None] = [*model.cases] if case is None else [case]
    for name in names or [None]:
        try:
            results[name or "default"] = model.solve(name, parameters=given)
        except ConvergenceError as error:
            complain(str(error))
            results[name or "default"] = None
    solved = [result for result in results.values() if result]
    warn((x for r in solved for x in r.warnings), (x for r in solved for x in r.defaults))
    if out:
        for result in with_stages(solved):
            result._write(out)
    for result in solved:
        if plots:
            from ..reporting.plots import save_pictures

            save_pictures(result, plots, result.case, model)
    if xlsx and solved:
        write_workbook(xlsx, tables_of_cases((x.case, x._tables()) for x in with_stages(solved)))
    if report:
        from ..reporting.report import report as write_report

        write_report(
            report, model, solved, unsolved=[name for name, x in results.items() if x is None]
        )
    if as_json:
        cases: dict[str, Any] = {
            name: x.to_dict() if x else NO_ANSWER for name, x in results.items()
        }
        print(json_text({"cases": cases}), end="")
    else:
        say(f"{model.title or path}\n")
        for result in solved:
            _show(result)
        if out:
            say(f"Results are in {out}.")
    if any(result is None or result.status != "converged" for result in results.values()):
        raise typer.Exit(NO_EQUILIBRIUM)


def _show(result: "Result") -> None:
    lines, grids = result._summary()
    say("\n".join(lines))
    if result.statics:
        say(f"Statics: forces balance to {result.statics['error']:.0e} of their size.")
    say()
    for header, rows in grids:
        show_table(header, rows)
