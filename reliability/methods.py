"""Dispatch a reliability run without evidence to FORM, SORM or a sampling method."""

from collections.abc import Sequence

from ..core.notices import Concern, Notice
from .approximation.form import Approximation
from .base.options import Options
from .base.space import Space
from .base.summary import Reliability
from .defaults import APPROXIMATIONS
from .sampling.form_index import over_events
from .sampling.sampler import Sampler


def analyse(
    space: Space, method: str, names: Sequence[str], events: float | None, options: Options
) -> Reliability:
    """Estimate the failure probabilities of the limit states and systems in `names` by `method`.

    `events` is the number of load events in the period, or None for one. Evidence is not used.
    """
    if method not in APPROXIMATIONS:
        return Sampler(space, method, names, events, options).run()
    approximation, found = Approximation(space, method, events), {}
    for done, name in enumerate(names, 1):
        estimate = approximation.estimate(name)
        if events:
            estimate = over_events(estimate, approximation, name, events)
        if unused := options.for_sampling:
            text = (
                f"the method {method} draws no samples, so it has no use for {', '.join(unused)}. "
                "Choose mc, sobol, importance or subset, or leave that out."
            )
            estimate = estimate._warned(Notice(text, Concern.NO_EFFECT))
        found[name] = estimate
        if options.progress:
            options.progress(done / len(names))
    return Reliability(method=method, seed=None, events=events, limit_states=found)
