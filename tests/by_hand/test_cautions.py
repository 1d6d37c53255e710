"""The cautions of giving a dose next. test_next_dose.py gives BOIN's table."""

from dataclasses import replace
from itertools import compress

import numpy as np
import pytest

from designs.decisions import cautions
from designs.trial.states import FIRST_SKELETON, TOXICITY
from tests.support.histories import after
from tests.support.specs import make_design

BORROWING = make_design({"max_patients": 30}, insertion={"candidates": [19]})
PLAIN = BORROWING.with_insertion(borrowing="none")


def kinds(design, history, dose):
    conduct = after(design, history)
    flags = cautions.of_decisions(
        conduct.design, conduct.decided, np.array([conduct.design.index(dose)])
    )
    return list(compress(cautions.OF_A_DECISION, flags.ravel()))


@pytest.mark.parametrize(
    ("design", "history", "dose", "expected"),
    [
        (PLAIN, "10:NNN", 20, []),  # a candidate is not a dose to skip
        (PLAIN, "10:NNN", 40, ["skipped_dose"]),
        (PLAIN, "40:NNT", 10, ["skipped_dose"]),
        (PLAIN, "40:NNT", 20, []),
        (PLAIN, "10:NNN 20:NNT", 20, []),
        (PLAIN, "20:NNNTT 10:NNN", 20, ["toxic_next_dose"]),
        (PLAIN, "10:NTT 20:NNN", 40, ["toxic_lower_dose"]),
        (PLAIN, "10:NTT 20:NNT", 20, ["toxic_lower_dose"]),
        (PLAIN, "10:NNT 20:NNN", 40, []),
        (PLAIN, "10:NNN 20:NTT", 19, []),
        (PLAIN, "10:NNN 20:NTT 19:NNT", 10, []),
        (PLAIN, "10:NNN 20:NTT 19:NNN 10:NNN", 20, ["toxic_next_dose", "skipped_dose"]),
        (PLAIN, "10:NNN 20:TTT 40:NNN", 20, ["toxic_next_dose", "no_dlt_deescalation"]),
        (BORROWING, "10:NNN 20:TTT", 19, ["high_skeleton"]),
        (BORROWING, "10:NNNNNNNNN 20:NNNTT", 19, []),
        (
            BORROWING,
            "10:NNN 20:NNN 40:NNN 80:TTT 79:NNN",
            40,
            ["no_dlt_deescalation", "borrowing_changed_move"],
        ),
        (BORROWING, "10:NNN 20:TTT 19:NTT", 10, []),
        (BORROWING, "10:NNN 20:TTT 19:TTT 19:NNNNNNNNNNNN", 10, []),  # closed, with or without
    ],
)
def test_the_cautions_of_a_next_dose(design, history, dose, expected):
    assert kinds(design, history, dose) == expected


def test_a_skeleton_equal_to_the_high_rate_is_not_above_it():
    history = "10:NNN 20:TTT"
    skeleton = after(BORROWING, history).state.memory[TOXICITY, FIRST_SKELETON].item()
    for high, expected in ((skeleton, []), (skeleton - 1e-6, ["high_skeleton"])):
        design = replace(BORROWING, settings=replace(BORROWING.settings, high_toxicity=high))
        assert kinds(design, history, 19) == expected
