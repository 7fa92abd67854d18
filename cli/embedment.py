"""The command `jettyfem embedment`, which finds how deep a retaining wall has to go."""

from typing import Annotated

import typer

from .options import NO_EQUILIBRIUM, AsJson, ModelPath, Settings, parameter_values
from .terminal import say, show_json, warn


def embedment(
    path: ModelPath,
    wall: Annotated[str | None, typer.Option(metavar="W", help="By default the first.")] = None,
    cases: Annotated[
        list[str] | None, typer.Option("--case", help="By default all. Repeatable.")
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Find the embedment that a wall needs to stand, and to meet the limit states in all stages."""
    from ..fem.model import load

    model = load(path)
    found = model.embedment(wall, cases, parameters=parameter_values(model, settings))
    warn(found["warnings"])
    if as_json:
        show_json(found)
    else:
        dredge = found["dredge"]
        say(f"Wall {found['wall']}, dredged to {dredge:.2f}")
        for key, aim in (("least", "To stand"), ("needed", "To meet every limit state")):
            if (depth := found[key]) is None:
                say(f"{aim}: even {found['embedment'][-1]:.3g} m of embedment is not enough.")
            else:
                say(f"{aim}: {depth:.2f} m of embedment, with the toe at {dredge - depth:.2f}.")
    if found["least"] is None:
        raise typer.Exit(NO_EQUILIBRIUM)
