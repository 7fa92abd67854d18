"""The command `jettyfem validate`, which runs the validation cases and can write their page."""

import inspect
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..core.errors import ModelError, unknown
from ..core.io.files import write_text
from ..core.io.html import figure as cell
from ..reporting.pictures.figures import new_figure, save_figure
from .options import AsJson, check_folders
from .terminal import say, show_json, show_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..validation.check import Findings, Parity, ValidationCase

HEADER = ("Quantity", "Reference", "Ours", "Error", "Tolerance", "")
INTRODUCTION = """# Validation

`jettyfem validate --page docs` writes this page, and the tests run the same cases. The references
are exact mathematics, other programs and papers. **Only [field_tests](#field_tests) holds
measurements,** of static lateral loads on single piles on land.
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
    """Run the validation cases, which compare jettyfem's results with known answers.

    The exit status is 1 if any value is out of tolerance.
    """
    from ..validation import CASES

    for name in names or ():
        if name not in CASES:
            raise ModelError(unknown(f"there is no validation case {name!r}.", name, CASES))
    check_folders(page)
    results = []
    for case in (CASES[name] for name in names or CASES):
        findings = case.run()
        results.append((case, findings))
        if not as_json:
            say(f"{case.name}\nSource: {case.source}\nKind of reference: {case.kind}")
            show_table(HEADER, _rows(findings))
            for listing in findings.listings:
                say(listing.title)
                show_table(listing.header, listing.rows)
    checks = [check for _, findings in results for check in findings.checks]
    failed = sum(not check.passed for check in checks)
    if page:
        _write_page(page, results)
    if as_json:
        show_json({"passed": not failed, "cases": {c.name: _entry(c, x) for c, x in results}})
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


def _entry(case: "ValidationCase", findings: "Findings") -> dict[str, Any]:
    keys = ("quantity", "reference", "value", "error", "tolerance", "passed")
    checks = [{key: getattr(check, key) for key in keys} for check in findings.checks]
    more = {"listings": [x._asdict() for x in findings.listings]} if findings.listings else {}
    return {"source": case.source, "kind": case.kind, "checks": checks, **more}


def _draw_parity(axes: Any, panel: "Parity") -> None:
    for (name, points), marker in zip(panel.points.items(), "os^Dv<>", strict=False):
        axes.loglog(*zip(*points, strict=True), marker, fillstyle="none", markersize=4, label=name)
    ends = min(axes.get_xlim() + axes.get_ylim()), max(axes.get_xlim() + axes.get_ylim())
    axes.plot(ends, ends, color="black", linewidth=0.7)
    labels = {"xlabel": f"Measured {panel.quantity}", "ylabel": f"Predicted {panel.quantity}"}
    axes.set(title=panel.title, xlim=ends, ylim=ends, **labels)
    for axis in (axes.xaxis, axes.yaxis):  # Plain numbers, since powers of ten need mathtext.
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    axes.legend(loc="upper left")


def _plot(findings: "Findings") -> "Figure":
    from ..validation.check import Parity

    count = len(findings.panels)
    rows, columns = (2, (count + 1) // 2) if count > 4 else (1, count)
    with new_figure(3.8 * columns, 3.2 * rows) as figure:
        for place, panel in enumerate(findings.panels, 1):
            axes = figure.add_subplot(rows, columns, place)
            if isinstance(panel, Parity):
                _draw_parity(axes, panel)
            else:
                axes.plot(*panel.ours, label="jettyfem")
                axes.plot(*panel.reference, "o", fillstyle="none", color="black", label="reference")
                axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
                axes.yaxis.set_inverted(panel.downward)
                axes.legend()
    return figure


def _markdown(rows: list[Any]) -> list[str]:
    return [*(f"| {' | '.join(map(cell, row))} |" for row in rows), ""]


def _write_page(folder: Path, results: list[tuple["ValidationCase", "Findings"]]) -> None:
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
        for title, header, rows in findings.listings:
            lines += [f"{title}:\n", *_markdown([header, ["---"] * len(header), *rows])]
        lines += _markdown([HEADER, ("---", *["--:"] * 4, "---"), *_rows(findings)])
    write_text(folder / "validation.md", "\n".join(lines))
