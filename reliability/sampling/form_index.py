"""Extend FORM to a period of many load events, and give FORM's index beside a sampled one."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.notices import Concern, Notice
from ..approximation.cut_sets import cut_sets
from ..approximation.form import Approximation
from ..base.estimate import Estimate, index_of
from .lifetime import Planes, in_any, lasting_share, over_structures


def by_form(approximation: Approximation, name: str) -> dict[str, Any]:
    """Return FORM's reliability index and residual, as fields to add to a sampled `Estimate`.

    The result is empty if the fault tree is too large for FORM.
    """
    try:
        estimate = approximation.estimate(name, with_bounds=False)
    except ModelError:  # The fault tree is too large for FORM.
        return {}
    if approximation.events:
        estimate = over_events(estimate, approximation, name, approximation.events)
    return {"form_beta": estimate.beta, "residual": estimate.residual}


def over_events(one: Estimate, approximation: Approximation, name: str, events: float) -> Estimate:
    """Extend the FORM or SORM estimate `one`, for a single load event, to `events` events.

    The limit state is replaced by a plane through each design point. The interval runs from the
    probability in one event to that of fully independent events.
    """
    if one.pf is None:
        return one
    space, points, warnings = approximation.space, approximation.points(name), one.warnings
    if len(points) == 1 or (name in space.trees.series and points[0].beta < 0.0):
        lasting = lasting_share(points[0], space.per_event)
        pf = over_structures(lambda p: in_any(p, events), index_of(one.pf), lasting)
    else:
        owners, points = approximation.planes(name)
        normals, betas = np.array([x.normal for x in points]), np.array([x.beta for x in points])

        def margin(u: Values) -> Values:
            rows = betas[:, None] - normals @ u.T
            leaves = {
                leaf: rows[owners == leaf].min(axis=0, initial=np.inf)
                for leaf in space.trees.leaves[name]
            }
            return space.trees.margins(leaves)[name]

        cuts, capped = cut_sets(space.trees, name, owners, points, events)
        pf = Planes(cuts, space.per_event, events).probability(margin)
        if capped:
            text = (
                "the probability over all events cannot be trusted, since the system has too many "
                "ways to fail. Rely on its upper bound."
            )
            warnings += (Notice(text, Concern.INACCURATE),)
    bound = float(in_any(one.pf, events))
    pf = min(max(pf, one.pf), bound)
    return replace(
        one,
        pf=pf,
        pf_per_event=one.pf,
        pf_bound=bound,
        interval=(one.pf, bound),
        history=(),
        warnings=warnings,
    )
