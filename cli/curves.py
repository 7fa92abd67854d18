"""The command `jettyfem curves`, which shows the p-y, t-z and Q-z curves of a pile."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..reporting.pictures.figures import new_figure, save_figure
from .options import (
    AsJson,
    CaseName,
    ModelPath,
    PileName,
    PlotPath,
    PointsPath,
    Settings,
    check_output,
    one_case,
    parameter_values,
    refuse_overwriting,
)
from .terminal import say, show_json, show_table, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = {
    "p-y": ("y", "p", "Deflection y [m]", "Resistance p [kN/m]"),
    "t-z": ("z", "t", "Slip z [m]", "Friction t [kN/m]"),
    "Q-z": ("toe_z", "Q", "Settlement of the toe [m]", "End bearing Q [kN]"),
}
"""For each kind of soil curve: the keys of its x and y in `PileStudy.curves`, and their labels."""


def curves(
    path: ModelPath,
    pile: PileName = None,
    levels: Annotated[
        list[float] | None, typer.Option("--level", help="An elevation. Repeatable.")
    ] = None,
    cases: CaseName = None,
    settings: Settings = None,
    as_json: AsJson = False,
    plot: PlotPath = None,
    out: PointsPath = None,
) -> None:
    """Show the p-y, t-z and Q-z soil curves that the solver uses along a pile."""
    from ..core.io.csv_out import write_csv
    from ..fem.model import load

    case = one_case(cases)
    refuse_overwriting(out, path)
    check_output(out, "CSV table")
    check_output(plot, "plot")
    model = load(path)
    study = model.pile(pile, case, parameters=parameter_values(model, settings))
    found = [study.curves(level) for level in levels or study.levels()]
    warn(study.warnings, study.defaults)
    if plot:
        save_figure(_plot(study.name, found), plot)
    if out:
        rows = [
            (kind, None if kind == "Q-z" else at["level"], at["loading"], x, y)
            for kind, at, xs, ys in _series(found)
            for x, y in zip(xs, ys, strict=True)
        ]
        names = ("curve", "level", "loading", "displacement", "resistance")
        write_csv(out, dict(zip(names, zip(*rows, strict=True), strict=True)))
    if as_json:
        show_json({"pile": study.name, "case": study.case, "curves": found})
        return
    for kind, at, xs, ys in _series(found):
        place = f"level {at['level']:g} (X = {at['depth']:.3g} m, s = {at['stress']:.4g} kPa)"
        law = f": {at['model']}, {at['loading']}" if kind == "p-y" else ""
        say(f"{kind} of {study.name} at {'the toe' if kind == 'Q-z' else place}{law}")
        show_table(KINDS[kind][2:], zip(xs.tolist(), ys.tolist(), strict=True))


def _series(found: list[dict[str, Any]]) -> list[tuple[str, dict[str, Any], Any, Any]]:
    """Return (kind, record, displacements, resistances) for each soil curve of a pile to show.

    `found` has one record, a dictionary of curves, for each level. The kind is "p-y", "t-z" or
    "Q-z". The toe's Q-z curve is listed once only.
    """
    return [
        (kind, at, at[x], at[y])
        for kind, (x, y, *_) in KINDS.items()
        for at in (found[:1] if kind == "Q-z" else found)
        if x in at
    ]


def _plot(pile: str, found: list[dict[str, Any]]) -> "Figure":
    """Plot a pile's soil curves, with panels for p-y, t-z and Q-z and a line for each level."""
    series = _series(found)
    kinds = list(dict.fromkeys(kind for kind, *_ in series))
    with new_figure(2.2 + 4.2 * len(kinds)) as figure:
        panels = dict(zip(kinds, figure.subplots(1, len(kinds), squeeze=False)[0], strict=True))
        for kind, at, xs, ys in series:
            widest = max(x[-1] for other, _, x, _ in series if other == kind)
            if at["capacity"] is not None or kind != "p-y":
                xs, ys = [*xs, widest], [*ys, ys[-1]]
            panels[kind].plot(xs, ys, label=f"{at['level']:g} m, {at['model']}")
        for kind, panel in panels.items():
            title = f"{kind} of {pile}" + (f", {found[0]['loading']}" if kind == "p-y" else "")
            panel.set(
                xlabel=KINDS[kind][2],
                ylabel=KINDS[kind][3],
                title=title,
                xlim=(0, None),
                ylim=(0, None),
            )
        figure.legend(
            *panels["p-y"].get_legend_handles_labels(), title="Level", loc="outside right upper"
        )
    return figure
