"""Tables by hand. The comparisons with outside references are in tests/test_qualification.py."""

import numpy as np
import pytest

from designs.characteristics import exact
from designs.characteristics.walk import Origin
from designs.decisions.tables import ordinary_table, surprises
from designs.rules.base import Move
from tests.support.specs import ET, make_design


def with_prior(skeleton, ess, design=None, **more):
    prior = {"toxicity": [skeleton], "ess": ess} | more
    return make_design((design or {}) | {"prior": prior}, levels=[1])


def test_one_dlt_in_five_does_not_escalate_at_target_025():
    design = make_design({"target_toxicity": 0.25})
    assert design.table.boundaries.escalation == pytest.approx(0.1968, abs=5e-5)
    assert ordinary_table(design, [5])[0].move[1, 0] == Move.STAY


def test_a_rate_equal_to_a_boundary_meets_it():
    [cells] = ordinary_table(make_design(ET | {"boundaries": [0.15, 0.35, 0.4]}), [20])
    assert (cells.escalate, cells.deescalate, cells.effective) == (3, 7, 9)


def test_a_dose_closes_only_from_three_participants():
    assert [cells.eliminate for cells in ordinary_table(make_design(), [1, 2, 3])] == [
        None,
        None,
        3,
    ]


def test_futility_by_hand():
    # Pr(q < 0.5) after 0 of n is 1 - 0.5^(n + 1), which first exceeds 0.99 at n = 6.
    assert [cells.futility for cells in ordinary_table(make_design(ET), [5, 6])] == [None, 0]


def test_a_high_skeleton_deescalates_with_no_dlt_and_says_so():
    design = with_prior(0.8, 12)
    table = ordinary_table(design, [3], 1)
    assert (table[0].escalate, table[0].deescalate) == (None, 0)
    assert surprises(design, table) == {"down_without_dlt": [3], "never_up": [3]}


def test_a_low_skeleton_escalates_above_the_target_but_never_when_all_had_a_dlt():
    design = with_prior(0.01, 30)
    table = ordinary_table(design, [1, 2, 3], 1)
    assert [cells.deescalate for cells in table] == [1, 2, 3]
    assert surprises(design, table) == {"up_above_target": [2, 3]}


@pytest.mark.parametrize("form", ["marginal", "joint"])
def test_an_endpoint_with_no_ess_keeps_its_ordinary_cutoffs(form):
    design, sizes = ET | {"informative_boundaries": form}, range(3, 19)
    ordinary = ordinary_table(make_design(design), sizes)
    by_efficacy = ordinary_table(
        with_prior(0.5, 0, design, efficacy=[0.8], efficacy_ess=6), sizes, 1
    )
    by_toxicity = ordinary_table(
        with_prior(0.1, 6, design, efficacy=[0.8], efficacy_ess=0), sizes, 1
    )
    assert [c.deescalate for c in by_efficacy] == [c.deescalate for c in ordinary]
    assert [c.effective for c in by_efficacy] != [c.effective for c in ordinary]
    assert [c.effective for c in by_toxicity] == [c.effective for c in ordinary]
    assert [c.deescalate for c in by_toxicity] != [c.deescalate for c in ordinary]


@pytest.mark.parametrize(
    ("doses", "design", "states"),
    [(5, {"max_patients": 30}, 15_309), (6, {"max_patients": 36, "stop_at": 12}, 54_879)],
)
def test_equal_states_merge(doses, design, states):
    design = make_design(design, levels=np.arange(1, doses + 1).tolist())
    assert exact.enumerate_trials(design, Origin.start_of(design)).states == states
