import numpy as np
import pytest
from builders import example, frame, tables_of
from pytest import approx
from staged_models import NODES

import jettyfem as jf


def test_a_row_is_the_same_as_writing_it_out():
    tables = tables_of("berthing_beam")
    pile = tables.pop("piles")["P2"] | {
        "head": "N{i}",
        "toe": "where({i == 1} + {i == 12}, -46.1, -44.6)",
    }
    del tables["nodes"]
    tables["beams"]["fender"]["nodes"] = ["N{1..12}"]
    tables["outputs"]["M_piles"]["members"] = ["P{1..12}"]
    rows = [{"count": 12, "nodes": {"N{i}": ["25 * {i - 1}", 0, 3]}, "piles": {"P{i}": pile}}]
    assert jf.Model(**tables, rows=rows).solve().outputs == example("berthing_beam").solve().outputs


def test_a_grid_shares_its_load_evenly():
    model = example("pile_deck")
    assert len(model.piles) == 332
    result = model.solve()
    assert result.statics["loads"]["fy"] == approx(332 * 40)
    assert result.statics["error"] < 1e-8


def rods():
    tie = {"node": "A", "anchor": [0, -9, 0], "stiffness": "k[{i}]", "gap": "gap[{i}]"}
    return jf.Model(
        parameters={
            "gap": {"distribution": "normal", "mean": 0.01, "std": 0.002, "size": 3},
            "k": [100, 200, 300],
        },
        nodes={"A": [0, 0, 0]},
        supports={"A": ["ux", "uz"]},
        rows=[
            {
                "count": 3,
                "ties": {"T{i}": tie},
                "cases": {"c": {"loads": [{"node": "A", "force": [0, 10, 0]}]}},
            }
        ],
        outputs={"u": {"quantity": "uy", "node": "A"}},
    )


def test_each_rod_has_its_own_gap():
    samples = rods().sample(50, seed=1)
    assert samples["gap"].shape == (50, 3)
    assert rods().response().batch(samples)["u"] == approx(
        (30 + samples["gap"] @ [100, 200, 300]) / 600
    )
    assert rods().response()({"gap[3]": 0.02})["u"] == approx(39 / 600)
    assert rods().response().gradient({"gap": [0.01] * 3})["u"]["gap"] == approx(
        np.array([1, 2, 3]) / 6
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"nodes": {}}, "give `count`"),
        ({"count": [9999, 9999]}, "over 100000 copies"),
        ({"count": 2, "nodes": {"N": ["{i}", 0, 0]}}, "defined twice"),
        ({"count": 2, "node": {}}, "Did you mean 'nodes'"),
        ({"count": 2, "nodes": {"N{j}": [0, 0, 0]}}, "'j' is not defined"),
        ({"count": 2, "beams": {"B": {"nodes": ["N{1..99999999}"]}}}, "Shorten the range"),
    ],
)
def test_a_bad_row_is_refused(row, cause):
    with pytest.raises(jf.ModelError, match=cause):
        jf.Model(rows=[row])


def test_rows_and_ranges_add_up_what_a_case_is_without():
    spring = {"node": "Z", "direction": "uy", "stiffness": "k[{i}]"}
    own = {"without": ["S{i}"], "parameters": {"k[{i}]": "{i}"}}
    row = {"count": 3, "springs": {"S{i}": spring}, "cases": {"c": own}}
    model = frame(NODES, {"A": "fixed"}, rows=[row], parameters={"k": [1.0] * 3})
    assert model.cases["c"].without == ("S1", "S2", "S3")
    assert list(model.cases["c"].parameters) == ["k[1]", "k[2]", "k[3]"]
    assert model.replace(cases={"c": {"without": ["S{1..2}"]}}).solve().springs.keys() == {"S3"}
