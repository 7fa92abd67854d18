"""The compiled entry point that Python calls to solve a case with no load history.

Solves and gradients share this one entry, so that a gradient needs no compiling of its own.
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
    """Fill a row of `results` for each row of `samples`, and return the number of points plotted.

    Each is solved in full by `solve_samples`. If `nearby.wanted`, they are instead perturbations of
    the sample just solved, and `solve_shifted` solves them to first order for a gradient.
    """
    if nearby.wanted:
        solve_shifted(system, workspace, nearby.spare, nearby.force, samples, results)
        return 0
    return solve_samples(system, workspace, warm_start, samples, results, plot)
