"""What a model keeps of the work that its cases share, such as meshes, engines and audits."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from .definition import Definition

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class ModelCache(Generic[K, V]):
    """One kind of value that each model keeps by key. It is declared beside the code that fills it.

    The values lie in the model, so they are freed with it.
    """

    def of(self, model: Definition) -> dict[K, V]:
        """Return the values of this kind that a model has kept so far."""
        kept: dict[K, V] = model._cache.setdefault(self, {})
        return kept

    def get(self, model: Definition, key: K, make: Callable[[], V]) -> V:
        """Return the value that a model keeps for a key, and make it on first use."""
        if key not in (kept := self.of(model)):
            kept[key] = make()
        return kept[key]
