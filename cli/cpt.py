"""The command `jettyfem cpt`, which interprets a cone penetration test and proposes soil layers."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from ..core.errors import ModelError
from ..core.io.files import require_writable, write_text
from .options import AsJson, PlotPath, check_output, refuse_overwriting
from .terminal import say, show_json, show_table, warn

HEADER = (
    "Top [m]",
    "Bottom [m]",
    "Behaves as",
    "Ic",
    "qc [kPa]",
    "Weight [kN/m3]",
    "phi",
    "su [kPa]",
)


def cpt(
    path: Annotated[
        Path, typer.Argument(metavar="FILE", help="GEF, BRO-XML, AGS4, CSV or a workbook.")
    ],
    surface: Annotated[
        float | None, typer.Option(help="The level of its top; by default the file's, or 0.")
    ] = None,
    water: Annotated[
        float | None, typer.Option(help="The water level; by default its top.")
    ] = None,
    thinnest: Annotated[float, typer.Option(min=0.1, help="The thinnest layer [m].")] = 1.0,
    typed: Annotated[
        bool, typer.Option("--typed", help="Propose the API's laws with plain numbers.")
    ] = False,
    layers: Annotated[
        Path | None,
        typer.Option(metavar="FILE.toml", help="Write the proposed soil to a new file."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the interpreted rows here.")
    ] = None,
    plot: PlotPath = None,
    as_json: AsJson = False,
) -> None:
    """Interpret a cone penetration test (CPT), plot it, and propose soil layers for a model."""
    from ..core.io.csv_out import write_csv
    from ..reporting.pictures.figures import save_figure
    from ..reporting.pictures.sounding_chart import sounding_chart
    from ..soil.cpt.layers import soil_text, strata
    from ..soil.cpt.reading import read_cpt

    refuse_overwriting(out, path, Path(str(path).rpartition("#")[0]))
    check_output(out, "CSV table")
    check_output(plot, "plot")
    if layers and layers.exists():
        raise ModelError(f"{layers} exists, and may hold your edits. Name a new file.")
    if layers:
        require_writable(layers)
    sounding = read_cpt(path)
    columns = sounding.interpret(water=water, surface=surface)
    top = next(x for x in (surface, sounding.surface, 0.0) if x is not None)
    found, level = strata(columns, thinnest), top if water is None else water
    name = os.path.relpath(path, layers.parent) if layers else str(path)
    source: Any = None if typed else {"file": Path(name).as_posix(), "surface": top}
    text = soil_text(found, level, source) if found or layers else ""
    notes = [f"--surface = {top:g}: the file has no level."] * (surface is sounding.surface is None)
    notes += [f"--water = {level:g} by default (the top)."] * (water is None)
    lacking = ["it has no fs, so the soil's behaviour is unknown, and 18 kN/m3 is assumed."]
    warn(warnings := [*sounding.warnings, *lacking * (not found)], notes)
    if plot:
        save_figure(
            sounding_chart(columns, [x.top for x in found], sounding.name or path.name), plot
        )
    if out:
        write_csv(out, columns)
    if layers:
        write_text(layers, text)
    if as_json:
        rows = {"layers": [x._asdict() for x in found], "columns": columns, "warnings": warnings}
        show_json({"name": sounding.name, "surface": top, "water": level, **rows})
        return
    first, last = columns["level"][[0, -1]]
    say(f"{sounding.name or path.name}: readings from level {first:.2f} to {last:.2f} m")
    show_table(HEADER, ([round(x, 2) if isinstance(x, float) else x for x in row] for row in found))
    say(text.rstrip())
