"""Collect the soil laws of a package from their files, so that a model file can name them."""

from collections.abc import Iterable
from importlib import import_module
from typing import Annotated, Any, Union

from pydantic import Field

from ...core.input.schema import Table


def laws_in(package: str, files: Iterable[str]) -> dict[str, type[Table]]:
    """Import the modules `files` of a package, and return their soil laws by model name.

    A law is a `Table` class whose `model` field has a default, and that default is its name.
    """
    laws: dict[str, type[Table]] = {}
    for module in (import_module(f"{package}.{name}") for name in files):
        for law in vars(module).values():
            own = isinstance(law, type) and law.__module__ == module.__name__
            if own and issubclass(law, Table) and "model" in law.model_fields:
                field = law.model_fields["model"]
                if not field.is_required() and laws.setdefault(field.default, law) is not law:
                    raise TypeError(
                        f"{module.__name__}: the model {field.default!r} exists already."
                    )
    return laws


def any_of(laws: Iterable[type[Table]]) -> Any:
    """Return the pydantic type of a union of soil laws, in which the key `model` picks the law."""
    return Annotated[Union[tuple(laws)], Field(discriminator="model")]  # noqa: UP007
