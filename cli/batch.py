"""The command `jettyfem batch`, which solves a model for every row of a table of parameters."""

import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..core.errors import ModelError
from .options import (
    NO_EQUILIBRIUM,
    CaseName,
    ModelPath,
    Workers,
    check_output,
    one_case,
    refuse_overwriting,
)
from .terminal import complain, warn

if TYPE_CHECKING:
    from ..core.io.spreadsheets import Spreadsheet
    from ..fem.analysis.answers import Batch
    from ..fem.analysis.response import Response
    from ..fem.model import Model
    from ..fem.studies.group_response import GroupResponse


def batch(
    path: ModelPath,
    samples: Annotated[
        Path, typer.Argument(metavar="SAMPLES.csv", help="A column for each parameter.")
    ],
    cases: CaseName = None,
    out: Annotated[
        Path | None, typer.Option(metavar="RESULTS.csv", help="By default, standard output.")
    ] = None,
    workers: Workers = None,
) -> None:
    """Solve the model for every row of a table of parameter values.

    It solves one load case, or gives the worst results over a group of cases.
    """
    import numpy as np

    from ..core.io.csv_out import print_csv, write_csv
    from ..core.io.spreadsheets import read_sheet
    from ..core.io.workbooks import is_workbook, write_workbook
    from ..fem.model import load

    case = one_case(cases)
    refuse_overwriting(out, path, samples, samples.with_name(samples.name.partition("#")[0] or "-"))
    check_output(out, "table")
    model = load(path)
    try:
        sheet = read_sheet(samples, model._parameters.names)
        given = sheet.numbers(sheet.columns)
    except ModelError as error:
        raise error.within(str(samples)) from None
    model._check_units(sheet.units)
    given = _in_model_units(model, sheet, given, samples)
    response = model.response(case)
    warn([*sheet.warnings, *response.warnings], response.defaults)
    table = response._batch(given, workers)
    doubts = _input_warnings(response, given, np.flatnonzero(table["status"] != "invalid"))
    warn(f"{samples}, line {sheet.lines[row]}: {text}" for row, text in doubts)
    warn(table._notes)
    for text, rows in zip(table._counted, table.touched.values(), strict=True):
        warn([f"{text} The first is on line {sheet.lines[rows.argmax()]}."])
    columns = _with_inputs(sheet, given, {**table, **_warnings_by_row(table, [*given, *table])})
    if out and is_workbook(out):
        write_workbook(out, {"results": columns})
    elif out:
        write_csv(out, columns)
    else:
        print_csv(sys.stdout, columns)
    kinds, counts = np.unique(table["status"], return_counts=True)
    complain(", ".join(f"{count} {kind}" for kind, count in zip(kinds, counts, strict=True)) + ".")
    for row in np.flatnonzero(table["status"] == "invalid")[:1]:
        try:
            response._one({name: values[row] for name, values in given.items()})
        except ModelError as error:
            complain(f"The first invalid row is on line {sheet.lines[row]}: {error}")
    if "not_converged" in kinds:
        raise typer.Exit(NO_EQUILIBRIUM)


def _in_model_units(
    model: "Model", sheet: "Spreadsheet", columns: Mapping[str, Any], path: Path
) -> dict[str, Any]:
    """Return the input columns with angles converted to the unit in which the model uses them.

    A column of angles is read in degrees, but the model may use its parameter in radians.
    """
    from ..core.input.expressions import Expression

    found = {}
    for name, values in columns.items():
        one = Expression(f"1 {sheet.units.get(name, '')}")
        size, warnings = model._angles.given(name, one, f"{path}, column {name}")
        found[name] = values * (size / one.evaluate({}))
        warn(warnings)
    return found


def _with_inputs(
    sheet: "Spreadsheet", given: Mapping[str, Any], results: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the output table: all input columns in their order, followed by the results.

    Input columns that are not parameters are copied, with " (input)" added to a name that clashes.
    """
    import numpy as np

    columns = {}
    for heading in sheet.headings:
        if heading in given:
            columns[heading] = given[heading]
            continue
        name = heading
        while name in results or name in columns:
            name += " (input)"
        columns[name] = np.array(sheet.remarks[heading], dtype=object)
    return columns | dict(results)


def _warnings_by_row(table: "Batch", taken: Collection[str]) -> dict[str, Any]:
    """Return {heading: column} with the warnings of each row as text, or {} if no row has any.

    The heading is "warnings", or "(warnings)" if that name is already `taken`.
    """
    import numpy as np

    if not table.touched:
        return {}
    kinds, rows = np.unique(np.array(list(table.touched.values())), axis=1, return_inverse=True)
    texts = np.array([" ".join(compress(table.touched, x)) for x in kinds.T], dtype=object)
    return {"(warnings)" if "warnings" in taken else "warnings": texts[rows.ravel()]}


def _input_warnings(
    response: "Response | GroupResponse", given: Mapping[str, Any], valid: Any
) -> Iterator[tuple[int, str]]:
    """Yield (row, warning) from checking the model's input at the extreme rows of a batch.

    Only the `valid` rows that hold a column's least or greatest value are checked. Each warning is
    given once, and not at all if the nominal model has it too.
    """
    from ..fem.audit.case_audit import audit_case, cases_to_solve
    from ..fem.structure.characteristic import values_in

    model, seen = response.model, set[str](response.warnings)
    columns = [x[valid] for x in given.values()] if len(valid) else []
    for row in sorted({int(valid[i]) for x in columns for i in (x.argmin(), x.argmax())}):
        values = {name: float(x[row]) for name, x in given.items()}
        try:
            warnings: Sequence[str] = [
                x
                for case in cases_to_solve(model, response.case)
                for x in audit_case(model, case, values_in(model, case, values))[1].warnings
            ]
        except ModelError as error:  # The batch has a result for this row, and must keep it.
            warnings = [str(error)]
        yield from ((row, text) for text in dict.fromkeys(warnings) if text not in seen)
        seen.update(warnings)
