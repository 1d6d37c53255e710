"""A real CRM or BLRM trial: its reasons, cautions and record, and the pages that tell of them."""

import re

import numpy as np
import pytest

import reportgen
from designs.models import blrm_sampling
from reportgen.app.pages import page_count
from reportgen.inputs.specs.spec import load_spec
from reportgen.inputs.specs.wording import first_wording
from reportgen.problems import ReportgenError
from tests.support import plain_model_trial as plain
from tests.support.plain_posteriors import blrm_posterior
from tests.support.printed import Printed, fraction, share
from tests.support.records import Running, kinds_of, people, step_of
from tests.support.specs import ROOT, spec_dict

CRM = {"type": "crm", "crm": {"prior_mtd": 80}}
BLRM = {"type": "blrm", "target_toxicity": 0.33, "blrm": {"reference_dose": 100, "max_step": 2}}
LEVELS = (10, 20, 40, 70, 100, 140)
QUICK = {
    "documents": {"formats": "md"},
    "scenarios": [{"name": "S", "toxicity": [0.05, 0.16, 0.33, 0.5]}],
}


def blrm_trial(folder, keys=None, timed=False, **more):
    design = BLRM | {"blrm": BLRM["blrm"] | (keys or {}), "max_patients": 18}
    more = {"levels": LEVELS, "documents": {"formats": "md"}} | more
    return (Running.timed if timed else Running)(folder, design, **more)


@pytest.mark.parametrize(
    ("outcomes", "step", "words"),
    [
        ("1NNN", "escalate 20", "limited to one dose at a time"),
        ("1NNN 2NNN 3NNN 3TNN", "stay 40", "1 of the 3 in the latest cohort"),
        ("1NNN 2NNN 3TNN 3NNN", "escalate 80", "at 80 mg, which is the closest"),
        ("1TTT 1TTT", "stop toxicity", "above the limit of 90%"),
    ],
)
def test_the_crm_reads_the_latest_cohort_and_gives_its_reason(outcomes, step, words, tmp_path):
    found = Running(tmp_path, CRM).decide(outcomes)
    assert step_of(found) == step
    assert words in found.reason


def test_a_crm_cohort_that_may_be_two_draws_a_caution(tmp_path):
    found = Running(tmp_path, CRM).decide("1NNN 2NNN 3NNNTNN")
    assert (step_of(found), kinds_of(found)) == ("escalate 80", ["doubtful_cohort"])


def test_the_rest_of_a_cohort_is_judged_with_its_first_part(tmp_path):
    trial = Running.timed(tmp_path, CRM | {"max_patients": 12}, **QUICK)
    rows = people(10, 0, 1, 2) + people(20, 40, 41, 42) + people(40, 80, dlts=[85])
    found = trial.decide(rows, 90)
    assert step_of(found) == "fill 40"
    assert found.next_outcomes[0]["next_doses"] == [40]  # 1 in 3, although the last two had none
    [onward] = reportgen.oc(trial.spec, **trial.given(rows, 90)).results
    assert onward.patients[3] == 0


def test_a_blrm_gives_each_doses_chances_and_says_when_one_is_near_the_limit(tmp_path):
    found = blrm_trial(tmp_path, {"max_step": 7}).decide("1NNN")
    # By JAGS, 70 mg has a chance of 0.249 of being an overdose.
    assert [dose.over for dose in found.doses] == pytest.approx(
        [0.022, 0.051, 0.124, 0.249, 0.377, 0.504], abs=0.004
    )
    assert [dose.admissible for dose in found.doses] == [True] * 4 + [False] * 2
    assert step_of(found) == "escalate 70"
    assert {c.kind: c.dose for c in found.cautions} == {"skipped_dose": 70, "near_the_limit": 70}
    assert kinds_of(blrm_trial(tmp_path).decide("1NNN")) == []  # the step limit settles it
    stricter = blrm_trial(tmp_path, {"max_step": 7, "overdose_limit": 0.245}).decide("1NNN")
    assert (step_of(stricter), stricter.cautions[-1].dose) == ("escalate 40", 70)


def test_a_stop_that_is_near_the_limit_says_so(tmp_path):
    found = blrm_trial(tmp_path, {"overdose_limit": 0.3}).decide("1TNN")  # 0.305 by JAGS
    assert (step_of(found), kinds_of(found), found.mtd) == (
        "stop toxicity",
        ["near_the_limit"],
        None,
    )


def test_when_every_dose_is_surely_under_the_target_the_highest_is_given(tmp_path):
    trial = Running(tmp_path, {"type": "blrm", "max_patients": 400})
    found = trial.decide(" ".join(["4" + "N" * 70]))
    assert (step_of(found), found.mtd) == ("stay 80", 80)
    assert "almost surely under" in found.reason


def test_the_committee_may_overrule_a_stop_and_is_cautioned(tmp_path):
    trial = blrm_trial(tmp_path)
    given = trial.record("1TNN", give=10).decision
    assert step_of(given) == "stay 10"
    assert "against_the_model" in kinds_of(given)
    assert step_of(trial.decide("1TNN 1NNN")) == "escalate 20"


def test_a_recorded_stop_for_toxicity_selects_nothing_after_a_correction(tmp_path):
    trial = blrm_trial(tmp_path)
    trial.record("1TNN")
    found = trial.decide("1NNN")
    assert (step_of(found), found.mtd, found.closed_doses) == ("stop toxicity", None, [])
    assert "a recorded stop for toxicity stands" in " ".join(found.summary)
    assert {r.no_mtd_toxicity for r in reportgen.oc(trial.spec, outcomes="1NNN").results} == {1}


@pytest.mark.parametrize("design", [CRM, {"type": "blrm"}])
def test_a_dose_that_the_committee_closed_is_neither_given_nor_selected(design, tmp_path):
    trial = Running(tmp_path, design)
    found = trial.record("1NNN 2NNN 3NNN", close=40).decision
    assert (step_of(found), found.mtd) == ("de-escalate 20", 20)
    assert step_of(trial.decide("1NNN 2NNN 3NNN 2NNN")) == "stay 20"
    assert step_of(trial.record("1NNN 2NNN 3NNN 2NNN", close=10).decision) == "stop committee"


def test_the_model_waits_for_the_whole_cohort_even_to_stop(tmp_path):
    trial = blrm_trial(tmp_path, timed=True)
    rows = people(10, 0, 1, 2, dlts=[5])
    assert step_of(trial.decide(rows, 10)) == "wait cohort"
    assert step_of(trial.decide(rows, 40)) == "stop toxicity"
    filling = trial.decide(rows[:1], 10)
    assert step_of(filling) == "fill 10"
    assert "against_the_model" in kinds_of(filling)


def test_an_amended_prior_and_an_added_dose_go_through_the_record(tmp_path):
    trial = blrm_trial(tmp_path)
    trial.record("1NNN")
    prior = [{"weight": 0.5, "alpha": {"sd": 1}}, {"weight": 0.5, "correlation": -0.2}]
    trial.amend(
        design={"blrm": BLRM["blrm"] | {"prior": prior}},
        doses={"added": [{"dose": 30, "after_cohort": 2}]},
    )
    found = trial.record("1NNN 2NNN", give=30).decision
    assert [dose.dose for dose in found.doses if dose.admissible] == [10, 20, 30, 40]
    later = trial.decide("1NNN 2NNN 30:NNN")
    assert {change.key for change in later.meetings[1].rule_changes} == {
        "design.blrm.prior",
        "doses.added",
    }
    assert later.since_last_meeting.rules == []


def test_compared_models_go_on_from_data_at_an_inserted_dose():
    outcomes = "1NNN 2NNN 3TNN 3NNN 4TNN 4TTN 2100:NNN"
    results = reportgen.oc(ROOT / "specs/insertion-or-model.yaml", outcomes=outcomes).results
    for result in results:
        assert result.patients[result.doses.index(2100)] > 3
        assert sum(result.mtd_selection) + result.no_mtd == pytest.approx(1)


ENDED = "1NNN 2NNN 3TNN 3NNN"
BUILDS = {
    "crm": CRM | {"max_patients": 12},
    "crm that never stops": {
        "type": "crm",
        "max_patients": 12,
        "select_untried": True,
        "crm": {"model": "logistic", "skeleton": [0.01, 0.05, 0.1, 0.2], "stop_cutoff": 1},
    },
    "blrm": {
        "type": "blrm",
        "max_patients": 15,
        "blrm": {"declare": {"on_target": 0.2}, "overdose_limit": 0.3},
    },
    "blrm that takes the highest": {
        "type": "blrm",
        "max_patients": 12,
        "max_per_dose": 6,
        "blrm": {"choose": "highest"},
    },
}


@pytest.mark.parametrize("name", BUILDS)
def test_no_page_speaks_of_a_table_and_the_first_cohorts_are_the_plain_trials(name, tmp_path):
    trial = Running(tmp_path, BUILDS[name], **QUICK)
    built, design = trial.build(ENDED), load_spec(trial.spec).design
    assert built.documents == ["protocol", "sap", "appendix", "decision", "report"]
    for document in built.documents:
        text = trial.text(document)
        assert not re.search(
            "(?i)decision.table|isotonic|FDA|closed for toxicity|boundaries|the move", text
        ), document
    for document in ("protocol", "sap"):
        [(_, *rows)] = Printed(trial.text(document)).grids(r"Doses \(mg\) that would follow")
        for before, dose, *cells in rows:
            cohorts = [
                (design.levels.index(int(d)), int(n), int(t))
                for t, n, d in re.findall(r"(\d)/(\d) at (\d+)", before)
            ]
            for dlts, cell in enumerate(cells):
                then, mtd = plain.after(
                    design, [*cohorts, (design.levels.index(int(dose)), 3, dlts)]
                )
                ending = "Stop: no MTD" if mtd is None else f"End: MTD {design.levels[mtd]:g}"
                assert cell == (ending if isinstance(then, str) else f"{design.levels[then]:g}")
        assert len(rows) > 4


def test_a_blrms_memo_and_appendix_print_what_other_sums_give(tmp_path):
    trial = Running(tmp_path, BUILDS["blrm"], **QUICK)
    built, design = trial.build("1NNN 2NNN 3TNN"), load_spec(trial.spec).design
    assert built.draft
    rows = Printed(trial.text("decision")).records("Counts and the model")
    data = [(float(row["Dose (mg)"]), *fraction(row["DLTs / participants"])[::-1]) for row in rows]
    expected = blrm_posterior(design.settings.blrm, design.levels, data)
    names = ("Estimated DLT rate (%)", "Under (%)", "On target (%)", "Overdose (%)")
    for row, (mean, under, up_to_over) in zip(rows, 100 * expected, strict=True):
        assert [share(row[name]) for name in names] == pytest.approx(
            [mean, under, up_to_over - under, 100 - up_to_over], abs=0.051
        )
    [result] = built.results["results"]
    first, second, third, fourth = result["mtd_selection"]  # true rates 0.05, 0.16, 0.33 and 0.5
    assert result["by_interval"]["selection"] == pytest.approx(
        {"under": first + second, "on_target": third, "over": fourth}
    )
    [(_, cells)] = Printed(trial.text("appendix")).grids("Selection and participants")
    assert list(map(share, cells[1:4])) == pytest.approx(
        [100 * (first + second), 100 * third, 100 * fourth], abs=0.051
    )


def test_a_build_fails_if_the_sampler_finds_other_chances(tmp_path, monkeypatch):
    def from_the_prior(*_):
        alpha, log_beta = np.random.RandomState(0).normal(size=(2, 4, 1000))
        return 2 * alpha, np.exp(log_beta), 0

    monkeypatch.setattr(blrm_sampling, "_draw", from_the_prior)
    trial = Running(tmp_path, BUILDS["blrm"], **QUICK)
    with pytest.raises(ReportgenError, match="The two fits of the BLRM differ"):
        reportgen.build(trial.spec, outcomes="1NNN", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_override_that_is_older_than_the_models_does_not_print_a_table(tmp_path):
    (tmp_path / "text").mkdir()
    (tmp_path / "text/protocol.md.j2").write_bytes(
        first_wording().templates["protocol.md.j2"].content
    )
    trial = Running(tmp_path, BUILDS["crm"], documents={"formats": "md", "templates": "text"})
    built = trial.build("1NNN")
    assert "Decision table" not in trial.text("protocol")
    assert any("protocol.md.j2" in w and "bundled template is used" in w for w in built.warnings)


def test_a_model_with_one_dose_labels_and_no_data_is_written(tmp_path):
    doses = spec_dict()["doses"] | {"levels": [10], "labels": ["DL1"]}
    for kind in ("crm", "blrm"):
        trial = Running(
            tmp_path, {"type": kind, "max_patients": 6}, doses=doses, documents={"formats": "md"}
        )
        trial.build([{"dose": 10, "dlt": "N", "evaluable": "N"}])
        assert "start with 3 participants at 10 mg (DL1)" in trial.text("decision")


@pytest.mark.drawn
@pytest.mark.parametrize("kind", ["crm", pytest.param("blrm", marks=pytest.mark.slow)])
def test_each_example_is_built_locked_and_verified_with_a_memo_of_two_pages(kind, cli, tmp_path):
    spec, data = (ROOT / f"specs/{kind}-trial.{suffix}" for suffix in ("yaml", "csv"))
    assert "first cohorts" in cli("boundaries", spec).out
    assert "credible interval" in cli("decide", spec, "--data", data).out
    assert cli("boundaries", spec, "--json").json["pathways"][0]["dlts"] == [0]
    built = reportgen.build(spec, data, out=tmp_path / "out")
    assert (built.draft, page_count(built.folder / "decision.pdf")) == (False, 2)
    reportgen.lock(built.folder)
    assert reportgen.verify(built.folder).ok


@pytest.mark.parametrize(
    ("kind", "kept", "listed"),
    [
        ("crm", {"prior_mtd": 20}, {"doses.levels", "design.crm.skeleton"}),
        ("blrm", {"reference_dose": 80, "max_step": 2}, {"doses.levels"}),
    ],
)
def test_an_amendment_of_the_doses_cannot_move_a_default_unseen(kind, kept, listed, tmp_path):
    trial = Running(tmp_path, {"type": kind})
    trial.record("1NNN")
    before = trial.decide("1NNN 2TNN")
    trial.amend(doses={"levels": [10, 20, 40, 80, 240]})
    problems = reportgen.check(trial.spec).problems
    assert {problem.place for problem in problems} == {f"design.{kind}.{key}" for key in kept}
    trial.amend(design={kind: kept})
    after = trial.decide("1NNN 2TNN")
    estimates = [[dose.toxicity_estimate for dose in each.doses[:4]] for each in (before, after)]
    assert estimates[0] == pytest.approx(estimates[1], abs=1e-5)
    assert {change.key for change in after.since_last_meeting.rules} == listed


def test_a_replacement_with_a_label_of_its_own_draws_a_caution(tmp_path):
    found = Running(tmp_path, CRM).decide("1NNN 2NNN 3TN 3N")
    assert found.action == "escalate"
    assert "doubtful_cohort" in kinds_of(found)


def test_the_reason_for_selecting_no_dose_or_a_lower_one_is_the_true_one(tmp_path):
    guarded = Running(tmp_path, CRM | {"max_patients": 12, "safeguards": {"min_at_selection": 6}})
    assert "has at least 6 evaluable" in guarded.decide("1NNN 2NNN 3NNN 4NNN").reason
    assert "among the doses tried so far, the MTD would be 40 mg" in " ".join(
        Running(tmp_path, CRM).decide("1NNN 2NNN 3NNN").summary
    )


@pytest.mark.parametrize(("kind", "mend"), [("crm", "doses.levels"), ("blrm", "further_doses")])
def test_an_unknown_dose_is_refused_with_a_mend_that_the_design_takes(kind, mend, tmp_path):
    [problem] = reportgen.check(
        Running(tmp_path, {"type": kind}).spec, outcomes="1NNN 30:NNN"
    ).problems
    assert mend in problem.message
    assert "insertion" not in problem.message


def test_a_correction_after_the_end_tells_the_earlier_mtd_and_why_there_is_none_now(tmp_path):
    trial = Running(tmp_path, {"type": "crm", "max_patients": 6})
    assert trial.record("1TNN 1TNN").meeting.selected == {"mtd": 10}
    text = " ".join(trial.decide("1TTT 1TTN").summary)
    assert "the MTD was 10 mg" in text
    assert "above the limit of 90%" in text
    assert "the MTD was" not in " ".join(trial.decide("1TNN 1TNN").summary)


def test_a_cohort_after_an_overruled_stop_is_not_said_to_follow_the_committees_later_stop(tmp_path):
    trial = blrm_trial(tmp_path)
    trial.record("1TNN", give=10)
    summary = " ".join(trial.record("1TNN 1NNN", stop=True).decision.summary)
    assert "Cohort 2 received 10 mg after a stopping rule had been met" in summary


@pytest.mark.parametrize("design", [CRM, {}])
def test_new_dlts_that_undo_the_last_meetings_dose_are_in_the_box(design, tmp_path):
    trial = Running(tmp_path, design)
    trial.record("1NNN 2NNN")
    [notice] = trial.decide("1NNN 2TTN").notices
    assert "decided to escalate to 40 mg" in notice
    assert trial.decide("1NNN 2NNN 3TTN").notices == ()


def test_after_a_dosing_error_no_dose_above_the_recommended_one_is_suggested(tmp_path):
    trial = blrm_trial(tmp_path)
    assert "may prefer" not in " ".join(trial.decide("1NNN 3TTT").notices)
    assert "may prefer to return to 20 mg" in " ".join(trial.decide("1NNN 3NNN").notices)


def test_too_few_to_escalate_does_not_bar_a_dose_from_selection(tmp_path):
    design = {"type": "blrm", "max_patients": 14, "safeguards": {"min_to_escalate": 6}}
    found = Running(tmp_path, design).decide("1NNN 3NNN 3NNN 3TNN 2NN")
    assert (found.mtd, found.doses[2].admissible) == (40, True)
