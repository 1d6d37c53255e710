"""Real trials, typed as in the papers' tables. Doses are 10, 20, 40 and 80 mg unless said."""

import pytest
from scipy.stats import binomtest

import reportgen
from tests.support.specs import BOIN, BOIN_ET, COHORTS, ET, EXAMPLE_OUTCOMES, ROOT, write_spec

INSERTION = {"max_patients": 24}


@pytest.fixture
def decide(tmp_path):
    def run(outcomes, design=None, insertion=None, **options):
        return reportgen.decide(
            write_spec(tmp_path, design, insertion=insertion), outcomes=outcomes, **options
        )

    return run


def kinds(decision):
    return [(departure.cohort, departure.kind) for departure in decision.departures]


def test_the_papers_example():
    found = reportgen.decide(BOIN, COHORTS).to_dict()
    expected = {
        "action": "insert",
        "next_doses": [2100],
        "closed_doses": [],
        "mtd": 1500,
        "obd": None,
    }
    assert {name: found[name] for name in expected} == expected
    toxicity = {
        "skeleton": pytest.approx(0.3312, abs=5e-5),
        "raw_ess": pytest.approx(11.39, abs=5e-3),
        "ess": 6,
        "discarded": False,
    }
    assert found["borrowing"] == {"dose": 2100, "efficacy": None, "toxicity": toxicity}
    assert found["without_insertion"]["next_doses"] == [1500]
    efficacy = reportgen.decide(BOIN_ET, outcomes=EXAMPLE_OUTCOMES).borrowing.efficacy
    assert (efficacy.skeleton, efficacy.ess) == (pytest.approx(0.2195, abs=5e-5), 6)


@pytest.mark.parametrize(
    ("outcomes", "design", "action", "doses", "closed"),
    [
        ("", {}, "stay", [10], []),
        ("1NNN", {}, "escalate", [20], []),
        ("1NNN 2NTN", {}, "stay", [20], []),
        ("1NNN 2TTN", {}, "de-escalate", [10], []),
        ("1TTN", {}, "stay", [10], []),
        ("1NNN 2TTT 1NNN", {}, "stay", [10], [20, 40, 80]),
        ("1NNN 2TTT 2NNNNNNNNN", {}, "de-escalate", [10], [20, 40, 80]),
        ("1NNN 2TTT 4NNN", {}, "de-escalate", [10], [20, 40, 80]),
        ("1TTT", {}, "stop", [], [10, 20, 40, 80]),
        ("1N 2N", {"titration": True}, "escalate", [40], []),
        ("1N 2T", {"titration": True}, "stay", [20], []),
        ("1N 2TT", {"titration": True}, "de-escalate", [10], []),
        ("1NNN 2NTN 2NTN", {"type": "3+3"}, "de-escalate", [10], [20, 40, 80]),
        ("1NNN 2TNN", ET, "escalate", [40], []),
        ("1NNN 2EEN", ET, "stay", [20], []),
        ("1ENN 2NNN 3TTN 2BEN", ET, "choose", [10, 20], []),
        ("1NNN 1NNN 2TTN", ET, "stay", [20], [10]),
    ],
)
def test_the_next_dose(decide, outcomes, design, action, doses, closed):
    found = decide(outcomes, design)
    assert (found.action, found.next_doses, found.closed_doses) == (action, doses, closed)


@pytest.mark.parametrize(
    ("outcomes", "design", "reason", "words"),
    [
        ("1TTT", {}, "toxicity", "No MTD is selected"),
        ("1NNN 2NTN", {"max_patients": 6}, "sample_size", "The MTD is 20 mg"),
        ("1NNN 2NTN 2NTN", {"stop_at": 6}, "settled", "would again be 20 mg"),
        ("1NTN 1NNN 2TTN", {"max_per_dose": 6}, "dose_full", "limit of 6"),
        ("1TTN 1TNN", ET, "no_dose", "No OBD is selected"),
    ],
)
def test_why_a_trial_stops(decide, outcomes, design, reason, words):
    found = decide(outcomes, design)
    assert (found.action, found.stop_reason) == ("stop", reason)
    assert words in " ".join(found.summary)


def test_the_last_cohort_is_cut_short(decide):
    assert decide("1NNN 2NNN", {"max_patients": 8}).cohort_sizes == [2]
    assert decide("1N 2T", {"titration": True}).cohort_sizes == [2]


def test_each_departure_is_listed_and_the_data_are_used(decide):
    found = decide("2NNN 3TTT 3NN 1NNNNNNN 2NNNNNN 2NNN", {"max_per_dose": 6})
    assert kinds(found) == [
        (1, "other_dose"),
        (3, "closed_dose"),
        (3, "cohort_size"),
        (4, "other_dose"),
        (4, "over_max_per_dose"),
        (5, "over_sample_size"),
        (6, "after_stop"),
        (6, "over_sample_size"),
    ]
    assert [dose.patients for dose in found.doses] == [7, 12, 5, 0]
    assert "Cohort 3 received 40 mg after that dose had closed; it stays closed." in found.summary


def test_a_declined_insertion_leaves_the_trial_at_the_planned_doses(decide):
    assert decide("1NNN 2TTN", insertion=INSERTION, no_insert=True).next_doses == [10]
    later = decide("1NNN 2TTN 1NNN", insertion=INSERTION)
    assert (later.next_doses, later.borrowing, kinds(later)) == (
        [20],
        None,
        [(3, "insertion_declined")],
    )
    assert decide("1NNN 2TTN 1NNN 2TNN", insertion=INSERTION).action == "insert"


def test_an_insertion_comes_before_the_sample_size_and_declining_it_stops(decide):
    found = decide("1NNN 2TTT", {"max_patients": 6}, INSERTION)
    assert (found.next_doses, found.closed_doses) == ([15], [20, 40, 80])
    assert found.without_insertion.stop_reason == "sample_size"


def test_the_committee_adds_an_unlisted_dose_with_no_trigger(decide):
    found = decide("1NNN 2NTN", insertion=INSERTION, insert="17 mg")
    assert (found.action, found.next_doses, found.borrowing.dose) == ("insert", [17], 17)
    assert found.without_insertion.next_doses == [20]
    later = decide("1NNN 2NTN 17:NNN", insertion=INSERTION)
    assert later.borrowing.toxicity == found.borrowing.toxicity
    assert kinds(later) == [(3, "inserted_without_trigger")]


def test_a_dose_outside_the_planned_range_borrows_nothing(decide):
    below = decide("1TTT 5:NNN", insertion=INSERTION)
    assert (below.next_doses, below.borrowing, below.mtd) == ([5], None, 5)
    above = decide("1NNN 2NNN 3NNN 4NNN", insertion=INSERTION, insert=120)
    assert (above.next_doses, above.borrowing) == ([120], None)
    assert "borrows no information" in " ".join(above.summary)


def test_discarding_is_judged_afresh():
    after = [
        reportgen.decide(BOIN, outcomes=f"{EXAMPLE_OUTCOMES} {more}")
        for more in ("2100:TNN", "2100:TNN 2100:NNN")
    ]
    assert [decision.borrowing.toxicity.discarded for decision in after] == [True, False]


@pytest.mark.parametrize(
    ("outcomes", "insertion", "dose", "message"),
    [
        ("1NNN 2TTT", INSERTION, 30, "above a dose that is closed"),
        ("1NNN 2TTN 15:NNN", INSERTION, 30, "second new dose"),
        ("1NNN", INSERTION, 20, "already a planned dose"),
        ("1NNN", None, 15, "no insertion section"),
        ("1" + "N" * 24, INSERTION, 15, "already has its 24"),
        ("1NNN", INSERTION, "15 g", "never converted"),
        ("", INSERTION, 15, "no data yet"),
    ],
)
def test_a_dose_that_cannot_be_added(decide, outcomes, insertion, dose, message):
    with pytest.raises(reportgen.InputError, match=message):
        decide(outcomes, insertion=insertion, insert=dose)


def test_a_cohort_with_nobody_evaluable_leaves_the_recommendation_standing(tmp_path):
    data = tmp_path / "data.csv"
    data.write_text("dose,patients,evaluable,dlts\n10,3,3,0\n20,3,3,2\n10,3,0,0\n")
    assert reportgen.decide(write_spec(tmp_path), data).next_doses == [10]
    data.write_text("dose,patients,evaluable,dlts\n10,3,3,0\n20,3,3,2\n17,3,0,0\n")
    assert reportgen.decide(write_spec(tmp_path, insertion=INSERTION), data).next_doses == [17]


def test_the_real_trial_ends_with_estimates_and_exact_intervals():
    found = reportgen.decide(ROOT / "specs/real-trial.yaml", ROOT / "specs/real-trial.csv")
    assert (found.stop_reason, found.mtd) == ("sample_size", 20)
    added, borrowed = found.doses[4], found.borrowing.toxicity
    assert added.toxicity_interval == pytest.approx(binomtest(2, 9).proportion_ci())
    assert added.toxicity_estimate == pytest.approx(
        (2.05 + borrowed.ess * borrowed.skeleton) / (9.1 + borrowed.ess)
    )
    assert found.table["patients"].tolist() == [3, 4, 5, 4, 9, 2]


def test_a_committees_dose_that_skips_untried_doses_says_so(decide):
    [caution] = decide("1NNN", insertion=INSERTION, insert=60).cautions
    assert "skips 20 and 40 mg" in caution.message
    assert not decide("1NNN", insertion=INSERTION, insert=15).cautions


def test_a_tie_with_a_full_dose_offers_only_the_dose_that_can_be_given(decide):
    found = decide("1EEEENNNNNNNN 2NNN 3TTN 2BEN", ET | {"max_patients": 30, "max_per_dose": 12})
    assert (found.action, found.next_doses, found.stopping_doses) == ("stay", [20], [10])
    assert "choosing it would end enrolment" in found.reason
