"""Real trials with dates: waiting, pending outcomes and backfill, as a user meets them."""

import datetime

import pytest

import reportgen
from tests.support.specs import ET, ROOT, timed_sections, write_spec

TODAY = datetime.date(2026, 12, 1)
TITE = {"pending": {}}


def ago(days):
    return TODAY - datetime.timedelta(days)


def row(cohort, dose, days, dlt="N", dlt_after=None, **more):
    dated = ago(days - dlt_after) if dlt_after is not None else ""
    return {
        "cohort": cohort,
        "dose": dose,
        "start_date": ago(days),
        "dlt": dlt,
        "dlt_date": dated,
    } | more


def cohort(number, dose, days, dlts=0, **more):
    return [row(number, dose, days, *(("Y", 5) if n < dlts else ()), **more) for n in range(3)]


@pytest.fixture
def files(tmp_path):
    def write(rows, design=None, **sections):
        names = list(dict.fromkeys(name for row in rows for name in row))
        lines = [",".join(str(row.get(name, "")) for name in names) for row in rows]
        (tmp_path / "data.csv").write_text("\n".join([",".join(names), *lines]))
        return write_spec(tmp_path, design, **timed_sections(**sections)), tmp_path / "data.csv"

    return write


@pytest.fixture
def decide(files):
    def run(rows, design=None, as_of=TODAY, **sections):
        return reportgen.decide(*files(rows, design, **sections), as_of=as_of)

    return run


def test_the_example_of_yuan_et_al(decide):
    rows = [*cohort(1, 10, 300, 1), row(2, 10, 200), row(2, 10, 200), row(2, 10, 75, "")]
    rows += [row(3, 10, days, "pending") for days in (60, 45, 30)]
    design = {"target_toxicity": 0.2, "pending": {"min_complete": 0.5, "min_follow_up": 0}}
    found = decide(rows, design, window=90)
    assert (found.action, found.doses[0].pending, found.mtd) == ("escalate", 4, None)
    assert found.follow_up.stft == pytest.approx([210 / 90])
    odds = 1.1 / 4.9  # (1 + 0.1) / 6, as odds
    assert found.follow_up.rates == pytest.approx([(1 + (4 - 210 / 90) * odds) / 9])


@pytest.mark.parametrize(
    ("design", "days", "reason", "days_to_wait"),
    [
        ({}, (30, 29, 10), "cohort", 18),
        (TITE, (30, 20, 10), "too_few", 8),
        (TITE, (30, 29, 3), "follow_up", 4),
        (TITE | {"max_patients": 3}, (30, 29, 10), "selection", 18),
    ],
)
def test_a_wait_has_its_reason_and_its_date(decide, design, days, reason, days_to_wait):
    rows = [row(1, 10, followed) for followed in days]
    found, resume = decide(rows, design), ago(-days_to_wait)
    assert (found.action, found.next_doses, found.wait_reason) == ("wait", [], reason)
    assert (
        found.resume_on == str(resume) and f"until {resume.day} December 2026" in found.summary[0]
    )
    assert decide(rows, design, as_of=resume).action in ("escalate", "stop")


def test_boin_et_waits_for_responses_over_their_own_window(decide):
    assert decide(cohort(1, 10, 30, response="N"), ET).resume_on == str(ago(-12))


def test_an_insertion_waits_for_complete_data(decide, files):
    rows = [*cohort(1, 10, 100), *cohort(2, 20, 10, 2)]
    found = decide(rows, TITE, insertion={})
    assert (found.wait_reason, found.resume_on, found.borrowing) == (
        "insertion",
        str(ago(-18)),
        None,
    )
    assert decide(rows, TITE, as_of=ago(-18), insertion={}).action == "insert"
    given = files(rows, TITE, insertion={})
    assert reportgen.decide(*given, as_of=TODAY, no_insert=True).next_doses == [10]
    with pytest.raises(reportgen.InputError, match="pending"):
        reportgen.decide(*given, as_of=TODAY, insert=15)


def test_an_amendment_while_the_new_dose_has_outcomes_pending(files, tmp_path):
    rows = [*cohort(1, 10, 100), *cohort(2, 20, 60, 2)]
    quick = {"characteristics": {"trials": 20}, "documents": {"formats": "md"}, "levels": (10, 20)}
    keys = quick | {"insertion": {"borrowing": "hedge"}}
    before = reportgen.decide(*files(rows, TITE, **keys), as_of=TODAY).borrowing.toxicity
    given = files([*rows, *cohort(3, 15, 5)], TITE, **keys)
    built = reportgen.build(*given, as_of=TODAY, out=tmp_path / "out", mcmc=False)
    decision = built.results["decision"]
    assert decision["wait_reason"] == "borrowing"
    assert decision["borrowing"]["toxicity"]["skeleton"] == pytest.approx(before.skeleton)
    assert "when no outcome is pending" in (built.folder / "amendment.md").read_text("utf-8")


def test_a_late_dlt_closes_a_dose_that_was_left(decide):
    rows = [*cohort(1, 10, 200), *[row(2, 20, 40, "Y", 27)] * 3, *cohort(3, 40, 20)]
    found = decide(rows, TITE)
    assert (found.closed_doses, found.next_doses) == ([20, 40, 80], [10])
    assert [(d.cohort, d.kind) for d in found.departures] == [(3, "did_not_wait")]


def test_a_departure_is_judged_on_what_was_known_that_day(decide):
    rows = [row(1, 10, 100), row(1, 10, 100), row(1, 10, 80, "Y", 25), *cohort(2, 20, 70)]
    assert decide(rows, TITE).departures == []
    rows[2] = row(1, 10, 80, "Y", 5)
    assert [d.kind for d in decide(rows, TITE).departures] == ["other_dose"]


def test_nothing_after_the_day_of_decision_counts(decide):
    rows = [row(1, 10, 40), row(1, 10, 40), row(1, 10, 20, "Y", 25), row(2, 20, -3, "")]
    found = decide(rows, TITE)
    assert (found.action, found.doses[0].dlts, found.later_events) == ("escalate", 0, [4])
    assert [(r["row"], r["reason"]) for r in found.rows_left_out] == [(5, "not_begun")]


def test_a_cohort_that_is_still_filling_is_no_departure(decide):
    found = decide([row(1, 10, 9, evaluable=""), row(1, 10, 2, evaluable="pending")], TITE)
    assert (found.departures, found.action, found.cohort_sizes) == ([], "fill", [1])


def test_an_earlier_decision_may_have_ended_enrolment(decide):
    rows = [*cohort(1, 10, 200), *cohort(2, 20, 150, 1), row(3, 20, 40, "Y", 2), row(3, 20, 40)]
    rows += [row(3, 20, 29, "Y", 28)]
    found = decide(rows, TITE | {"stop_at": 6})
    assert found.action == "de-escalate" and "would have ended enrolment" in found.summary[1]


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (row(1, 10, 40, ""), "row 4.*overdue"),
        (row(1, 10, 40, "Y", -1), "row 4.*before the first dose"),
        (row(1, 10, 40, "Y", 29), "row 4.*after the window"),
        (row(1, 10, 40, "N", 3), "row 4.*does not say that there was one"),
        (row(1, 10, 5, "maybe"), "row 4.*neither yes, no nor pending"),
        (row(1, 10, 40, "Y") | {"dlt_date": "soon"}, "row 4.*not a whole date"),
    ],
)
def test_an_impossible_row_is_refused(decide, bad, words):
    with pytest.raises(reportgen.InputError, match=words):
        decide([row(1, 10, 40), row(1, 10, 40), bad], TITE)


def test_the_day_of_decision_is_never_guessed(decide, files):
    for as_of, words in (
        (None, "give the day of the decision"),
        ("03/04/2026", "not a clear date"),
    ):
        with pytest.raises(reportgen.InputError, match=words):
            decide(cohort(1, 10, 40), TITE, as_of=as_of)
    with pytest.raises(reportgen.InputError, match="a row for each participant"):
        decide([{"dose": 10, "patients": 3, "dlts": 0}], TITE)
    assert reportgen.decide(files([], TITE)[0], outcomes="1NNN").action == "escalate"


@pytest.mark.parametrize(
    ("design", "sections", "words"),
    [
        (TITE, {"timing": None}, "needs a timing section"),
        (TITE, {"backfill": {}}, "cannot yet be used with design.pending"),
        (TITE | {"titration": True}, {}, "design.titration"),
        (TITE | {"type": "i3+3"}, {}, "serves only"),
        (ET, {"backfill": {}}, "serves only boin"),
        ({"pending": {"time_prior": [1, 1]}}, {}, "three weights"),
        ({}, {"window": None}, "dlt_window_days"),
        ({}, {"backfill": {}, "scenarios": [{"name": "S", "toxicity": [0.1] * 4}]}, "efficacy"),
    ],
)
def test_a_calendar_that_cannot_work_is_refused(files, design, sections, words):
    [problem] = reportgen.check(files([], design, **sections)[0]).problems
    assert words in str(problem)


def backfilled(decide, *groups):
    rows = [dict(zip(("dose", "patients", "dlts", "backfill"), g, strict=True)) for g in groups]
    doses = {"levels": [1, 2, 3, 4, 5], "unit": "mg"}
    design = {"target_toxicity": 0.25, "max_patients": 30}
    sections = {"doses": doses, "backfill": {"needs_response": False}}
    return decide(rows, design, as_of=None, data={"doses_are": "amounts"}, **sections)


def test_the_examples_of_zhao_et_al(decide):
    early = [(1, 3, 0, "N"), (2, 3, 0, "N"), (3, 3, 0, "N"), (2, 2, 1, "Y")]
    found = backfilled(decide, *early)
    assert (found.next_doses, found.backfill_doses, found.departures) == ([4], [3, 2, 1], [])
    later = [*early, (4, 3, 0, "N"), (5, 3, 2, "N"), (4, 2, 2, "Y")]
    found = backfilled(decide, *later)
    assert (found.next_doses, found.backfill_doses) == ([3], [2, 1])
    assert [caution.kind for caution in found.cautions] == ["skipped_dose"]
    found = backfilled(decide, *later, (3, 6, 2, "N"), (2, 4, 1, "Y"))
    assert found.mtd == 3


def test_backfill_where_none_was_open_is_a_departure(decide):
    rows = [*cohort(1, 10, 90, response="N"), *cohort(2, 20, 20, response="")]
    rows += [row(2, 10, 5, response="", backfill="Y")]
    found = decide(rows, backfill={})
    assert (found.action, found.backfill_doses) == ("wait", [])
    assert [(d.kind, d.expected_doses) for d in found.departures] == [("backfill_dose", ())]


@pytest.mark.parametrize("design", [{}, TITE, ET | TITE, TITE | {"type": "mtpi-2"}])
def test_onward_results_take_up_the_pending_participants(files, design):
    rows = [row(1, 10, days, response="N") for days in (50, 45, 0)]
    scenarios = [{"name": "S", "toxicity": [0.4, 0.5, 0.6, 0.7], "efficacy": [0.5] * 4}]
    given = files(rows, design | {"max_patients": 3}, scenarios=scenarios)
    [found] = reportgen.oc(*given, as_of=TODAY).results
    assert found.sample_size == 3 and found.dlts[0] == pytest.approx(0.4, abs=0.02)
    assert 0.5 < found.duration_months < 1.4


def test_results_do_not_depend_on_the_number_of_workers(files):
    spec, _ = files([], TITE, characteristics={"trials": 150}, levels=(10, 20))
    assert reportgen.oc(spec, workers=1) == reportgen.oc(spec, workers=2)


@pytest.mark.drawn
@pytest.mark.parametrize(("name", "as_of"), [("pending", "2026-11-23"), ("backfill", "2026-05-18")])
@pytest.mark.slow
def test_an_example_builds_verifies_and_reruns_from_its_package(cli, tmp_path, name, as_of):
    quick = "characteristics: {trials: 100}\ndocuments: {formats: md}\n"
    (tmp_path / "spec.yaml").write_text((ROOT / f"specs/{name}-trial.yaml").read_text() + quick)
    built = reportgen.build("spec.yaml", ROOT / f"specs/{name}-trial.csv", as_of=as_of, out="out")
    text = {name: (built.folder / f"{name}.md").read_text("utf-8") for name in built.documents}
    assert (
        built.results["decision"]["departures"] == [] and "Pending participants" in text["decision"]
    )
    assert "Worked example" in text["protocol"] and "Duration of the trial" in text["appendix"]
    for words in ("while an outcome is pending", "while one is pending", "](#", "not modelled"):
        assert not any(words in document.replace("\\", "") for document in text.values()), words
    reportgen.lock("out")
    package = reportgen.package("out")
    [data] = package.folder.rglob("data-csv.txt")
    first, again = (
        cli("decide", "spec.yaml", "--data", file, "--as-of", as_of, "--json").json
        for file in (ROOT / f"specs/{name}-trial.csv", data)
    )
    assert first["participants"] and again == first | {"participants": []}  # a package lists nobody
