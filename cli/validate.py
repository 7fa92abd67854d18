"""`jettyfem validate`."""

import inspect
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..core.errors import ModelError, unknown
from ..core.io.files import json_text, write_text
from ..core.io.html import figure as cell
from ..reporting.pictures.figures import new_figure, save_figure
from .options import AsJson
from .terminal import say, show_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..validation.check import Case, Findings

HEADER = ("Quantity", "Reference", "Ours", "Error", "Tolerance", "")
INTRODUCTION = """# Validation

`jettyfem validate --page docs` writes this page, and the tests run the same cases. The references
are exact mathematics, other programs and papers.
**Nothing here is validated against field measurements.**
"""


def validate(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[CASE]...", help="By default, all.")
    ] = None,
    as_json: AsJson = False,
    page: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write validation.md with its plots here.")
    ] = None,
) -> None:
    """Compare with known answers. The exit status is 1 if any is out of tolerance."""
    from ..validation import CASES

    for name in names or ():
        if name not in CASES:
            raise ModelError(unknown(f"there is no validation case {name!r}.", name, CASES))
    results = []
    for case in (CASES[name] for name in names or CASES):
        results.append((case, case.run()))
        if not as_json:
            say(f"{case.name}\nSource: {case.source}\nKind of reference: {case.kind}")
            show_table(HEADER, _rows(results[-1][1]))
    checks = [check for _, findings in results for check in findings.checks]
    failed = sum(not check.passed for check in checks)
    if page:
        _write_page(page, results)
    if as_json:
        print(
            json_text({"passed": not failed, "cases": {c.name: _entry(c, x) for c, x in results}}),
            end="",
        )
    else:
        say(f"{len(checks) - failed} of {len(checks)} values are within tolerance.")
    if failed:
        raise typer.Exit(1)


def _rows(findings: "Findings") -> list[tuple[Any, ...]]:
    return [
        (
            x.quantity,
            float(x.reference),
            float(x.value),
            f"{x.error:+.3%}",
            f"{100 * x.tolerance:.3g}%",
            "ok" if x.passed else "OUT",
        )
        for x in findings.checks
    ]


def _entry(case: "Case", findings: "Findings") -> dict[str, Any]:
    keys = ("quantity", "reference", "value", "error", "tolerance", "passed")
    checks = [{key: getattr(check, key) for key in keys} for check in findings.checks]
    return {"source": case.source, "kind": case.kind, "checks": checks}


def _plot(findings: "Findings") -> "Figure":
    with new_figure(3.8 * len(findings.panels), 3.2) as figure:
        for axes, panel in zip(
            figure.subplots(1, len(findings.panels), squeeze=False)[0], findings.panels, strict=True
        ):
            axes.plot(*panel.ours, label="jettyfem")
            axes.plot(*panel.reference, "o", fillstyle="none", color="black", label="reference")
            axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
            axes.yaxis.set_inverted(panel.downward)
            axes.legend()
    return figure


def _write_page(folder: Path, results: list[tuple["Case", "Findings"]]) -> None:
    lines = [INTRODUCTION]
    for case, findings in results:
        lines += [
            f"## {case.name}\n",
            f"Source: {case.source}. Kind of reference: {case.kind}.\n",
            f"{inspect.getdoc(case.run)}\n",
        ]
        if findings.panels:
            save_figure(_plot(findings), folder / "pictures" / f"{case.name}.png")
            lines.append(f"![{case.name}](pictures/{case.name}.png)\n")
        rows = [HEADER, ("---", *["--:"] * 4, "---"), *_rows(findings)]
        lines += [*(f"| {' | '.join(map(cell, row))} |" for row in rows), ""]
    write_text(folder / "validation.md", "\n".join(lines))
