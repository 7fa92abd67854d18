"""The command `jettyfem section`, which shows moment-curvature curves and the N-M diagram."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..reporting.pictures.figures import new_figure, save_figure
from .options import (
    AsJson,
    ModelPath,
    PlotPath,
    PointsPath,
    Settings,
    check_output,
    parameter_values,
    refuse_overwriting,
)
from .terminal import say, show_json, show_table, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

EVENTS = ("first_yield", "peak", "ultimate")
ROWS = 16
"""The approximate number of points of a moment-curvature curve that the terminal shows."""


def section(
    path: ModelPath,
    name: Annotated[
        str | None, typer.Option("--section", metavar="S", help="By default the first.")
    ] = None,
    forces: Annotated[
        list[float] | None,
        typer.Option(
            "--axial", metavar="N", help="An axial force [kN], tension positive. Repeatable."
        ),
    ] = None,
    angle: Annotated[
        float | None, typer.Option(help="Of the deflection, in degrees from local y to local z.")
    ] = None,
    settings: Settings = None,
    as_json: AsJson = False,
    plot: PlotPath = None,
    out: PointsPath = None,
) -> None:
    """Show the moment-curvature curves and the N-M interaction diagram of one cross-section."""
    from ..core.io.csv_out import write_csv
    from ..fem.model import load

    refuse_overwriting(out, path)
    check_output(out, "CSV table")
    check_output(plot, "plot")
    model = load(path)
    study = model.section(name, parameters=parameter_values(model, settings))
    curves = [study.moment_curvature(x, angle=angle) for x in forces or [0.0]]
    diagram = study.interaction(angle=angle)
    warn((text for x in (*curves, diagram) for text in x["warnings"]), study.defaults)
    if plot:
        save_figure(_plot(study.name, curves, diagram), plot)
    if out:
        write_csv(out, _points(curves, diagram))
    if as_json:
        found = {"section": study.name, "moment_curvature": curves, "interaction": diagram}
        show_json(found)
    else:
        _show(study.name, curves, diagram)


def _points(curves: list[dict[str, Any]], diagram: dict[str, Any]) -> dict[str, Any]:
    rows: list[tuple[Any, ...]] = [
        ("moment_curvature", x["axial"], *point)
        for x in curves
        for point in zip(x["curvature"], x["moment"], strict=True)
    ]
    for kind, key in (("interaction", "moment"), ("first_yield", "first_yield")):
        rows += [(kind, n, None, m) for n, m in zip(diagram["axial"], diagram[key], strict=True)]
    return dict(
        zip(("curve", "axial", "curvature", "moment"), zip(*rows, strict=True), strict=True)
    )


def _show(name: str, curves: list[dict[str, Any]], diagram: dict[str, Any]) -> None:
    say(f"Section {name}, deflected at {diagram['angle']:g} degrees from local y\n")
    header = ("Curvature [1/m]", "Moment [kNm]")
    for curve in curves:
        say(f"Under an axial force of {curve['axial']:g} kN, with tension positive")
        events = ((x.replace("_", " "), *curve[x].values()) for x in EVENTS if curve[x])
        show_table(("", *header), events)
        strains = [key for key in curve if key.endswith("_strain")]
        rows = list(
            zip(*(curve[key].tolist() for key in ("curvature", "moment", *strains)), strict=True)
        )
        show_table((*header, *strains), [*rows[: -1 : max(len(rows) // ROWS, 1)], rows[-1]])
    say("Interaction, with no hardening")
    columns = (diagram[key].tolist() for key in ("axial", "moment", "first_yield"))
    show_table(
        ("Axial force [kN]", "Moment [kNm]", "At first yield [kNm]"), zip(*columns, strict=True)
    )


def _plot(name: str, curves: list[dict[str, Any]], diagram: dict[str, Any]) -> "Figure":
    with new_figure(9.0) as figure:
        left, right = figure.subplots(1, 2)
        for curve in curves:
            (line,) = left.plot(
                curve["curvature"], curve["moment"], label=f"N = {curve['axial']:g} kN"
            )
            if first := curve["first_yield"]:
                left.plot(first["curvature"], first["moment"], "o", color=line.get_color())
        left.set(
            title=f"{name}, with first yield marked",
            xlabel="Curvature [1/m]",
            ylabel="Moment [kNm]",
        )
        right.plot(diagram["moment"], diagram["axial"], label="greatest")
        right.plot(diagram["first_yield"], diagram["axial"], "--", label="first yield")
        right.set(
            title="Interaction, with no hardening",
            xlabel="Moment [kNm]",
            ylabel="Axial force [kN], tension positive",
        )
        right.invert_yaxis()
        for axes in (left, right):
            axes.set_xlim(left=0.0)
            axes.legend()
    return figure
