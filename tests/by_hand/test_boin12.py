"""BOIN12 at a DLT limit of 0.35 and a least response rate of 0.25.

Its boundaries are 0.276 and 0.419. A response scores 0.6 and no DLT 0.4, and a dose's desirability
is Pr(score > 0.705): 0.295 if untried, and of 3 with no DLT, 0.108, 0.264 and 0.493 for 0, 1 and 2
responses.
"""

import pytest
from scipy import stats

from designs.decisions.tables import rank_table
from reportgen.results.decision import decision_of
from tests.support.histories import after, next_of, why
from tests.support.specs import make_design

BOIN12 = {"type": "boin12", "target_toxicity": 0.35, "target_efficacy": 0.25, "max_patients": 60}
DESIGN = make_design(BOIN12)
FUTILE = "N" * 8  # Pr(rate < 0.25) = 1 - 0.75^9 = 0.925, and 0.8999 with one fewer


def test_desirability():
    rows = {(r["n"], r["dlts"], r["responses"]): r["desirability"] for r in rank_table(DESIGN)}
    assert rows[0, 0, 0] == pytest.approx(0.295)
    assert rows[6, 1, 2] == pytest.approx(stats.beta(1 + 3.2, 1 + 2.8).sf(0.705))
    # With scores of 30 and 70, the least acceptable mean is 37, and the benchmark 0.685.
    stated = make_design(BOIN12 | {"utility": {"neither": 30, "both": 70}})
    assert rank_table(stated)[0]["desirability"] == pytest.approx(0.315)


@pytest.mark.parametrize(
    ("history", "expected", "choice"),
    [
        ("10:ENN", "20", "most_desirable"),
        ("10:EEN", "10", "most_desirable"),
        ("10:EEN 20:NNN", "10", "most_desirable"),
        ("20:EEN 10:EEN", "20", "most_desirable"),  # a tie goes up
        ("10:EEN 40:NNN", "80", "most_desirable"),
        ("10:EEE 20:BBE", "10", None),
        ("10:NNN 20:NNN 40:BBE", "20", None),
        ("10:BBE", "10", None),
        ("10:TTT", "stop: toxicity", None),
        # Between the boundaries, the higher dose is compared only up to 5 participants.
        ("10:NNN 20:TTNNN", "40", "most_desirable"),
        ("10:NNN 20:TTNNNN", "10", "most_desirable"),
        ("10:NNN 20:TNNNNN", "40", "most_desirable"),
        ("10:EEEEEEEE", "10", "most_desirable"),
        ("10:EEEEEEEEE", "20", "explored"),
        ("10:BBBEEEEEE", "20", "explored"),
        ("10:NNN 20:BBBBEEEEE", "10", None),
        ("20:N 10:EEEEEEEEE", "10", "most_desirable"),
        ("80:EEEEEEEEE", "80", "most_desirable"),
        ("20:TTT 10:EEEEEEEEE", "10", "most_desirable"),
        ("10:EEE 20:" + FUTILE + "N", "10", "most_desirable"),
        (f"10:{FUTILE} 20:BBE", "stop: no_dose", None),
        (f"10:NNN 20:{FUTILE} 40:BBE", "10", None),
        (f"20:TTT 10:{FUTILE}", "stop: no_dose", None),
        ("10:TTTTNNNN", "stop: no_dose", None),
    ],
)
def test_the_next_dose(history, expected, choice):
    assert (next_of(DESIGN, history), why(DESIGN, history).choice) == (expected, choice)
    assert why(DESIGN, history).basis in ("table", "closed")


def test_a_candidate_is_no_neighbour_until_it_is_inserted():
    design = make_design(BOIN12, insertion={"borrowing": "none"})
    assert next_of(design, "10:ENN") == "20"
    assert next_of(design, "10:EEE 20:NNN") == "10"


@pytest.mark.parametrize(
    ("history", "mtd", "obd"),
    [
        ("10:ENN 20:EET", 20, 20),
        ("10:EEN 20:EET", 20, 10),
        ("10:NNN 20:NNT 40:BBE", 20, 10),
        # 20 mg has closed. It is the closest, at (1 + 0) / 2, once pooled with 40 mg.
        ("10:ENN 20:TTT 40:NNN 10:NNN", 10, 10),
        (f"10:{FUTILE} 20:BBE", 20, None),  # the rules find no next dose
    ],
)
def test_the_selection(history, mtd, obd):
    found = decision_of(after(DESIGN, history))
    assert (found.mtd, found.obd) == (mtd, obd)


def test_closed_doses_take_part_in_the_estimates():
    doses = decision_of(after(DESIGN, "10:E 20:TTT 40:NNN")).doses
    assert [dose.toxicity_estimate for dose in doses] == [0, 0.5, 0.5, None]
    assert doses[0].utility == pytest.approx(100 * (1 + 1) / (2 + 1))
