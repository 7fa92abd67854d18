"""The options of a reliability run: sample count, seed, precision, threads and storage."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from os import PathLike

import numpy as np

from ...core.errors import ModelError

FOR_SAMPLING = ("samples", "seed", "target_cov", "store", "solve_again", "scheduler")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The settings of a sampling run. FORM and SORM use only `workers` and `progress`.

    Sampling stops at `samples`, or sooner once the coefficient of variation of the failure
    probability is down to `target_cov`. `store` is a folder in which the run is saved and resumed,
    and `solve_again` recomputes what an earlier release stored there. `scheduler` is the address of
    a Dask scheduler. `progress` is called with the fraction that is done.
    """

    samples: int | None = None
    seed: int | None = None
    target_cov: float | None = None
    workers: int | None = None
    store: str | PathLike[str] | None = None
    solve_again: bool = False
    scheduler: str | None = None
    progress: Callable[[float], None] | None = None
    default_precision: bool = False
    """Whether `target_cov` was set by default rather than by the caller.

    If so, a run that misses it still counts as converged if its index is known accurately enough.
    """
    targets: Mapping[str, float] = field(default_factory=dict)
    """The target reliability indices by limit state. With `default_precision`, a run that sees no
    failure stops as soon as it has enough samples to prove them."""

    def __post_init__(self) -> None:
        for name, least in (("samples", 1), ("seed", 0)):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, int | np.integer) and value >= least):
                raise ModelError(f"{name} = {value!r} must be a whole number, {least} or more.")
        if self.target_cov is not None and not 0.0 < self.target_cov < 1.0:
            raise ModelError(
                f"target_cov = {self.target_cov} must lie between 0 and 1, such as 0.05."
            )

    @property
    def for_sampling(self) -> list[str]:
        """The names of the options that are set and that FORM and SORM have no use for."""
        values = {name: getattr(self, name) for name in FOR_SAMPLING}
        return [name for name, x in values.items() if x is not None and x is not False]
