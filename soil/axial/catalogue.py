"""The list of axial laws that a layer may name."""

from typing import Any

from ..base.gathering import any_of, laws_in

FILES = (
    "api_sand",
    "api_clay",
    "given",
    "table",
    "unified",
)
"""The modules of `soil.axial` that define an axial soil law. A new law is listed here."""

AnyAxial: Any = any_of(laws_in(__package__, FILES).values())
