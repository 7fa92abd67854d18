"""The command `jettyfem reliability`, which estimates a model's probabilities of failure."""

from pathlib import Path
from typing import Annotated

import typer

from ..core.errors import ModelError
from ..core.notices import Concern
from ..core.verdicts import Outcome
from .options import (
    LIMIT_FAILS,
    NO_EQUILIBRIUM,
    AsJson,
    ModelPath,
    PlotFolder,
    ReportPath,
    Settings,
    WorkbookPath,
    Workers,
    check_folders,
    check_output,
    parameter_values,
    refuse_overwriting,
)
from .terminal import progress_bar, say, show_json, show_table, warn


def reliability(
    path: ModelPath,
    cases: Annotated[
        list[str] | None,
        typer.Option(
            "--case",
            metavar="C",
            help="A case or a group. Repeatable. By default all that are judged and not factored.",
        ),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            help="form, sorm, mc, sobol, importance or subset. By default importance, until the "
            "coefficient of variation is 5 %."
        ),
    ] = None,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="The most samples; for subset, per level.")
    ] = None,
    target_cov: Annotated[
        float | None, typer.Option(help="Stop at this coefficient of variation.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="By default 0; with --method, a new one.")
    ] = None,
    limit_states: Annotated[
        list[str] | None, typer.Option("--limit-state", help="By default all. Repeatable.")
    ] = None,
    events: Annotated[
        float | None, typer.Option(help="In place of the file's number of events.")
    ] = None,
    years: Annotated[
        int | None, typer.Option(metavar="N", help="Go through so many years, one by one.")
    ] = None,
    settings: Settings = None,
    store: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the chunks here, and resume from them.")
    ] = None,
    solve_again: Annotated[
        bool, typer.Option("--solve-again", help="Solve anew what an earlier release has stored.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler on a trusted network.")
    ] = None,
    workers: Workers = None,
    as_json: AsJson = False,
    report: ReportPath = None,
    plots: PlotFolder = None,
    xlsx: WorkbookPath = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 4 unless every target is met.")
    ] = False,
) -> None:
    """Estimate the probability of failure of each limit state and system."""
    from ..core.io.workbooks import write_workbook
    from ..fem.model import load
    from ..fem.studies.problems import resumed_problem
    from ..reliability.base.summary import columns, grids, has_targets, verdict, warning_lines

    sampling = {
        "--samples": samples,
        "--target-cov": target_cov,
        "--store": store,
        "--solve-again": solve_again or None,
        "--scheduler": scheduler,
    }
    unused = [option for option, value in sampling.items() if value is not None]
    refuse_overwriting(report, path)
    refuse_overwriting(xlsx, path)
    check_output(report, "report")
    check_output(xlsx, "workbook")
    check_folders(plots)
    model = load(path)
    if unused and method in ("form", "sorm"):
        raise ModelError(
            f"the method {method} draws no samples, so it has no use for {', '.join(unused)}. "
            "Give --method mc, sobol, importance or subset, or leave that out."
        )
    given = parameter_values(model, settings)
    with model._naming_the_file():
        held = model._parameters.single(given)
        problem = resumed_problem(model, cases, store, held) if store else model.problem(cases)
    sampled = problem._function.cases or [problem._function.case]
    responses = [model.response(x) for x in sampled if x is None or x in model.cases]
    known = [text for x in responses for text in x.warnings]
    warn(known, (text for x in responses for text in x.defaults))
    with progress_bar(method or "sampling") as progress, model._naming_the_file():
        found = problem.solve(
            method,
            limit_states=limit_states or None,
            parameters=given,
            events=events,
            years=years,
            samples=samples,
            seed=seed,
            target_cov=target_cov,
            store=store,
            solve_again=solve_again,
            scheduler=scheduler,
            workers=workers,
            progress=progress,
        )
    lines = [*(x for x in found.warnings if x not in known), *warning_lines(found)]
    remarks = [x for x in lines if x.kind is Concern.REMARK]
    warn((x for x in lines if x not in remarks), remarks, every=True)
    if xlsx:
        write_workbook(xlsx, columns(found))
    if plots:
        from ..reporting.plots import save_pictures

        save_pictures(found, plots, found.case, model)
    if report:
        from ..reporting.report import report as write_report

        write_report(report, model, found)
    if as_json:
        several = {"cases": found.cases} if found.cases else {}
        show_json({"case": found.case, **several, **found.to_dict()})
    else:
        named = f", case {found.case}" if found.case else ""
        if found.cases:
            named = f", {len(found.cases)} cases"
        say(f"{model.title or path}{named}\n")
        for title, header, rows in grids(found):
            say(title)
            show_table(header, rows)
        say("\n  ".join([verdict(found), *found.verdict.reasons]))
        if report:
            say(f"The report is in {report}.")
    if not found.converged:
        raise typer.Exit(NO_EQUILIBRIUM)
    if strict and has_targets(found) and found.verdict.outcome is not Outcome.MET:
        raise typer.Exit(LIMIT_FAILS)
