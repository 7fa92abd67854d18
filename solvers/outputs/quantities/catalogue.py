"""The catalogue of output quantities, and the kernels that dispatch to their readers by index."""

from collections.abc import Iterable
from importlib import import_module
from typing import Any

from ....core.simd.jit import switch
from ...system import FINAL, PEAK, WORST
from .monitors import MONITORS
from .quantity import Final, Peak, Quantity, Reader, Worst

FILES = (
    "nodes",
    "members",
    "forces",
    "berthing",
    "checks",
    "strains",
    "walls",
    "connectors",
)
"""The modules in this folder that define output quantities, each in a list `QUANTITIES`."""


def quantities_in(files: Iterable[str]) -> dict[str, Quantity]:
    """Return the output quantities that the named modules of this folder define, by name."""
    found: dict[str, Quantity] = {}
    for name in files:
        for quantity in import_module(f".{name}", __package__).QUANTITIES:
            if found.setdefault(quantity.name, quantity) is not quantity:
                raise TypeError(f"{name}.py: the quantity {quantity.name!r} exists already.")
    return found


QUANTITIES = quantities_in(FILES)
_KINDS = {Peak: PEAK, Worst: WORST, Final: FINAL}
_OWN = (x for own in QUANTITIES.values() for x in (own.reader, own.path_extremes) if x)
_EVERY = dict.fromkeys([*_OWN, *MONITORS])
_READERS: dict[type, list[Any]] = {kind: [x for x in _EVERY if type(x) is kind] for kind in _KINDS}

value_at = switch([x.value_at for x in _READERS[Peak]])
upper_bound = switch([x.upper_bound for x in _READERS[Peak]])
read_worst = switch([x.read for x in _READERS[Worst]])
read_final = switch([x.read for x in _READERS[Final]])


def codes_of(reader: Reader) -> tuple[int, int]:
    """Return the two integers by which compiled code finds the kernel that evaluates an output.

    `reader` wraps that kernel. The integers are its kind (PEAK, WORST or FINAL) and its index among
    those of that kind, for the fields `kind` and `reader` of an `OutputRow`.
    """
    return _KINDS[type(reader)], _READERS[type(reader)].index(reader)
