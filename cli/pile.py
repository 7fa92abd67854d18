"""The command `jettyfem pile`, which studies one pile: stiffness, pushover and embedment."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..core.errors import JettyfemError
from ..reporting.pictures.figures import new_figure, save_figure
from .options import (
    AsJson,
    CaseName,
    ModelPath,
    PileName,
    PlotPath,
    Settings,
    check_output,
    one_case,
    parameter_values,
)
from .terminal import say, show_json, show_table, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..fem.model import Model


def pile(
    path: ModelPath,
    name: PileName = None,
    cases: CaseName = None,
    force: Annotated[
        float | None,
        typer.Option("--load", min=0.0, help="The load for the hand methods' embedment [kN]."),
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
    plot: PlotPath = None,
) -> None:
    """Show the head stiffness, pushover, required embedment and hand checks for one pile."""
    from ..fem.audit.case_audit import case_named
    from ..fem.model import load

    case = one_case(cases)
    check_output(plot, "plot")
    model: Model = load(path)
    given = parameter_values(model, settings)
    study = model.pile(name, case_named(model, case), parameters=given)
    warn(study.warnings, study.defaults)
    analyses: dict[str, Callable[[], Any]] = {
        "head_stiffness": study.head_stiffness,
        "pushover": lambda: model.pushover(case, parameters=given),
        "embedment": study.embedment,
        "hand_methods": lambda: study.hand_methods(force),
    }
    answers = dict.fromkeys(analyses)
    warnings: list[str] = []
    for key, analyse in analyses.items():
        try:
            answers[key] = analyse()
        except JettyfemError as error:
            warnings.append(f"no {key.replace('_', ' ')}: {error}")
    with suppress(JettyfemError):
        warnings += model.solve(case, parameters=given).warnings
    for key in ("pushover", "embedment"):
        found = (answers[key] or {}).get("warnings", ())
        warnings += [f"{key}: {text}" for text in found if text not in warnings]
    warn(text for text in warnings if text not in study.warnings)
    warnings = list(dict.fromkeys([*study.warnings, *warnings]))
    if plot:
        save_figure(_plot(answers), plot)
    if as_json:
        show_json({"pile": study.name, "case": study.case, **answers, "warnings": warnings})
    else:
        say(f"Pile {study.name} in case {study.case}\n")
        _show(answers, model.cases[str(study.case)].after, study._structure.case.yielding)


def _show(answers: dict[str, Any], after: str | None, yielding: bool) -> None:
    from ..elements.axes import DOF_NAMES

    if (matrix := answers["head_stiffness"]) is not None:
        say("Tangent stiffness at the head [kN, m, rad]")
        matrix = matrix * (abs(matrix) > 1e-7 * abs(matrix).max())
        show_table(
            ("", *DOF_NAMES), ((x, *row) for x, row in zip(DOF_NAMES, matrix.tolist(), strict=True))
        )
    if (push := answers["pushover"]) and push["collapsed"]:
        say(
            f"Pushover of the structure: {'it' if yielding else 'the soil'} gives way at "
            f"{push['capacity']:.5g} kN{f' on top of the loads of {after}' if after else ''}."
            f"{'' if yielding else ' Steel stays elastic in this.'}"
        )
    elif push:
        say("Pushover of the structure: no limit was found.")
    if push and (events := _events(push)):
        show_table(("On the way", "Load [kN]", "Deflection [m]"), events)
    if (lengths := answers["embedment"]) and lengths["needed"] is not None:
        say(f"Embedment for a deflection within 5 % of a long pile's: {lengths['needed']:.2f} m.")
    elif lengths:
        say(f"Embedment: the deflection has not settled at {lengths['embedment'][-1]:.3g} m.")
    say()
    rows = ((name, *x.values()) for name, x in (answers["hand_methods"] or {}).items())
    show_table(("Hand method", "Capacity [kN]", "Embedment for --load [m]"), rows)


def _events(push: dict[str, Any]) -> list[tuple[str, float, float]]:
    """Return (label, load [kN], deflection [m]) for the events of a pushover, by deflection.

    The events are the plastic hinges, the limit states that are reached, and the peak load.
    """
    named = [(f"{x['member']} yields at level {x['z']:.2f}", x) for x in push["hinges"]]
    named += [(f"{name} is reached", x) for name, x in push["limit_states"].items() if x]
    named += [("peak", push["peak"])] * bool(named and push["collapsed"])
    return sorted(((text, x["load"], x["deflection"]) for text, x in named), key=lambda x: x[2])


def _plot(answers: dict[str, Any]) -> "Figure":
    with new_figure(9.0) as figure:
        left, right = figure.subplots(1, 2)
        if push := answers["pushover"]:
            left.plot(push["deflection"], push["load"])
            for number, hinge in enumerate(push["hinges"], 1):
                left.plot(hinge["deflection"], hinge["load"], "o", color="#c0392b")
                left.annotate(f" {number}", (hinge["deflection"], hinge["load"]), va="top")
        left.set(title="Pushover", xlabel="Deflection [m]", ylabel="Load [kN]")
        if lengths := answers["embedment"]:
            right.plot(lengths["embedment"], lengths["deflection"])
            if lengths["needed"] is not None:
                right.axvline(lengths["needed"], color="grey", linestyle="--", label="needed")
                right.set_ylim(0.0, 3.0 * lengths["deflection"][-1] or None)
                right.legend()
        right.set(title="Embedment", xlabel="Embedment [m]", ylabel="Head deflection [m]")
    return figure
