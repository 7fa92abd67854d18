"""Where Python calls the kernels for a case with no history.

It is one entry, so that a gradient needs no compiling of its own.
"""

from ...core.aliases import Values
from ...core.simd.jit import entry
from ..system import System
from ..workspace import Workspace
from .batch import solve_samples
from .from_rest import Plot
from .gradient import Nearby, solve_shifted
from .warm_start import WarmStart


@entry
def solve_rows(
    system: System,
    workspace: Workspace,
    warm_start: WarmStart,
    samples: Values,
    results: Values,
    plot: Plot,
    nearby: Nearby,
) -> int:
    """As `solve_samples`; or as `solve_shifted`, if the samples are `nearby`."""
    if nearby.wanted:
        solve_shifted(system, workspace, nearby.spare, nearby.force, samples, results)
        return 0
    return solve_samples(system, workspace, warm_start, samples, results, plot)
