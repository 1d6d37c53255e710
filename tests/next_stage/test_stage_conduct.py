"""A real trial after escalation: its rows, each look's decision, the record and the pages."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import reportgen
from reportgen.problems import InputError
from tests.support import plain_stages as plain
from tests.support.plain_stages import BOP2, FIXED, MERIT, ROSE, SIMON, WATCHED
from tests.support.printed import Printed
from tests.support.records import Running, day, kinds_of
from tests.support.specs import ROOT

QUICK = {
    "documents": {"formats": "md"},
    "scenarios": [
        {"name": "S", "toxicity": [0.05, 0.1, 0.3, 0.5], "efficacy": [0.1, 0.2, 0.4, 0.4]}
    ],
}
CELLS = {"N": "NN", "T": "YN", "E": "NY", "B": "YY", "?": ("N", ""), "!": ("", "N")}


def rows(stage, dose, outcomes):
    """N is neither event, T a DLT, E a response, B both; ? awaits its response, and ! its DLT."""
    return [
        {"stage": stage, "dose": dose, "evaluable": "N" if mark.islower() else "Y"}
        | dict(zip(("dlt", "response"), CELLS[mark.upper()], strict=True))
        for mark in outcomes
    ]


def escalation(*cohorts):
    return [row for dose, marks in cohorts for row in rows("escalation", dose, marks)]


ENDED = escalation((10, "NNN"), (20, "NNN"), (40, "TNN"), (40, "NTN"))  # the MTD is 40


def trial_with(folder, design=None, **sections):
    return Running(folder, {"max_patients": 12} | (design or {}), **QUICK | sections)


def arms(lower, higher, size=26):
    """Each is (DLTs, responses), or with its own size."""
    return [
        row
        for dose, (dlts, responses, *own) in ((20, lower), (40, higher))
        for row in rows(
            "comparison", dose, ("T" * dlts + "E" * responses).ljust([*own, size][0], "N")
        )
    ]


def state(decision, index=0):
    stage = decision.stages[index]
    return " ".join(map(str, filter(None, (stage.action, stage.reason, stage.selected_dose))))


def test_later_rows_stay_out_of_escalation(tmp_path):
    trial = trial_with(tmp_path, expansion=[SIMON])
    alone, found = trial.decide(ENDED), trial.decide(ENDED + rows("Lung", 40, "TTTTTTEEN"))
    assert (found.mtd, found.doses, found.cohorts) == (40, alone.doses, alone.cohorts)
    assert (found.stages[0].patients, found.stages[0].dlts, found.stages[0].responses) == (9, 6, 2)
    assert kinds_of(found) == [*kinds_of(alone), "stage_toxic"]
    assert [person.stage for person in found.participants] == ["escalation"] * 12 + ["Lung"] * 9


@pytest.mark.parametrize(
    ("marks", "expected", "words"),
    [
        ("", "continue enrolling", "open it at 40 mg"),
        ("ENNNNNNNN", "continue enrolling", "after 1 more participant, when enrolment pauses"),
        ("ENNNNNNNNN", "stop futility", "needed at least 2"),
        ("ENNNNNNNNNEEE", "stop futility", "The first 10 had 1 response"),
        ("ENNNNNNNNnE", "continue enrolling", "It passed its look at 10"),
        ("ENNNNNNNNeN", "stop futility", "The first 10 had 1 response"),
        ("EEENNNNNN?", "wait outcomes", "has 3 with 1 pending"),
        ("EE" + "N" * 24 + "EEE", "not_promising final", "needs at least 6"),
        ("EE" + "N" * 23 + "EEEE", "promising final", "40 mg is promising"),
        ("EE" + "N" * 22 + "EEEE?", "wait outcomes", "has 6 with 1 pending"),
        ("EE" + "N" * 24, "continue enrolling", "can no longer be reached"),
        ("TTT", "stop toxicity", "3 DLTs among its first 3"),
        ("TT!", "wait outcomes", "2 DLTs and 1 pending"),
        ("TN!", "continue enrolling", "4 DLTs among the first 4"),
        ("TTtN", "continue enrolling", "next look at toxicity"),
        ("BBNBB" + "E" * 24, "stop toxicity", "4 DLTs among its first 5"),
    ],
)
def test_a_cohort_at_each_look(marks, expected, words, tmp_path):
    found = trial_with(tmp_path, expansion=[WATCHED]).decide(ENDED + rows("Lung", 40, marks))
    assert state(found) == expected
    assert words in found.stages[0].message


@settings(max_examples=30)
@given(st.text("NNNTEB", max_size=16), st.randoms())
def test_a_cohort_is_judged_as_a_plain_loop_judges_it(tmp_path_factory, marks, random):
    cohort = BOP2 | {"looks": [5, 9, 16], "monitoring": {"acceptable": 0.3, "alpha": 0.2}}
    trial = trial_with(tmp_path_factory.mktemp("t"), expansion=[cohort])
    [plan] = reportgen.boundaries(trial.spec).expansion
    data, place = list(ENDED), 0
    for row in rows("Skin", 40, marks):  # among escalation's rows, and in their own order
        data.insert(place := random.randint(place, len(data)), row)
        place += 1
    found = trial.decide(data)
    people = [(mark in "TB", mark in "EB") for mark in marks]
    assert (found.mtd, found.stages[0].action) == (40, plain.run_cohort(plan, people)[0])


@pytest.mark.parametrize(
    ("comparison", "data", "expected", "words"),
    [
        (MERIT, [], "continue enrolling", "randomise 1:1 between 20 and 40 mg"),
        (MERIT, arms((1, 9), (2, 9, 25)), "continue enrolling", "at 20 mg and 1 at 40 mg"),
        (MERIT, arms((1, 9), (2, 9, 25)) + rows("comparison", 40, "!"), "wait outcomes", "pending"),
        (MERIT, arms((3, 9), (3, 9)), "selected final 20", "Both doses are admissible"),
        (MERIT, arms((3, 9), (3, 10)), "selected final 40", "Both doses are admissible"),
        (MERIT, arms((3, 8), (8, 12)), "not_promising final", "40 mg has too many DLTs"),
        (MERIT, arms((9, 9), (5, 9)), "selected final 40", "their mean, 7"),
        (MERIT, arms((1, 10), (1, 7)), "not_promising final", "their mean, 8.5"),
        (ROSE, arms((0, 5), (0, 6), 23), "selected final 20", "had 1 more"),
        (ROSE, arms((0, 5), (0, 7), 23), "selected final 40", "had 2 more"),
        (ROSE, rows("comparison", 10, "N"), "wait other_dose", "reviewed its doses"),
    ],
)
def test_the_comparison(comparison, data, expected, words, tmp_path):
    found = trial_with(tmp_path, comparison=comparison).decide(ENDED + data)
    assert state(found) == expected
    assert words in found.stages[0].message


@pytest.mark.parametrize(
    ("outcomes", "comparison", "cohort"),
    [
        ("1NNN", "wait escalation", "wait escalation"),
        ("1TTT", "stop no_dose", "stop no_dose"),
        ("1NNN 2TTT 1NNN 1NTN", "selected no_lower_dose 10", "stop closed_dose"),
        ("1NNN 2NNN 3TNN 3NTN", "continue enrolling", "continue enrolling"),
    ],
)
def test_what_opens(outcomes, comparison, cohort, tmp_path):
    trial = trial_with(tmp_path, comparison=ROSE, expansion=[FIXED | {"dose": 20}])
    found = trial.decide(outcomes)
    assert (state(found), state(found, 1)) == (comparison, cohort)


def test_the_lower_arm_may_be_the_inserted_dose(tmp_path):
    trial = trial_with(tmp_path, comparison=ROSE, insertion={"borrowing": "none"})
    data = escalation((10, "NNN"), (20, "TTN"), (15, "NNN"), (20, "NNN"))
    assert trial.decide(data).stages[0].doses == [15, 20]


def test_an_overrun_gives_the_error_of_the_rule_as_applied(tmp_path):
    marks = "EE" + "N" * 24 + "EEE" + "NNE"
    found = trial_with(tmp_path, expansion=[SIMON]).decide(ENDED + rows("Lung", 40, marks))
    error = sum(stats.binom.pmf(x, 10, 0.1) * stats.binom.sf(5 - x, 22, 0.1) for x in range(2, 11))
    assert state(found) == "promising final"
    assert found.stages[0].errors_as_applied["alpha"] == pytest.approx(error)
    assert (
        "The first 29 alone would give another result: not promising" in found.cautions[-1].message
    )


def test_unequal_arms_give_the_error_of_the_rule_as_applied(tmp_path):
    found = trial_with(tmp_path, comparison=ROSE).decide(ENDED + arms((0, 5, 23), (0, 7, 26)))
    lower = sum(stats.binom.pmf(x, 23, 0.3) * stats.binom.cdf(x + 1, 26, 0.3) for x in range(24))
    assert found.stages[0].errors_as_applied["correct_low"] == pytest.approx(lower)
    assert "ended with 23 and 26 evaluable participants" in found.cautions[-1].message


@pytest.mark.parametrize(
    ("data", "kinds"),
    [
        (ENDED[:6] + rows("Lung", 20, "N"), ["stage_too_early"]),
        (ENDED + rows("Lung", 20, "N"), ["stage_other_dose"]),
        (ENDED + rows("Lung", 80, "N"), ["stage_other_dose", "stage_above_mtd"]),
        (ENDED + rows("Lung", 40, "N" * 11), ["stage_overran"]),
        (ENDED + rows("Lung", 40, "Nt"), ["stage_dlt_left_out"]),
    ],
)
def test_cautions(data, kinds, tmp_path):
    found = trial_with(tmp_path, expansion=[SIMON]).decide(data)
    ours = [caution for caution in found.cautions if caution.kind.startswith("stage_")]
    assert [caution.kind for caution in ours] == kinds
    assert all("cohort Lung" in caution.message for caution in ours)


def without(column, data):
    return [{name: cell for name, cell in row.items() if name != column} for row in data]


def counted(*cohorts):
    names = ("stage", "dose", "patients", "dlts", "responses")
    first = [
        ("escalation", dose, 3, dlts, "") for dose, dlts in ((10, 0), (20, 0), (40, 1), (40, 1))
    ]
    return [dict(zip(names, row, strict=True)) for row in (*first, *cohorts)]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (ENDED + rows("Liver", 40, "N"), '"Liver" is not a stage of the spec'),
        (ENDED + rows("", 40, "N"), "is blank"),
        (ENDED + rows("Lung", 40, "N") + rows("Lung", 20, "N"), "is at 40 (row 14)"),
        (ENDED + rows("Lung", 30, "N"), "not a dose that the trial has had"),
        (without("response", ENDED + rows("Lung", 40, "N")), 'no "response" column'),
        (without("stage", ENDED + rows("Lung", 40, "TTT")), "past the end of escalation"),
        (counted(("Lung", 40, 12, 0, 2)), "their order decides a look"),
        (counted(("Lung", 40, 10, 3, 2)), "their order decides a look"),
    ],
)
def test_rows_that_cannot_be_placed_are_refused(data, words, tmp_path):
    with pytest.raises(InputError, match=re.escape(words)):
        trial_with(tmp_path, expansion=[WATCHED]).decide(data)


@pytest.mark.parametrize(
    ("cohorts", "expected"),
    [
        ([(10, 1, 1)], "stop futility"),
        ([(10, 1, 2), (19, 2, 4)], "promising final"),
        ([(10, 1, "pending")], "wait outcomes"),
        ([(8, 6, 0)], "stop toxicity"),
    ],
)
def test_a_row_may_hold_several_participants(cohorts, expected, tmp_path):
    data = counted(*(("Lung", 40, *counts) for counts in cohorts))
    assert state(trial_with(tmp_path, expansion=[WATCHED]).decide(data)) == expected


def test_a_spec_without_stages_refuses_their_rows_and_passes_over_a_disease_stage(tmp_path):
    trial = trial_with(tmp_path)
    with pytest.raises(InputError, match="is not a stage of the spec"):
        trial.decide(ENDED + rows("Expansion", 40, "TTT"))
    assert trial.decide([row | {"stage": "IV"} for row in ENDED]).mtd == 40


def test_a_site_s_own_words_are_mapped_and_confirmed(tmp_path):
    values = {"stage": {"escalation": ["Part 1"], "Lung": "2"}}
    trial = trial_with(tmp_path, expansion=[SIMON], data={"values": values})
    data = [row | {"PART": "part 1"} for row in ENDED]
    data = without("stage", data + [row | {"PART": 2} for row in rows("", 40, "EN")])
    found = reportgen.map(trial.spec, trial.given(data)["data"], confirm="A. Reader")
    assert [(at.stage, at.patients) for at in found.doses][-2:] == [("escalation", 6), ("Lung", 2)]
    assert trial.decide(data).stages[0].responses == 1


def dated(data, gap=50):
    return [row | {"patient": f"P{k}x", "start_date": day(gap * k)} for k, row in enumerate(data)]


def test_dates_give_the_order_and_what_is_pending(tmp_path):
    trial = Running.timed(tmp_path, {"max_patients": 12}, expansion=[SIMON], **QUICK)
    data = dated(ENDED + rows("Lung", 40, "ENNNNNNNNNE"))
    assert state(trial.decide(data[::-1], 21 * 50 + 41)) == "wait outcomes"
    assert state(trial.decide(data[::-1], 1200)) == "stop futility"
    data[-1]["start_date"] = data[-2]["start_date"]
    assert "stage_order" in kinds_of(trial.decide(data, 1200))
    data[12]["start_date"] = day(560)
    assert "stage_too_early" in kinds_of(trial.decide(data, 1200))


def test_a_recorded_stop_stands_and_a_recorded_result_is_worked_out_again(tmp_path):
    trial = trial_with(tmp_path, comparison=MERIT, expansion=[SIMON])
    data = ENDED + arms((3, 9), (3, 10)) + rows("Lung", 40, "ENNNNNNNNN")
    assert trial.record(data).changed
    assert not trial.record(data, date=day(1001), reason=None).changed
    assert [s["decision"] for s in trial.keys["meetings"][0]["stages"]] == [
        "selected 40",
        "stop (futility)",
    ]
    found = trial.decide(ENDED + arms((3, 9), (3, 9)) + rows("Lung", 40, "EENNNNNNNN"))
    unchanged = trial.decide(data).stages[1]
    assert (unchanged.look["events"], unchanged.analysis["estimate"]) == (1, 0.1)
    assert "on the record" not in unchanged.message
    assert (state(found), state(found, 1)) == ("selected final 20", "stop futility")
    assert {"stage_counts_fell", "stage_result_changed"} <= set(kinds_of(found))
    assert "That stop is on the record" in found.stages[1].message
    trial.amend(expansion=[SIMON | {"criterion": "minimax"}])
    data = ENDED + arms((3, 9), (3, 9)) + data[-10:]
    assert {"stage_rule_changed", "stage_result_changed"} <= {
        *kinds_of(trial.record(data).decision)
    }
    trial.amend(expansion=None)
    with pytest.raises(InputError, match='lacks the stage "Lung"'):
        trial.decide(ENDED)


def test_the_committee_ends_a_stage_or_closes_its_dose(tmp_path):
    trial = trial_with(tmp_path, comparison=ROSE, expansion=[SIMON])
    data = ENDED + arms((0, 1), (0, 2), 5) + rows("Lung", 40, "EEEEEENNNNNN")
    for flags, words in (
        ({"stop": True}, "say which stage"),
        ({"stage": "Lung"}, "add --stop"),
        ({"stop": True, "stage": "Liver"}, "is not a stage"),
        ({"stop": True, "stage": "Lung", "reason": None}, "say why"),
    ):
        with pytest.raises(InputError, match=words):
            trial.record(data, **flags)
    found = trial.record(data, stop=True, stage="lung", reason="Slow accrual").decision
    assert (state(found), state(found, 1)) == ("continue enrolling", "promising final")
    assert "Slow accrual" in found.stages[1].message
    assert state(trial.record(data, close=40).decision) == "stop closed_dose"
    trial.build(data)
    assert "Promising; ended by the safety review committee" in trial.text("report")


@pytest.mark.parametrize(
    ("name", "data", "index"),
    [("comparison", arms((0, 0), (6, 9), 15), 0), ("Lung", rows("Lung", 40, "EEENNNNNNNEE"), 1)],
)
def test_a_stage_that_is_cut_short_has_no_result_and_takes_nobody_later(
    name, data, index, tmp_path
):
    sections = QUICK | {"comparison": MERIT, "expansion": [SIMON]}
    trial = Running.timed(tmp_path, {"max_patients": 12}, **sections)
    ended_on, every = 50 * len(ENDED + data) - 1, dated(ENDED + data + rows(name, 40, "BBE"))
    trial.record(every[:-3], ended_on, stop=True, stage=name)
    found = trial.decide(every, ended_on + 200)
    assert (state(found, index), found.stages[index].patients) == ("stop committee", len(data))
    [late] = [each.message for each in found.cautions if each.kind == "stage_after_its_end"]
    assert re.match("3 participants began .* 2 of them had a DLT", late)
    assert "ended early" in found.stages[index].message


def test_without_dates_a_row_that_is_new_since_the_result_is_counted(tmp_path):
    trial, data = trial_with(tmp_path, comparison=MERIT), arms((3, 9), (7, 14))
    assert state(trial.record(ENDED + data).decision) == "selected final 40"
    found = trial.decide(ENDED + rows("comparison", 40, "T") + data)
    assert state(found) == "selected final 20"
    assert {"stage_grew", "stage_result_changed"} <= {*kinds_of(found)}


@pytest.mark.parametrize(("marks", "flags"), [("TTT", {}), ("NNN", {"close": 40})])
def test_treatment_after_a_recorded_stop_or_closure_is_told(marks, flags, tmp_path):
    trial = Running.timed(tmp_path, {"max_patients": 12}, expansion=[WATCHED], **QUICK)
    trial.record(dated(ENDED + rows("Lung", 40, marks)), 749, **flags)
    found = trial.record(dated(ENDED + rows("Lung", 40, "NNNNN")), 900).decision
    [grew] = [each.message for each in found.cautions if each.kind == "stage_grew"]
    assert found.stages[0].action == "stop"
    assert "2 participants began after that meeting" in grew


def test_a_fixed_cohort_awaits_its_outcomes_and_tells_of_an_overrun(tmp_path):
    trial = trial_with(tmp_path, expansion=[FIXED])
    assert state(trial.decide(ENDED + rows("Food", 40, "NNNNN!"))) == "wait outcomes"
    data = ENDED + rows("Food", 40, "NNNNNN?T")
    assert (
        "2 evaluable participants beyond its planned 6" in trial.decide(data).cautions[-1].message
    )
    trial.build(data)
    assert "this is an interim report" in trial.text("report")


def test_an_inconclusive_end_that_a_correction_overturns_is_told(tmp_path):
    trial = trial_with(tmp_path, expansion=[SIMON])
    trial.record(ENDED + rows("Lung", 40, "EEEEENNNNNNN"), stop=True, stage="Lung")
    found = trial.decide(ENDED + rows("Lung", 40, "EEEEENNNNNNE"))
    assert (state(found), kinds_of(found)[-1]) == ("promising final", "stage_result_changed")
    found = trial.decide(ENDED + rows("Lung", 40, "EEEEENNNNNN?"))
    assert "its final cut-off applies" in found.stages[0].message


def test_a_closed_dose_is_never_selected(tmp_path):
    trial, data = trial_with(tmp_path, comparison=MERIT), ENDED + arms((3, 9), (3, 12))
    assert state(trial.record(data).decision) == "selected final 40"
    found = trial.record(data, close=40).decision
    assert (state(found), found.stages[0].rule_gives, found.mtd) == ("stop closed_dose", 40, 20)
    trial.build(data)
    assert "is selected.**" not in trial.text("report")
    assert "and stop enrolment" not in trial.text("report")
    found = trial.record(data, reopen=40).decision
    assert (state(found), found.mtd, found.action) == ("selected final 40", 40, "stop")


def test_a_cohort_above_the_dose_that_is_due_is_held_until_the_spec_states_it(tmp_path):
    trial, data = trial_with(tmp_path, expansion=[SIMON]), ENDED + rows("Lung", 80, "NN")
    assert state(trial.decide(data)) == "wait other_dose"
    trial.amend(expansion=[SIMON | {"dose": 80}])
    found = trial.decide(data)
    assert (state(found), kinds_of(found)[-1]) == ("continue enrolling", "stage_above_mtd")


def test_a_full_cohort_that_loses_a_participant_was_not_ended_by_the_committee(tmp_path):
    trial = trial_with(tmp_path, expansion=[FIXED])
    assert state(trial.record(ENDED + rows("Food", 40, "NNNNNN")).decision) == "stop complete"
    found = trial.record(ENDED + rows("Food", 40, "NNNNNn")).decision
    assert state(found) == "stop recorded"
    assert "committee" not in found.stages[0].message


def test_a_stop_for_toxicity_is_told_to_the_other_stages(tmp_path):
    trial = trial_with(tmp_path, comparison=ROSE, expansion=[WATCHED])
    found = trial.decide(ENDED + rows("Lung", 40, "TTT"))
    assert kinds_of(found)[-2:] == ["stage_toxic_elsewhere", "stage_toxic"]


def test_the_amendment_limits_escalation_alone(tmp_path):
    trial = trial_with(tmp_path, comparison=ROSE, insertion={"borrowing": "none"})
    trial.build("1NNN 2TTN")
    assert "12 evaluable participants will be treated in escalation" in trial.text("amendment")


def test_onward_results_start_from_the_stages_so_far(tmp_path):
    trial = trial_with(tmp_path, comparison=ROSE, expansion=[SIMON])
    data = ENDED + arms((0, 5, 23), (0, 6, 22)) + rows("Lung", 40, "EEEEE" + "N" * 22)
    [found] = reportgen.oc(trial.spec, **trial.given(data)).results
    assert found.comparison_selection == pytest.approx([0, 0.6, 0.4, 0])
    assert found.expansion_promising["Lung"] == pytest.approx(1 - 0.6**2)
    assert found.total_sample_size == pytest.approx(12 + 46 + 29)


def passing(cutoffs, rate):
    """The chance of having, at each look, at least the printed number of responses."""
    alive, before = {0: 1.0}, 0
    for look, fewest in cutoffs.items():
        more = look - before
        alive, before = (
            {
                total: sum(p * stats.binom.pmf(total - x, more, rate) for x, p in alive.items())
                for total in range(fewest, look + 1)
            },
            look,
        )
    return sum(alive.values())


def test_the_printed_errors_follow_from_the_printed_boundaries(tmp_path):
    trial = trial_with(tmp_path, comparison=ROSE, expansion=[WATCHED, BOP2, FIXED])
    trial.build("1NNN")
    for document in ("protocol", "sap"):
        page = Printed(trial.text(document))
        errors = re.findall(
            r"type I error\) is ([\d.]+)%.*?power\) is ([\d.]+)%", page.text, re.DOTALL
        )
        for cohort, printed in zip((WATCHED, BOP2), errors, strict=True):
            cutoffs = {
                int(look): int(promising) if promising != "–" else int(futile) + 1
                for look, cells in page.columns(
                    f"Looks at response in cohort {cohort['name']}"
                ).items()
                for futile, promising in [cells.values()]
            }
            chances = [100 * passing(cutoffs, rate) for rate in cohort["response"].values()]
            assert chances == pytest.approx(list(map(float, printed)), abs=0.05)
        safe = {
            look: look - int(count) + 1  # participants with no DLT
            for looks, cells in page.columns("Stopping for toxicity in cohort Lung").items()
            for count in cells.values()
            for look in range(int(looks.split("–")[0]), int(looks.split("–")[-1]) + 1)
        }
        stops = page.number(r"monitoring stops the cohort with a chance of ([\d.]+)%")
        assert 100 * (1 - passing(safe, 0.75)) == pytest.approx(stops, abs=0.05)
        size, lead, _ = page.records("Selection of a dose in the comparison")[0]["cells"]
        n, lead = int(size), int(lead.split()[0])
        higher = sum(
            stats.binom.pmf(x, n, 0.2) * stats.binom.sf(x + lead - 1, n, 0.3) for x in range(n)
        )
        printed = page.number(r"higher dose is selected with a chance of ([\d.]+)%")
        assert 100 * higher == pytest.approx(printed, abs=0.05)


def test_the_example_runs_to_its_report(tmp_path):
    spec = tmp_path / "spec.yaml"
    spec.write_text((ROOT / "specs/next-stage.yaml").read_text() + "documents: {formats: md}\n")
    data = ROOT / "specs/next-stage.csv"
    for as_of, is_interim in (("2026-05-01", True), ("2026-12-21", False)):
        reportgen.record(spec, data, as_of=as_of)
        reportgen.build(spec, data, as_of=as_of, out=tmp_path / "out")
        report = Printed((tmp_path / "out/report.md").read_text("utf-8"))
        assert ("this is an interim report" in report) == is_interim
    p_value = sum(
        stats.binom.pmf(x, 10, 0.1) * stats.binom.sf(7 - x, 19, 0.1) for x in range(2, 11)
    )
    assert report.number(r"against a rate of 0.10 is ([\d.]+)") == round(p_value, 4)
    assert "The randomised comparison: 40 mg is selected." in report
    memo = Printed((tmp_path / "out/decision.md").read_text("utf-8"))
    assert "Expansion cohort Lung: 80 mg is promising." in memo
    assert "stop enrolment" not in memo


@pytest.mark.parametrize("as_of", [None, 1000])
def test_a_package_reruns_to_the_same_stages(as_of, tmp_path):
    keys = QUICK | {"documents": {"formats": ["md", "pdf"]}, "expansion": [SIMON]}
    trial = Running.timed(tmp_path, {"max_patients": 12}, **keys)
    data = ENDED + rows("Lung", 40, "EtNBNNNN?")
    data = dated(data) if as_of else data
    reportgen.lock(trial.build(data, as_of).folder)
    package = reportgen.package(tmp_path / "build", out=tmp_path / "package")
    [counts] = package.folder.rglob("data-csv.txt")
    again = reportgen.decide(trial.spec, counts, as_of=as_of and day(as_of))
    assert again.stages == trial.decide(data, as_of).stages
    assert again.summary == trial.decide(data, as_of).summary
    assert "P14x" not in counts.read_text()


def test_an_override_that_is_older_than_the_stages_is_passed_over(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/report.md.j2").write_text("Title: The trial is over\n")
    trial = trial_with(tmp_path, expansion=[SIMON], documents={"formats": "md", "templates": "own"})
    assert any("from an earlier release" in warning for warning in trial.build(ENDED).warnings)
    assert "Expansion cohort Lung" in trial.text("report")


@pytest.mark.parametrize(
    ("choice", "said"),
    [
        ({}, "saw these data and followed the rules."),
        (
            {"close": 40, "reason": "Liver"},
            "decided to close 40 mg and above, for this reason: “Liver”",
        ),
        (
            {"stop": True, "stage": "Lung", "reason": "Slow"},
            "decided to end expansion cohort Lung, for",
        ),
    ],
)
def test_a_stages_memo_gives_the_decision_that_was_recorded_on_its_data(tmp_path, choice, said):
    trial = trial_with(tmp_path, expansion=[SIMON], documents={"formats": "md"})
    data = ENDED + rows("Lung", 40, "NEN")
    trial.record(ENDED)
    trial.record(data, **choice)
    trial.build(data)
    assert said in trial.text("decision") and "☐" not in trial.text("decision")
    trial.build(data + rows("Lung", 40, "N"))
    assert said not in trial.text("decision") and "☐" in trial.text("decision")
