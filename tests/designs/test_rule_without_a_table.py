"""A rule that has no table needs only `recommend`, and the memo gives that rule's own reason."""

import numpy as np
import pytest

import reportgen
from designs.numerics.arrays import highest
from designs.rules import RULES
from designs.rules.base import Move, Recommendation, Rule
from reportgen.resources import TEMPLATES
from tests.support.specs import write_spec


class PooledRate(Rule):
    """Up while the whole trial's DLT rate is below the target, and otherwise down."""

    def recommend(self, position, priors):
        states = position.states
        is_low = states.by_dose.dlts.sum(axis=0) < self.settings.target_toxicity * states.treated
        limit = np.where(is_low, states.current + 1, np.maximum(states.current - 1, 0))
        dose = highest(position.is_open & (states.dose_axis <= limit))
        move = np.select(
            [dose > states.current, dose < states.current], [Move.UP, Move.DOWN], Move.STAY
        )
        return Recommendation(move, dose[None], {"pooled_rate": True}, {"low": is_low})


WHY = """
{% macro why(doses) %}
The whole trial's rate is {{ grounds.choice or "high" }} ({{ grounds.basis }}), which gives {{ doses | doses }}.
{% endmacro %}
"""


@pytest.fixture
def spec(tmp_path, monkeypatch):
    monkeypatch.setitem(RULES, "boin", PooledRate)
    (tmp_path / "text/designs").mkdir(parents=True)
    fragment = (TEMPLATES / "designs/boin.md.j2").read_text("utf-8") + WHY
    (tmp_path / "text/designs/boin.md.j2").write_text(fragment, "utf-8")
    scenarios = [{"name": "S", "toxicity": [0, 0.5, 1]}]
    more = {"documents": {"templates": "text"}, "scenarios": scenarios}
    return write_spec(tmp_path, {"max_patients": 9}, (10, 20, 40), **more)


def test_the_memo_words_its_reason_and_not_a_tables(spec):
    found = reportgen.decide(spec, outcomes="1NNN 2NTN")  # BOIN's table would stay at 1 in 3
    assert (found.action, found.next_doses) == ("escalate", [40])
    assert found.reason == (
        "At 20 mg, 1 of 3 evaluable participants had a DLT. "
        "The whole trial's rate is low (pooled_rate), which gives 40 mg."
    )


def test_it_is_evaluated_exactly(spec):
    # The third cohort gets 40 mg after 0 or 1 DLT in 3 at 20 mg, which has a chance of one half.
    [found] = reportgen.oc(spec).results
    assert (found.method, found.patients) == ("exact", pytest.approx([4.5, 3, 1.5]))
