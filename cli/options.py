"""The command-line options, checks of output paths and exit statuses that commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..core.errors import ModelError, needs_extra
from ..core.io.endings import check_ending
from ..core.io.files import require_writable
from .terminal import warn

if TYPE_CHECKING:
    from ..fem.model import Model

BAD_INPUT, NO_EQUILIBRIUM, LIMIT_FAILS = 2, 3, 4

ModelPath = Annotated[
    Path, typer.Argument(metavar="MODEL", help="The model file.", show_default=False)
]
CaseName = Annotated[
    list[str] | None, typer.Option("--case", metavar="C", help="The case; by default the first.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Give a parameter a value. Repeatable."),
]
PileName = Annotated[str | None, typer.Option("--pile", metavar="P", help="By default the first.")]
PlotPath = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE.png", help="Write a plot here.")
]
PointsPath = Annotated[
    Path | None, typer.Option("--out", metavar="FILE.csv", help="Write the points here.")
]
Workers = Annotated[
    int | None, typer.Option("--workers", min=1, help="Threads; by default one for each core.")
]
ReportPath = Annotated[
    Path | None, typer.Option("--report", metavar="FILE.html", help="Write a calculation report.")
]
PlotFolder = Annotated[
    Path | None, typer.Option("--plots", metavar="DIR", help="Write every picture here.")
]
WorkbookPath = Annotated[
    Path | None,
    typer.Option("--xlsx", metavar="FILE.xlsx", help="Write every table in a workbook."),
]
Strict = Annotated[
    bool, typer.Option("--strict", help="Exit with status 4 unless the verdict is met.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]


def one_case(cases: list[str] | None) -> str | None:
    """Return the one load case given with --case, or None. Raise an error if there are several.

    The option is read as a list so that a repeat can be detected.
    """
    if cases and len(cases) > 1:
        raise ModelError(
            f"--case is given {len(cases)} times ({', '.join(cases)}), but this command takes one. "
            "Run it once for each case."
        )
    return cases[0] if cases else None


def parameter_values(model: "Model", settings: list[str] | None) -> dict[str, float]:
    """Parse the options --set NAME=VALUE, and return the values by name in the model's units."""
    from ..core.input.expressions import Expression

    values: dict[str, float] = {}
    for setting in settings or ():
        name, _, text = setting.partition("=")
        name = name.strip()
        try:
            expression = Expression(text)
            expression.scaled(()).evaluate({})
        except ModelError:
            raise ModelError(
                f"--set {setting}: write NAME=VALUE with a finite number, such as H=900.5."
            ) from None
        model._check_units({name: expression.unit})
        for part in model._parameters.vectors.get(name, [name]):
            values[part], warnings = model._angles.given(part, expression, f"--set {name}")
            warn(warnings)
    return values


def refuse_overwriting(target: Path | None, *inputs: Path) -> None:
    """Raise an error if the output file `target` is one of the command's input files."""
    if target and target.exists() and any(x.exists() and target.samefile(x) for x in inputs):
        raise ModelError(f"{target} is an input of this command. Write to another file.")


def check_output(path: Path | None, kind: str) -> None:
    """Raise an error, before anything is solved, if an output file is misnamed or not writable.

    `kind`, such as "plot" or "workbook", decides which endings are allowed. A workbook also needs
    openpyxl to be installed.
    """
    if not path:
        return
    check_ending(path, kind)
    require_writable(path)
    if kind == "workbook" or path.suffix.lower() == ".xlsx":
        with needs_extra("tables"):
            import openpyxl  # noqa: F401


def check_folders(*folders: Path | None) -> None:
    """Raise an error, before anything is solved, if a folder for results cannot be written to."""
    for folder in filter(None, folders):
        require_writable(folder, is_folder=True)
