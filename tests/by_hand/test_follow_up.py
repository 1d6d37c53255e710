"""Withdrawals, deaths and old exports. The DLT window is 28 days, and that for a response 42.

The second cohort begins on 19, 21 and 23 May, so its DLT windows end on 16, 18 and 20 June.
"""

import pytest

from tests.support.exports import LATER, TIMED, Site, export
from tests.support.specs import ET

TITE = {"design": {"pending": {}}, **TIMED}


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.mark.parametrize("as_of", [None, LATER])
@pytest.mark.parametrize(
    ("cells", "evaluable", "dlts", "listed"),
    [
        ("N,2025-05-19,", 0, 0, "are not evaluable: row 5"),
        ("N,2025-06-15,", 0, 0, "are not evaluable: row 5"),
        ("N,2025-06-16,Y", 1, 0, None),  # the window's last day
        ("N,2025-06-15,Y", 1, 0, "flagged as evaluable, are counted: row 5"),
        ("Y,2025-05-25,Y", 1, 1, None),
    ],
)
def test_someone_who_leaves(site, cells, evaluable, dlts, listed, as_of):
    found = site.decide(
        export("end_date,evaluable", cells, "N,,Y", "N,,Y", first=",Y"), as_of=as_of
    )
    assert (found.doses[1].patients - 2, found.doses[1].dlts) == (evaluable, dlts)
    assert listed in found.summary[-1] if listed else "Withdrew" not in found.summary[-1]
    assert not found.pending_participants


def test_the_earliest_of_death_and_withdrawal_counts(site):
    content = export("DTHDT,EOSDT", "N,2025-08-01,2025-05-30", "N,2025-05-30,", "N,,", first=",")
    assert site.decide(content, as_of="2025-09-01").doses[1].not_evaluable == 2


def test_leaving_counts_from_its_own_day(site):
    content = export("end_date", "N,2025-05-30")
    before, after = (
        site.decide(content, as_of=day).doses[1] for day in ("2025-05-29", "2025-05-30")
    )
    assert (before.pending, before.not_evaluable, after.pending, after.not_evaluable) == (
        1,
        0,
        0,
        1,
    )


def test_someone_who_left_and_is_evaluable_is_not_waited_for(site):
    content = export("end_date,evaluable", "N,,Y", "N,,Y", "N,2025-06-18,Y", first=",Y")
    assert site.decide(content, as_of="2025-06-18").action == "escalate"
    assert site.decide(content.replace("2025-06-18", ""), as_of="2025-06-18").action == "wait"


def test_a_death_with_no_outcome_may_be_a_dlt(site):
    found = site.decide(export("end_date", ",2025-05-25", "N,", "N,"), as_of=LATER)
    [message] = [caution.message for caution in found.cautions if caution.kind == "dlt_left_out"]
    assert "the data do not say that there was no DLT (row 5" in message and "stay at 20" in message


@pytest.mark.parametrize(
    ("cut_off", "as_of", "action", "reason", "resume_on", "needed"),
    [
        ("2025-06-20", LATER, "escalate", None, None, None),
        ("2025-06-19", LATER, "wait", "newer_data", None, "2025-06-20"),
        ("2025-06-19", "2025-06-20", "wait", "newer_data", None, "2025-06-20"),
        ("2025-06-10", "2025-06-12", "wait", "cohort", "2025-06-20", None),  # it must wait anyway
        ("2025-06-10", "2025-06-16", "wait", "newer_data", "2025-06-20", "2025-06-20"),
        ("2025-08-01", "2025-06-19", "wait", "cohort", "2025-06-20", None),
        ("", LATER, "escalate", None, None, None),
    ],
)
def test_an_export_with_a_cut_off(site, cut_off, as_of, action, reason, resume_on, needed):
    found = site.decide(export("DCUTDT", *[f"N,{cut_off}"] * 3, first=cut_off), as_of=as_of)
    assert (found.action, found.wait_reason) == (action, reason)
    assert (found.resume_on, found.data_needed_to) == (resume_on, needed)


def test_follow_up_runs_to_the_last_assessment(site):
    content = export("Last assessment date", "N,2025-06-20", "N,2025-06-20", ",2025-05-30")
    found = site.decide(content, as_of=LATER, **TITE)
    assert [(p.days, p.dlt_share) for p in found.pending_participants] == [(7, 0.25)]
    assert found.action == "escalate"  # two of three have finished, and the third has a quarter
    found = site.decide(content.replace("05-30", "05-29"), as_of=LATER, **TITE)
    assert (found.wait_reason, found.data_needed_to) == ("newer_data", "2025-05-30")
    assert found.summary[0] == "Recommendation: wait for newer data, with follow-up to 30 May 2025."


def test_a_full_trial_that_waits_for_newer_data_enrols_nobody(site):
    content = export("last_seen", "N,2025-06-20", "N,2025-06-20", "N,2025-06-10")
    found = site.decide(content, as_of=LATER, design={"pending": {}, "max_patients": 6}, **TIMED)
    assert "enrol nobody further, and wait for newer data" in found.summary[0]


def test_short_follow_up_needs_the_day_of_decision(site):
    assert "--as-of" in site.refusal(export("last_seen", "N,2025-06-15"))
    assert site.decide(export("last_seen", "N,2025-06-16", "Y,2025-05-25")).doses[1].patients == 2


def test_an_outcome_is_overdue_only_once_the_data_cover_its_window(site):
    assert "overdue" in site.refusal(export("last_seen", ",2025-06-16"), as_of=LATER)
    assert site.decide(export("last_seen", ",2025-06-15"), as_of=LATER).doses[1].pending == 1


@pytest.mark.parametrize(("response", "pending"), [("N", 0), ("", 1)])
def test_a_response_is_awaited_after_leaving_only_if_it_is_not_given(site, response, pending):
    content = export("response,end_date", f"N,{response},2025-06-20", first="N,")
    found = site.decide(content, as_of="2025-06-25", design=ET)
    assert [p.days for p in found.pending_participants] == [32] * pending


def test_an_end_of_follow_up_that_cannot_be_placed_is_not_passed_over(site):
    content = "dose,dlt,DTHDT\n10,N,2025-05-01\n"
    assert "whether that was within the DLT window" in site.refusal(content)
    assert site.decide(content + "20,N,\n").reading["unread"] == ["DTHDT"]  # at an earlier dose
    assert "without a start_date" in site.refusal(content, {"columns": {"end_date": "DTHDT"}})


def test_a_death_beside_the_end_date_that_the_spec_names(site):
    content = export("EOSDT,DTHDT", "N,,2025-05-30", "N,,2025-09-01", first=",")
    found = site.mended(content, {"columns": {"end_date": "EOSDT"}})
    assert (found.columns["used"]["end_date"], found.doses[1].not_evaluable) == ("EOSDT, DTHDT", 1)


def test_newer_data_could_end_a_wait_although_the_window_is_still_open(site):
    # An escalation needs 7 days of everyone's follow-up, and the data have 2 of the last one's 9.
    content = export("last_seen", "N,", "N,", "N,2025-06-14").replace("2025-05-23", "2025-06-12")
    found = site.decide(content, as_of="2025-06-21", **TITE)
    assert (found.wait_reason, found.data_needed_to, found.resume_on) == (
        "newer_data",
        "2025-06-19",
        None,
    )


def test_one_participants_old_data_are_named_while_others_are_still_followed(site):
    found = site.decide(export("last_seen", "N,2025-06-01", "N,", "N,"), as_of="2025-06-17")
    assert (found.wait_reason, found.resume_on) == ("newer_data", "2025-06-20")


def test_a_trial_that_need_not_wait_asks_for_no_newer_data(site):
    content = export("last_seen", "N,", "N,", "N,2025-06-10")
    assert site.decide(content, as_of=LATER, **TITE).wait_reason is None
