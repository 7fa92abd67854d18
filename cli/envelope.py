"""The command `jettyfem envelope`, which shows the extreme results over the load cases."""

from typing import Annotated

import typer

from ..core.verdicts import Outcome
from .options import (
    LIMIT_FAILS,
    NO_EQUILIBRIUM,
    AsJson,
    ModelPath,
    Settings,
    Strict,
    parameter_values,
)
from .terminal import say, show_json, show_table, warn


def envelope(
    path: ModelPath,
    cases: Annotated[
        list[str] | None,
        typer.Option("--case", help="A case or a group; by default all. Repeatable."),
    ] = None,
    sweep: Annotated[
        int, typer.Option(min=0, help="Try a ship or wheels at so many points of its member.")
    ] = 0,
    settings: Settings = None,
    as_json: AsJson = False,
    strict: Strict = False,
) -> None:
    """Show the least and greatest value of every output and limit state over the load cases."""
    from ..fem.model import load

    model = load(path)
    given = parameter_values(model, settings)
    _, defaults = model._audit(given)
    found = model.envelope(cases, sweep=sweep, parameters=given)
    warn(found["warnings"], defaults)
    collapsed = [name for name, status in found["status"].items() if status != "converged"]
    if as_json:
        show_json(found)
    else:
        show_table(
            ("Quantity", "Least", "in", "Greatest", "in"),
            ((k, *x.values()) for k, x in found["extremes"].items()),
        )
        say("\n  ".join([f"Verdict: {Outcome(found['verdict']).label}.", *found["reasons"]]))
    if collapsed:
        raise typer.Exit(NO_EQUILIBRIUM)
    if strict and found["verdict"] != Outcome.MET:
        raise typer.Exit(LIMIT_FAILS)
