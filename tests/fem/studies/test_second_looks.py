"""A narrow pass and the places between a moving load's steps get a second look."""

import numpy as np
import pytest
from builders import IZ, E, frame
from faults import fault

from jettyfem.core.statuses import NOT_CONVERGED
from jettyfem.fem.analysis.attempts import Attempt
from jettyfem.fem.studies.worst_places import TRAVEL, with_worst_places
from jettyfem.solvers.samples.columns import STATUS


def stall(monkeypatch, rows):
    """Let the samples that `rows` picks end without convergence."""
    solve = Attempt.solve

    def stalling(attempt, given, count):
        results = solve(attempt, given, count)
        results[rows(attempt, given), STATUS] = NOT_CONVERGED
        return results

    monkeypatch.setattr(Attempt, "solve", stalling)


def column(limit):
    """At 4 % of Euler's load, the moment is 50 kNm in first order and 51.7 kNm in second."""
    load = {"node": "B", "force": [0, 10.0, -0.04 * np.pi**2 * E * IZ / 10.0**2]}
    return frame(
        {"A": [0, 0, 0], "B": [0, 0, 5.0]},
        {"A": "fixed"},
        [load],
        shear=False,
        outputs={"M": {"quantity": "moment", "members": ["B"]}},
        limit_states={"strength": f"{limit} - M"},
    )


@pytest.mark.parametrize(("limit", "verdict"), [(51.0, "not shown"), (52.5, "met")])
def test_a_narrow_pass_has_to_hold_in_second_order(limit, verdict):
    assert column(limit).summary().verdict == verdict


def test_a_narrow_pass_is_not_shown_if_the_second_look_has_no_answer(monkeypatch):
    stall(monkeypatch, lambda attempt, _: attempt.model._second_order)
    assert column(52.5).summary().verdict == "not shown"


def test_a_place_between_the_steps_that_does_not_converge_becomes_a_case(monkeypatch):
    model = fault("wheel_steps")
    usual = with_worst_places(model, list(model.cases), {})[1]
    stall(monkeypatch, lambda _, given: (given[TRAVEL] > 0.1) & (given[TRAVEL] < 0.2))
    (added,) = set(with_worst_places(model, list(model.cases), {})[1]) - set(usual)
    assert 0.3 < float(added.split()[-2]) < 0.6
