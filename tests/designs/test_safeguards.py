"""Safeguards, variants and cautions, against known figures and cases worked by hand."""

import pytest

import reportgen
from reportgen.inputs.specs.spec import load_spec
from tests.support.specs import BOIN, ET, make_spec, write_spec

HARD = """\
  - {name: Low, toxicity: {300: 0.30, 900: 0.45, 1500: 0.55, 2100: 0.60, 2400: 0.70}}
  - {name: None, toxicity: {300: 0.50, 900: 0.60, 1500: 0.70, 2100: 0.75, 2400: 0.80}}
compare:
  - {name: blocked, design: {safeguards: {close_if_blocked: true}}}
  - {name: selection, design: {safeguards: {min_at_selection: 6}}}
  - {name: skeleton, insertion: {max_skeleton: 0.5}}
"""
# Correct MTD and too high, in per cent, from a separate implementation.
PRICES = {
    "primary": [69.8, 6.6, 59.4, 5.7, 60.2, 33.7, 65.6, 21.5, 56.3, 43.7],
    "blocked": [69.4, 6.5, 59.2, 5.7, 59.9, 33.5, 37.9, 20.9, 86.5, 13.5],
    "selection": [66.3, 6.0, 56.6, 5.2, 62.2, 31.3, 65.6, 21.5, 56.3, 43.7],
    "skeleton": [57.2, 6.6, 49.4, 5.7, 64.4, 29.5, 65.6, 21.5, 56.3, 43.7],
}


def test_the_price_of_each_safeguard(tmp_path):
    spec = tmp_path / "spec.yaml"
    spec.write_text(BOIN.read_text("utf-8").split("compare:")[0] + HARD, "utf-8")
    found = reportgen.oc(spec)
    for name, expected in PRICES.items():
        results = [result for result in found.results if result.design == name]
        figures = [100 * value for r in results for value in (r.correct_mtd, r.above_mtd)]
        assert figures == pytest.approx(expected, abs=0.051), name
    too_toxic = found.stress[0]
    assert (too_toxic.true_mtd, round(100 * too_toxic.above_mtd, 1)) == (None, 43.7)
    assert {r.design for r in found.stress} == {"primary", "No borrowing", "No insertion"}


def test_doses_that_tie_with_the_true_mtd_are_all_correct(tmp_path):
    scenarios = [{"name": "Tied", "toxicity": [0.1, 0.3, 0.3, 0.5]}]
    [result] = reportgen.oc(write_spec(tmp_path, scenarios=scenarios)).results
    assert result.true_mtds == [20, 40]
    assert result.correct_mtd == pytest.approx(sum(result.mtd_selection[1:3]))
    assert result.above_mtd == pytest.approx(result.mtd_selection[3])


def cautions(decision):
    return {(caution.kind, caution.dose): caution.message for caution in decision.cautions}


@pytest.mark.parametrize(
    ("design", "outcomes", "kind", "dose", "words"),
    [
        ({}, "1NNN 2TTN 1NNN", "toxic_next_dose", 20, "2 DLTs in 3 participants"),
        ({}, "1NN", "few_evaluable", 10, "2 evaluable participants"),
        ({"max_patients": 6}, "1NNN 2NNT", "thin_selection", 20, "only 3 participants"),
        ({"max_patients": 6}, "1TTN 1TNN", "toxic_selection", 10, "3 DLTs in 6"),
        (ET | {"max_patients": 6}, "1ETN 1NNN", "thin_selection", 10, "only 1 response"),
        (ET, "1NNN 2NNN 2NNN 3TTN", "skipped_dose", 10, "skips 20 mg"),
    ],
)
def test_a_caution(cli, tmp_path, design, outcomes, kind, dose, words):
    decision = reportgen.decide(write_spec(tmp_path, design), outcomes=outcomes)
    assert words in cautions(decision)[kind, dose]
    printed = " ".join(cli("decide", "spec.yaml", "--outcomes", outcomes).out.split())
    assert printed.count(f"Caution: {cautions(decision)[kind, dose]}") == 1


def test_an_ordinary_decision_has_no_caution(tmp_path):
    decision = reportgen.decide(write_spec(tmp_path), outcomes="1NNN 2NNT")
    assert decision.to_dict()["cautions"] == []
    # 1 - I(0.3; 2, 3), by the binomial sum.
    assert decision.doses[1].chance_above_target == pytest.approx(0.7**4 + 4 * 0.3 * 0.7**3)


def test_the_cautions_of_a_toxic_forecast(tmp_path):
    data = tmp_path / "data.csv"
    rows = "cohort,dose,patients,dlts\n1,300,3,0\n2,900,3,0\n3,1500,3,0\n4,2400,3,3\n"
    data.write_text(rows)
    assert "0.719" in cautions(reportgen.decide(BOIN, data))["high_skeleton", 2100]
    data.write_text(rows + "5,2100,3,0\n")
    found = cautions(reportgen.decide(BOIN, data))
    assert ("no_dlt_deescalation", 2100) in found
    assert found["borrowing_changed_move", 2100].endswith("would say to escalate.")


def test_inserting_far_above_the_doses_tried_skips_one(tmp_path):
    spec = write_spec(tmp_path, insertion={})
    assert ("skipped_dose", 60) in cautions(reportgen.decide(spec, outcomes="1NNN", insert=60))


def test_a_dlt_in_a_participant_who_is_not_evaluable(tmp_path):
    data = tmp_path / "data.csv"
    rows = [f"{n},1,10,{dlt},{ok}" for n, (dlt, ok) in enumerate(["NY", "NY", "NY", "YN"], 1)]
    data.write_text("\n".join(["patient,cohort,dose,dlt,evaluable", *rows]))
    plain = reportgen.decide(write_spec(tmp_path), data)
    assert plain.action == "escalate"
    assert "would be to stay at 10 mg" in cautions(plain)["uncounted_dlt", 10]
    counted = reportgen.decide(
        write_spec(tmp_path, {"safeguards": {"count_every_dlt": True}}), data
    )
    assert (counted.action, counted.doses[0].patients, counted.cautions) == ("stay", 4, [])


@pytest.mark.parametrize(
    ("design", "guard", "outcomes", "without", "with_it", "words"),
    [
        ({}, {"min_to_escalate": 3}, "1NN", [20], [10], "until the current dose has 3"),
        ({}, {"close_if_blocked": True}, "1TTN", [10], [], "closes the dose"),
        (ET, {"compare_safely": True}, "1ENN 2BBN 1TNN", [20], [10], "left out of the comp"),
    ],
)
def test_a_safeguard_that_changes_the_dose_says_so(
    tmp_path, design, guard, outcomes, without, with_it, words
):
    assert reportgen.decide(write_spec(tmp_path, design), outcomes=outcomes).next_doses == without
    found = reportgen.decide(
        write_spec(tmp_path, design | {"safeguards": guard}), outcomes=outcomes
    )
    assert found.next_doses == with_it
    assert words in found.reason


def test_a_tie_with_a_full_dose_is_in_the_headline(tmp_path):
    spec = write_spec(tmp_path, ET | {"max_per_dose": 6}, levels=(10, 20))
    found = reportgen.decide(spec, outcomes="1ENN 1ENN 2ETN")
    assert (found.next_doses, found.stopping_doses) == ([20], [10])
    assert "tie, and the safety review committee is to choose" in found.summary[0]


def test_grade_2_events_end_titration(tmp_path):
    spec, data = write_spec(tmp_path, {"titration": {"grade2_events": 2}}), tmp_path / "data.csv"
    for second, expected in (("N", ([40], [1])), ("Y", ([20], [2]))):
        data.write_text(f"patient,cohort,dose,dlt,grade2\n1,1,10,N,Y\n2,2,20,N,{second}\n")
        found = reportgen.decide(spec, data)
        assert (found.next_doses, found.cohort_sizes) == expected


def test_a_dose_that_the_committee_added_counts_from_its_cohort_on(tmp_path):
    doses = {"levels": [10, 20, 40], "unit": "mg", "added": [{"dose": 15, "after_cohort": 2}]}
    spec, data = write_spec(tmp_path, doses=doses), tmp_path / "data.csv"
    data.write_text("cohort,dose,patients,dlts\n1,10,3,0\n2,20,3,2\n")
    found = reportgen.decide(spec, data)
    assert (found.next_doses, found.departures, found.borrowing) == ([15], [], None)


@pytest.mark.parametrize(
    ("design", "words"),
    [
        ({"cutoffs": {3: {"escalate": 1, "deescalate": 1}}}, "cutoffs"),
        ({"cutoffs": {6: {"deescalate": 4, "eliminate": 3}}}, "cutoffs"),
        ({"type": "i3+3", "interval": [0.35, 0.4]}, "interval"),
        ({"type": "mtpi2x"}, "type"),
        ({"safeguards": {"compare_safely": True}}, "compare_safely"),
    ],
)
def test_a_variant_that_cannot_hold_is_refused(design, words):
    with pytest.raises(reportgen.InputError, match=words) as refused:
        make_spec(design)
    assert 'mean "mtpi"' not in str(refused.value)


def test_the_starter_has_the_two_free_safeguards():
    settings = load_spec(BOIN.with_name("starter.yaml")).design.settings
    assert (settings.min_to_escalate, settings.count_every_dlt) == (3, True)
