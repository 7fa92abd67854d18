"""Derivatives by central finite differences."""

from typing import Any

import numpy as np


def central_differences(values: Any, steps: Any) -> Any:
    """Return the derivatives with respect to n variables, shape (..., n), by central differences.

    The last axis of `values` holds 2n + 1 function values: at the centre, at a step forwards in
    each variable, and at a step backwards in each. `steps` holds the step sizes. Where one side is
    NaN, because it could not be evaluated, the one-sided difference of the other is used.
    """
    middle = (values.shape[-1] + 1) // 2
    centre, ahead, behind = values[..., :1], values[..., 1:middle], values[..., middle:]
    ahead, behind = (ahead - centre) / steps, (centre - behind) / steps
    return np.where(
        np.isnan(ahead), behind, np.where(np.isnan(behind), ahead, 0.5 * (ahead + behind))
    )
