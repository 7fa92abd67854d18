"""Read the other files that a model names: soil layers, p-y curves, CPTs, a mesh and readings."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ...core.errors import ModelError, suggestion
from ...core.io.spreadsheets import Spreadsheet, read_sheet
from ...reliability.variables import readings_file
from ...reliability.variables.parameters import Parameters
from ...reliability.variables.tables import RandomTables
from ...soil.cpt.table import with_readings
from ...soil.lateral.catalogue import BY_NAME
from .mesh_file import Mesh, with_frame
from .row_expansion import expand_rows

_KEYS = dict.fromkeys(
    key for law in BY_NAME.values() for key in law.model_fields if key not in ("axial", "curves")
)
LAYER_COLUMNS = (*_KEYS, *(f"{key}_bottom" for key in _KEYS if key not in ("top", "model", "gap")))
TRUE_WORDS, FALSE_WORDS = ("true", "yes", "1"), ("false", "no", "0", "-", "")


def include_files(tables: Mapping[str, Any], folder: Path, warnings: list[str]) -> dict[str, Any]:
    """Return a model's raw tables with each file name replaced by the contents of that file.

    Paths are relative to `folder`. Warnings from reading are appended to `warnings`.
    """

    def read(name: Any, columns: tuple[str, ...], convert: Callable[[Spreadsheet], Any]) -> Any:
        if not isinstance(name, str):
            return name
        try:
            found = convert(sheet := read_sheet(folder / name.replace("\\", "/"), columns))
        except ModelError as error:
            raise error.within(name) from None
        warnings.extend(f"{name}: {text}" for text in sheet.warnings)
        warnings.extend(
            f"{name}: the column {x!r} holds text, and is skipped." for x in sheet.remarks
        )
        return found

    def soil(name: str, table: Any) -> Any:
        if isinstance(table, dict) and "cpt" in table:
            try:
                table = table | {"cpt": with_readings(table["cpt"], folder)}
            except ModelError as error:
                raise error.within(f"soils.{name}.cpt") from None
        if not (isinstance(table, dict) and isinstance(table.get("layers"), str | list)):
            return table
        layers = read(table["layers"], LAYER_COLUMNS, _layers)
        return table | {
            "layers": [
                x | {"curves": read(x["curves"], ("depth", "y", "p"), _curves)}
                if isinstance(x, dict) and "curves" in x
                else x
                for x in layers
            ]
        }

    whole = dict(tables)
    if isinstance(whole.get("soils"), dict):
        whole["soils"] = {name: soil(name, table) for name, table in whole["soils"].items()}
    if "mesh" in whole:
        try:
            given = whole.pop("mesh")
            if not isinstance(given, dict):
                raise ModelError("write it as a table: [mesh], with `file` and `members`.")
            whole = with_frame(whole, Mesh(**given), folder)
        except ModelError as error:
            raise error.within("mesh") from None
    if readings_file.names_a_file(whole.get("evidence")):
        whole["evidence"] = readings_file.with_readings(
            whole["evidence"], folder, *_names(expand_rows(whole)), warnings
        )
    return whole


def _names(tables: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """Return (names of the parameters, names of the outputs and limit states) from raw tables."""
    own = RandomTables(parameters=tables.get("parameters", {})).parameters
    results = (tables.get(key) for key in ("outputs", "limit_states"))
    return [*Parameters(own).names], [name for x in results if isinstance(x, dict) for name in x]


def _layers(sheet: Spreadsheet) -> list[dict[str, Any]]:
    sheet.require("top", "model", "unit_weight")
    values = sheet.numbers_or_text([x for x in sheet.columns if x not in ("model", "gap")])
    layers = []
    for row, text in enumerate(sheet.columns["model"]):
        model = text.lower().replace(" ", "_")
        if model not in BY_NAME:
            raise sheet.error("model", row, f"unknown model {text!r}. {suggestion(text, BY_NAME)}")
        layer: dict[str, Any] = {"model": model}
        gap = sheet.columns["gap"][row].lower() if "gap" in sheet.columns else ""
        if gap in TRUE_WORDS:
            layer["gap"] = True
        elif gap not in FALSE_WORDS:
            raise sheet.error("gap", row, f"{gap!r} is neither true nor false. Write one of those.")
        for column in sorted(values, key=len):
            key, value = column.removesuffix("_bottom"), values[column][row]
            if value == "" and key in BY_NAME[model].model_fields:
                raise sheet.error(
                    column, row, f"the cell is empty. Fill it, or write - to leave {column} out."
                )
            if value in ("", "-"):
                continue
            if key in layer:  # This column has the value at the bottom of the layer.
                layer[key] = [layer[key], value]
            else:
                layer[column] = value
        layers.append(layer)
    return layers


def _curves(sheet: Spreadsheet) -> list[dict[str, Any]]:
    sheet.require("depth", "y", "p")
    columns = sheet.numbers(("depth", "y", "p"))
    points: dict[float, list[tuple[float, float]]] = defaultdict(list)
    for depth, y, p in zip(*(x.tolist() for x in columns.values()), strict=True):
        points[depth].append((y, p))
    return [
        {"depth": depth, "y": [y for y, _ in x], "p": [p for _, p in x]}
        for depth, x in sorted(points.items())
    ]
