import numpy as np
import pytest
from builders import changed, example, in_one_step
from faults import fault
from probes import Assembled
from scipy.sparse.linalg import spsolve

from jettyfem.solvers.linear.ordering import minimum_degree

SKEW = {"cases.taut.loads.0.force": [150.0, 2500.0, 0.0]}
OFFSET = {
    "nodes.arm": [1.5, -0.5, 7.0],
    "links.cap": {"master": "head", "nodes": ["arm"]},
    "cases.push.loads.0": {"node": "arm", "force": [300, 500, -800]},
}
MODELS = {
    "sand": lambda: (changed("dolphin", {"cases.push.loads.0.force": [500, 600, 0]}), "push"),
    "matlock": lambda: (example("soft_clay"), "push"),
    "frame": lambda: (changed("trestle", SKEW), "taut"),
    "second order": lambda: (changed("trestle", SKEW | {"cases.taut.second_order": True}), "taut"),
    "wall": lambda: (in_one_step("sheet_pile_wall"), None),
    "link": lambda: (changed("dolphin", OFFSET), "push"),
    "link in second order": lambda: (fault("link_second_order"), None),
    "fender on its way down": lambda: (fault("fender_trough"), None),
    "shaft springs": lambda: (fault("open_tube"), None),
}


@pytest.mark.parametrize("name", MODELS)
def test_tangent_is_the_derivative_of_the_forces(name):
    assert Assembled(*MODELS[name]()).tangent_error() < 1e-7


@pytest.mark.parametrize("name", MODELS)
def test_factorisation_agrees_with_scipy(name):
    state = Assembled(*MODELS[name]())
    load = np.random.default_rng(1).normal(size=state.size)
    wanted = spsolve(state.tangent(state.solution), load)
    np.testing.assert_allclose(
        state.solve(state.solution, load), wanted, atol=1e-9 * abs(wanted).max()
    )


def test_minimum_degree_takes_the_leaves_of_a_star_first():
    assert 0 in minimum_degree(6, [(0, leaf) for leaf in range(1, 6)])[-2:]
