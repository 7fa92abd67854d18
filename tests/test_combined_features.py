"""A quick part of benchmarks/combined.py."""

import numpy as np
import pytest
from combined_models import combined_model, with_history
from combined_properties import findings

import jettyfem as jf

HARD = {
    465: "a mechanism far past the peak",
    485: "stiff clay at rest",
    957: "a peak at a corner of the path",
    1183: "a path whose last tangent lies along its chord",
    1311: "friction that jams",
    1504: "friction that jams behind a gap",
    1690: "friction on a pile that is loose in its gap",
    1734: "friction that draws the structure into its fender",
}


@pytest.mark.parametrize("seed", [*range(15), *HARD])
def test_features_are_right_where_they_meet(seed):
    assert findings(seed) == {}


@pytest.mark.parametrize(
    "seed",
    [452, 465, 599],
    ids=["a peak on a corner", "unloading what has softened", "a pile that is loose"],
)
def test_a_history_under_any_load_stands_or_collapses(seed):
    tables = with_history(*combined_model(seed))
    tables["cases"]["back"] = {"after": "c"}
    table = jf.Model(**tables).response("back")._batch({"load": np.geomspace(0.05, 12.0, 32)})
    assert set(table["status"]) <= {"converged", "collapsed"}
