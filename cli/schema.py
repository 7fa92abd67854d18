"""The command `jettyfem schema`, which prints the JSON Schema of the model file."""

from typing import Any

from .terminal import show_json


def file_schema() -> dict[str, Any]:
    """Return the JSON Schema of a model file.

    It extends the schema of the model's tables with the shorthands that are expanded on reading:
    `rows`, `mesh`, ranges of nodes, and file names for layers, curves and CPTs.
    """
    from ..fem.input.mesh_file import Mesh
    from ..fem.input.row_expansion import REPEATABLE
    from ..fem.input.tables import Tables

    whole = Tables.model_json_schema()
    row = {"count": {"type": ["integer", "array"]}, "skip": {"type": "string"}} | {
        key: whole["properties"][key] for key in REPEATABLE
    }
    whole["properties"] |= {
        "rows": {
            "type": "array",
            "items": {"properties": row, "required": ["count"], "additionalProperties": False},
        },
        "mesh": Mesh.model_json_schema(),
    }
    del whole["$defs"]["Beam"]["properties"]["nodes"]["minItems"]  # A range names many nodes.
    for table, key in (("Soil", "layers"), ("PyTable", "curves")):
        keys = whole["$defs"][table]["properties"]
        keys[key] = {
            "anyOf": [keys[key], {"type": "string", "description": "A CSV or .xlsx file."}]
        }
    soil, cpt = whole["$defs"]["Soil"]["properties"], whole["$defs"]["Cpt"]
    cpt["properties"]["file"] = {"type": "string", "description": "The file of a sounding."}
    cpt["properties"]["water_depth"] = {
        "type": "number",
        "minimum": 0,
        "description": "The depth of the bed, if the file's depths count from the water level.",
    }
    cpt["oneOf"] = [{"required": cpt.pop("required")}, {"required": ["file"]}]
    soil["cpt"]["anyOf"].append(cpt["properties"]["file"])
    return whole | {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "jettyfem model",
    }


def schema() -> None:
    """Print the JSON Schema of the model file, for completion in editors."""
    show_json(file_schema())
