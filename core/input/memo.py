"""A cache for set-up work that many load cases share, which also replays its warnings."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar

from ..notices import Notice
from .audit import Audit

Item = TypeVar("Item")
MOST_KEPT = 16


class Memo:
    """A small cache of model set-up results that load cases share, with the warnings each gave.

    The results hold plain numbers, not values that vary by sample. `parameters` names the model
    parameters that they depend on, whose values callers must put in their cache keys.
    """

    def __init__(self, parameters: Collection[str] = ()) -> None:
        self.parameters = tuple(parameters)
        self._kept: dict[Any, tuple[Any, list[Notice], list[str]]] = {}

    def once(self, key: Any, audit: Audit, make: Callable[[], Item]) -> Item:
        """Return the result cached under `key`, or else call `make` and cache what it returns.

        A cached result adds its warnings and applied defaults to `audit` again. Nothing is cached
        while the audit has errors.
        """
        if (known := self._kept.get(key)) is not None:
            audit.warnings += known[1]
            audit.defaults += known[2]
            found: Item = known[0]
            return found
        warnings, defaults = len(audit.warnings), len(audit.defaults)
        found = make()
        if len(self._kept) >= MOST_KEPT:
            self._kept.clear()
        if not audit.errors:
            self._kept[key] = found, audit.warnings[warnings:], audit.defaults[defaults:]
        return found
