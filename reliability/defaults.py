"""The default method and sampling options of a reliability run."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..core.errors import ModelError, unknown
from .base.options import Options
from .sampling.sampler import DEFAULT_SAMPLES, UNTIL_TARGET
from .sampling.tally import DEFAULT_COV

APPROXIMATIONS = ("form", "sorm")
DEFAULT_METHOD, DEFAULT_SEED = "importance", 0


def with_defaults(
    method: str | None, options: Options, stored: Mapping[str, Any]
) -> tuple[str, Options]:
    """Return (method, options) with defaults filled in for whatever the caller has not set.

    They come from `stored`, the header of a run being resumed, unless that is empty. Otherwise the
    default is importance sampling with a fixed seed, until the coefficient of variation is 5 % or
    the caller's own stopping rule is met.
    """
    if method is not None and method not in (known := (*APPROXIMATIONS, *DEFAULT_SAMPLES)):
        raise ModelError(unknown(f"there is no method {method!r}.", str(method), known))
    if method in APPROXIMATIONS:
        return str(method), options
    is_open = options.samples is None and options.target_cov is None
    seed = stored.get("seed", DEFAULT_SEED if method is None else None)
    options = replace(options, seed=seed if options.seed is None else options.seed)
    if is_open and (stored.get("default_precision") if stored else method is None):
        options = replace(options, target_cov=DEFAULT_COV, default_precision=True)
    elif stored:
        target = stored.get("target_cov") if is_open else options.target_cov
        # Earlier releases stored the count that a `target_cov` allows, and not the target itself.
        samples = None if stored.get("samples") == UNTIL_TARGET else stored.get("samples")
        options = replace(options, samples=options.samples or samples, target_cov=target)
    return method or stored.get("method", DEFAULT_METHOD), options
