"""`reportgen record` on the spec's file: what it writes, and what it refuses."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import reportgen
from reportgen.builds import recording
from tests.support.records import Running, day, people, step_of
from tests.support.specs import BOIN, COHORTS, ET, ROOT, spec_dict

SPEC = """\
# Our trial
study: {id: T-1, title: A test, drug: T, version: 1.10, dlt_window_days: 28}
doses:
  levels: [10, 20, 40, 80]   # rising
  labels: [DL1, DL2, DL3, DL4]
  unit: mg
design: {type: boin, target_toxicity: 30%, cohort_size: 3, max_patients: 9, max_per_dose: 6}
"""
FIRST = """
# The trial's record, which `reportgen record` writes. Counts are DLTs/evaluable participants.
meetings:
  - date: 2026-02-01
    last_cohort: 1
    counts: {10: 0/3}
    recommendation: escalate to 20
    decision: escalate to 20
    version: "1.10"
    rules:
      study: {dlt_window_days: 28}
      doses: {levels: [10, 20, 40, 80], unit: mg}
      design: {type: boin, target_toxicity: 0.3, cohort_size: 3, max_patients: 9, max_per_dose: 6}
"""
SECOND = """\
  - date: 2026-03-01
    last_cohort: 2
    counts: {10: 0/3, 20: 0/3}
    closed: {40: committee, 80: committee}
    recommendation: escalate to 40
    decision: de-escalate to 10
    give: 10
    close: 40
    reason: "Liver: \\"ALT\\" #2 {{ µ }}"
"""
ONE = ("--outcomes", "1NNN", "--date", "2026-02-01")
TWO = ("--outcomes", "1NNN 2NNN", "--date", "2026-03-01")
CHOICE = ("--give", "DL1", "--close", "40 mg", "--reason", 'Liver: "ALT" #2\n{{ µ }}')


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "trial.yaml").write_text(SPEC, "utf-8")
    return tmp_path / "trial.yaml"


def test_the_entries_are_added_and_nothing_else_changes(cli, spec):
    assert "is now recorded" in cli("record", spec, *ONE).out
    found = cli("record", spec, *TWO, *CHOICE, "--json").json
    assert spec.read_text("utf-8") == SPEC + FIRST + SECOND
    assert (found["changed"], found["meeting"]["give"]) == (True, 10)
    assert found["decision"] == cli("decide", spec, *TWO[:2], "--json").json


def test_the_same_meeting_twice_changes_nothing(cli, spec):
    for arguments in (ONE, ONE, (*TWO, *CHOICE), (*TWO, *CHOICE), TWO):
        assert cli("record", spec, *arguments).code == 0
    assert spec.read_text("utf-8") == SPEC + FIRST + SECOND
    assert "already recorded" in cli("record", spec, *TWO).out


def as_a_program_saves_it(text, flow):
    yaml, stream = YAML(typ="safe"), io.StringIO()
    yaml.default_flow_style = flow
    yaml.dump(yaml.load(text), stream)
    return stream.getvalue()


LAYOUTS = {
    "in the middle": lambda: SPEC + FIRST + "# The form\ndocuments: {page_size: a4}  # ours\n",
    "with no last line end": lambda: (SPEC + FIRST).rstrip(),
    "saved by a program": lambda: as_a_program_saves_it(SPEC + FIRST, False),
    "all in braces": lambda: as_a_program_saves_it(SPEC + FIRST, True),
    "an empty list": lambda: SPEC + "meetings: []  # none yet\n",
    "an empty key": lambda: "meetings:\n" + SPEC,
    "with an end marker": lambda: "---\n" + SPEC + "...\n",
    "json": lambda: json.dumps(spec_dict()),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_any_layout_takes_an_entry_and_keeps_its_comments(spec, layout, encoding):
    text = LAYOUTS[layout]()
    spec.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    reportgen.record(spec, outcomes="1NNN 2NNN", date="2026-03-01", close=40, reason="µ: #2")
    written = spec.read_bytes().decode()
    assert all(
        f"# {comment}" in written
        for comment in text.split("# ")[1:]
        for comment in comment.split("\n")[:1]
    )
    assert encoding == "utf-16" or "\n" not in text or "\n" not in written.replace("\r\n", "")
    found = reportgen.decide(spec, outcomes="1NNN 2NNN")
    assert (step_of(found), found.meetings[-1].reason) == ("stay 20", "µ: #2")


@pytest.mark.parametrize(
    "sections",
    [
        {"design": ET | {"boundaries": [0.2, 0.4, 0.5], "obd_method": "weighted", "utility": {}}},
        {"design": {"type": "boin12", "target_efficacy": 0.3, "futility_cutoff": 0.99}},
        {"design": {"titration": {"cap": 20}, "cutoffs": {3: {"deescalate": 2}}}},
        {"design": {"titration": True, "prior": {"toxicity": [0.1, 0.2, 0.3, 0.4], "ess": 2}}},
        {"design": {"type": "keyboard", "interval": [0.2, 0.35], "pending": {}}},
        {"backfill": {"never_bolder": True}, "insertion": {"blrm": {"alpha": {"mean": -1.5e-5}}}},
        {"doses": {"levels": [1.125, 1e6], "unit": "µg/m²", "schedule": "days 1, 8: q3w"}},
    ],
)
def test_the_rules_of_an_entry_read_back_as_the_same_design(tmp_path, sections):
    trial = Running.timed(tmp_path, **sections)
    trial.spec.write_text(as_a_program_saves_it(trial.spec.read_text("utf-8"), False), "utf-8")
    assert trial.record("1NNE").decision.since_last_meeting.rules == []
    trial.record("1NNE 2NNE")
    assert trial.spec.read_text("utf-8").count("rules:") == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--date", "2026-02-28"), "before the last meeting"),
        (("--date", "03/04/2026"), '--date: "03/04/2026" is not a clear date'),
        ((), "--date: is missing"),
        (("--give", "40", "--reason", "x"), "40 mg (DL3) is closed; give an open dose"),
        (("--give", "20", "--close", "20", "--reason", "x"), "a lower dose than --close names"),
        (("--give", "30", "--reason", "x"), "is not a dose of this trial"),
        (("--close", "10", "--close", "20", "--reason", "x"), "is given more than once"),
        (("--give", "many"), "is not a dose"),
        (("--reopen", "20", "--reason", "x"), "is not closed"),
        (("--reopen", "40", "--close", "20", "--reason", "x"), "would close the dose that"),
        (("--give", "10", "--stop", "--reason", "x"), "--stop says the opposite"),
        (("--insert", "15", "--reason", "x"), "has no insertion section"),
        (("--give", "10"), "--reason: is missing"),
        (("--stop", "--reason", "  "), "--reason: is missing"),
        (("--close", "20"), "--reason: is missing"),
        (("--reopen", "40"), "--reason: is missing"),
        (("--stop", "--reason", "a\x07"), "must be plain text"),
        (("--outcomes", "1NNN 2NNN 1NNN", "--give", "20"), "raise design.max_patients"),
        (("--outcomes", "1NNN 1NNN 2N", "--give", "10"), "already has its 6 participants"),
    ],
)
def test_a_refusal_leaves_the_spec_as_it_was(cli, spec, arguments, words):
    spec.write_text(SPEC + FIRST + SECOND, "utf-8")
    date = ("--date", "2026-04-01") if arguments else ()
    result = cli("record", spec, *TWO[:2], *date, *arguments)
    assert (result.code, words in result.err) == (2, True), result.err
    assert spec.read_text("utf-8") == SPEC + FIRST + SECOND


@pytest.mark.parametrize("flags", [{"give": 10}, {"reopen": 20}, {"insert": 15}])
def test_nothing_restarts_a_trial(tmp_path, flags):
    trial = Running(tmp_path, insertion={})
    trial.record("1NNN", stop=True, close=20)
    with pytest.raises(reportgen.InputError, match="enrolment ended at the meeting of 2028-09-28"):
        trial.record("1NNN", **flags)


def test_dates_that_do_not_fit_the_data_are_refused(tmp_path):
    trial, rows = Running.timed(tmp_path), people(10, 0, 1, 2)
    trial.record(rows, 40)
    for as_of, date, words in (
        (50, "2026-02-15", "is before --as-of"),
        (35, "2026-03-01", "before the day on which the last meeting decided"),
        (None, "2026-03-01", "before a first dose in the data"),
    ):
        with pytest.raises(reportgen.InputError, match=words):
            trial.record(rows + people(20, 70), as_of, date=date)


def test_warnings_of_lost_counts_and_of_an_identifier(tmp_path):
    trial = Running(tmp_path)
    rows = [{"patient": f"S-0{number}", "dose": 10, "dlt": 0} for number in range(3)]
    trial.record(rows)
    lost, named = trial.record(rows[:2], reason="S-01 was moved.").warnings
    assert ("2 treated" in lost, '"S-01" may identify' in named) == (True, True)
    assert "S-0" not in json.dumps(trial.keys["meetings"][0])


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("date: 2026-03-01", "date: 2026-01-01", "[2].date"),
        ("date: 2026-03-01", "date: soon", "[2].date"),
        ("date: 2026-03-01", "date: 2026-03-01\n    as_of: 2026-03-02", "[2].as_of"),
        ("last_cohort: 2", "last_cohort: 7", "[2].last_cohort"),
        ("20: 0/3}", "20: 4/3}", "[2].counts.20"),
        ("20: 0/3}", "25: 0/3}", "[2].counts"),
        ("20: 0/3}", "20: 0/3}\n    pending: {20: 4}", "[2].pending"),
        ("20: 0/3}", "20: 0/3}\n    responses: {40: 1}", "[2].responses"),
        ("{40: committee, 80", "{45: committee, 80", "[2].closed"),
        ("{40: committee, 80", "{80", "[2].closed"),
        ("40: committee", "40: futility", "[2].closed"),
        ("40: committee", "40: maybe", "[2].closed.40"),
        ("decision: de-escalate to 10", "decision: go on", "[2].decision"),
        ("decision: de-escalate to 10", "decision: stay at 20", "[2].decision"),
        ("decision: de-escalate to 10\n    give: 10", "decision: escalate to 80", "[2].decision"),
        ("decision: de-escalate to 10", "decision: insert 10", "[2].decision"),
        ("decision: escalate to 20", "decision: stay at 10", "[1].decision"),
        (
            "escalate to 20\n    decision: escalate to 20",
            "stop (settled)\n    decision: stop (settled)",
            "[2].decision",
        ),
        ("    reason:", "    # reason:", "[2].reason"),
        ("give: 10", "gave: 10", "[2].gave"),
        ("target_toxicity: 0.3,", "target_toxicity: 3,", "[1].rules.design.target_toxicity"),
        ("      doses: {levels", "      dose: {levels", "[1].rules.dose"),
        (FIRST[FIRST.index("    rules:") :], "", "[1].rules"),
        ("  - date: 2026-02-01", "  - no\n  - date: 2026-02-01", "[1]"),
    ],
)
def test_an_entry_edited_into_nonsense_is_refused(spec, old, new, place):
    assert old in FIRST + SECOND
    spec.write_text(SPEC + (FIRST + SECOND).replace(old, new), "utf-8")
    problem, *_ = reportgen.check(spec).problems
    assert (problem.place, problem.line > 8) == (f"meetings{place}", True)


def test_an_amendment_cannot_undo_what_was_given_or_closed(tmp_path):
    def problem(first, history, **amendment):
        trial = Running(tmp_path, first, insertion={})
        trial.record(history)
        trial.amend(**amendment)
        return str(reportgen.check(trial.spec, outcomes=f"{history} 40:NNN").problems[0])

    assert "--close 20" in problem({}, "1NNN 2NNN", doses={"levels": [10, 40, 80]})
    assert "--close 40" in problem({}, "10:NNN 20:NNN", doses={"levels": [10, 20, 80]})
    inserted = "1NNN 2NTT 15:NNN"
    assert "was inserted" in problem({}, inserted, doses={"levels": [10, 15, 20, 40]})
    assert "put it back" in problem({}, inserted, insertion=None)
    futile = ET | {"futility_cutoff": 0.9}
    assert "futility" in problem(futile, "1NNN", design={"type": "boin"})


def test_of_two_commands_at_once_the_later_is_refused(spec, monkeypatch):
    replace_spec = recording.replace_spec

    def after_another(source, content):
        monkeypatch.setattr(recording, "replace_spec", replace_spec)
        reportgen.record(spec, outcomes="1NNN", date="2026-02-01")
        replace_spec(source, content)

    monkeypatch.setattr(recording, "replace_spec", after_another)
    with pytest.raises(reportgen.InputError, match="changed by another command"):
        reportgen.record(spec, outcomes="1NNN", date="2026-02-02", stop=True, reason="x")
    assert spec.read_text("utf-8") == SPEC + FIRST


def test_no_meeting_that_a_process_reports_is_lost_to_another(spec):
    command = [sys.executable, "-m", "reportgen", "record", spec, *ONE, "--reason"]
    running = [
        subprocess.Popen([*command, f"Note {n}"], cwd=ROOT, stdout=subprocess.DEVNULL, stderr=-1)
        for n in range(3)
    ]
    done = {f"Note {n}" for n, each in enumerate(running) if not each.communicate()[1]}
    assert (
        done == {each.reason for each in reportgen.decide(spec, outcomes="1NNN").meetings} != set()
    )


@pytest.mark.parametrize("step", [(os, "fsync"), (Path, "replace")])
@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_an_interruption_leaves_the_spec_as_it_was(spec, monkeypatch, step, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(*step, fail)
    with pytest.raises((KeyboardInterrupt, reportgen.InputError)):
        reportgen.record(spec, outcomes="1NNN", date="2026-02-01")
    assert (spec.read_text("utf-8"), list(spec.parent.iterdir())) == (SPEC, [spec])


def test_a_spec_that_must_not_change_is_refused(cli, spec):
    spec.chmod(0o444)
    assert "is read-only" in cli("record", spec, *ONE).err
    spec.chmod(0o644)
    (spec.parent / "lock.json").write_text("{}")
    assert "build that is locked" in cli("record", spec, *ONE).err


def test_level_numbers_that_an_amendment_has_shifted_are_refused(tmp_path):
    trial, rows = Running(tmp_path, data={"doses_are": "levels"}), [{"dose": 1, "dlt": 0}] * 3
    trial.record(rows)
    trial.amend(doses={"levels": [5, 10, 20, 40, 80], "start": 10})
    with pytest.raises(reportgen.InputError, match="level 1 was 10 mg at an earlier meeting"):
        trial.decide(rows)
    trial.amend(doses={"labels": ["DL-1", "DL1", "DL2", "DL3", "DL4"]})
    assert step_of(trial.decide(rows)) == "escalate 20"


def test_compared_designs_go_on_by_their_own_rules_after_a_recorded_insertion(tmp_path):
    spec = tmp_path / "trial.yaml"
    spec.write_bytes(BOIN.read_bytes())
    before = reportgen.oc(spec, COHORTS, workers=1).results
    assert reportgen.record(spec, COHORTS, date="2027-01-05").meeting.decision.action == "insert"
    after = reportgen.oc(spec, COHORTS, workers=1).results
    assert len({result.design for result in after}) == 3
    assert [result.mtd_selection for result in after] == [result.mtd_selection for result in before]


def test_a_choice_that_still_stands_keeps_its_own_reason_beside_a_new_one(tmp_path):
    spec = tmp_path / "trial.yaml"
    spec.write_bytes(BOIN.read_bytes())
    reportgen.record(spec, COHORTS, date="2027-01-05", no_insert=True, reason="No capsule.")
    later = reportgen.record(spec, COHORTS, date="2027-01-12", close=2400, reason="QTc.").meeting
    assert later.no_insert and later.reason == "QTc. The decision of 2027-01-05 stands: No capsule."
    again = reportgen.record(spec, COHORTS, date="2027-01-12", close=2400, reason="QTc.")
    assert not again.changed
    said = "“QTc”. The decision of 5 January 2027 stands, for this reason: “No capsule.”"
    assert said in " ".join(again.decision.summary)


def test_no_meeting_counts_an_outcome_that_could_not_yet_be_final(tmp_path):
    trial, rows = Running.timed(tmp_path), people(10, 0, 1, 2)
    with pytest.raises(reportgen.InputError, match=r"--as-of: is missing, .* 1 participant could"):
        trial.record(rows, date=day(29))  # the last window, of 28 days, ends on day 30
    assert step_of(trial.record(rows, date=day(30)).decision) == "escalate 20"


def test_the_first_meetings_memo_does_not_compare_it_with_itself(tmp_path):
    trial = Running(tmp_path, documents={"formats": "md"})
    trial.record("1NNN")
    trial.build("1NNN")
    assert "is the only one on record" in trial.text("decision")
    assert "as they were then" not in trial.text("decision")


@pytest.mark.parametrize(("date", "warns"), [("2026-05-21", False), ("2062-02-20", True)])
def test_a_meeting_long_after_its_data_draws_a_warning(tmp_path, date, warns):
    spec, data = tmp_path / "trial.yaml", ROOT / "specs/whole-trial/export-1.csv"
    spec.write_bytes(data.with_name("start.yaml").read_bytes())
    recorded = reportgen.record(spec, data, as_of="2026-02-20", date=date)
    assert any("days after --as-of" in warning for warning in recorded.warnings) == warns
