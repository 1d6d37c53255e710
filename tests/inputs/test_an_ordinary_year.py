"""What happens in a trial's year, as REDCap, Rave, CDISC and coordinators record it.

The target is 0.3. Of 3, BOIN goes up on 0 DLTs, stays on 1, goes down on 2 and closes on 3.
"""

import pandas as pd
import pyreadstat
import pytest

from tests.support.data_files import table
from tests.support.exports import HEAD, LATER, TIMED, counts_in, export, offers_in, workbook

BACKFILL = TIMED | {"backfill": {"needs_response": False}}
BOIN12 = {"type": "boin12", "target_efficacy": 0.25}


def step(decision):
    return decision.action, *decision.next_doses


def left_out(decision):
    [caution] = [each for each in decision.cautions if each.kind == "dlt_left_out"]
    return caution.message


def test_a_filter_that_drops_backfill_and_its_dlts(site):
    rows = export("Group", *["N,Escalation"] * 3, first="Escalation")
    rows += "".join(f"{7 + i},3,40,2025-06-2{3 + i},N,Escalation\n" for i in range(3))
    rows += "".join(f"{20 + i},2,20,2025-06-2{4 + i},Y,Backfill\n" for i in range(5))
    named = {"as_of": "2025-08-01", **BACKFILL}
    filtered = site.decide(rows, {"where": {"Group": "Escalation"}}, **named)
    assert step(filtered) == ("escalate", 80)
    assert "5 DLTs at 20 mg are not counted (rows 11–15" in left_out(filtered)
    assert "would be to de-escalate to 10 mg" in left_out(filtered)
    [(mend, _)] = offers_in(site.refusal(rows, **named))
    assert mend["values"] == {"backfill": {"yes": ["Backfill"], "no": ["Escalation"]}}
    found = site.decide(rows, mend, **named)
    assert (counts_in(found)[20], found.closed_doses[0], found.next_doses) == ((5, 8), 20, [10])


def test_planned_and_actual_treatment(site):
    rows = [f"{n},10 mg,10 mg,2025-04-0{n},N" for n in (1, 2, 3)] + ["4,20 mg,10 mg,2025-05-12,N"]
    rows += [f"{n},20 mg,20 mg,2025-05-1{n},Y" for n in (5, 6, 7)]
    content = table("USUBJID,TRT01P,TRT01A,TRTSDT,DLTFL", *rows)
    message = site.refusal(content, {"columns": {"dose": "TRT01A"}})
    assert "Which column is the dose?" in message and "where" not in message
    assert [site.decide(content, mend).next_doses for mend, _ in offers_in(message)] == [[10], [10]]
    assert site.decide(content, {"columns": {"dose": "TRT01P"}}).next_doses == [10]


def test_a_reduced_dose_counts_as_assigned(site):
    rows = [f"{n},10,10,N" for n in (1, 2, 3)] + ["4,20,10,Y"] + [f"{n},20,20,N" for n in (5, 6, 7)]
    found = site.mended(table("patient,Assigned dose level,Dose,dlt", *rows))
    assert (counts_in(found)[20], step(found)) == ((1, 4), ("stay", 20))
    by_level = [f"{n},1,10,N" for n in (1, 2, 3)] + ["4,2,10,Y", "5,2,20,N"]
    assert "has the dose 20 here and 10" in site.refusal(table("patient,level,dose,dlt", *by_level))


@pytest.mark.parametrize(
    ("boxes", "yes", "no"),
    [
        ([f"DLT (choice={kind})" for kind in ("Skin", "Liver", "Other")], "Checked", "Unchecked"),
        (["tox_kind___1", "tox_kind___2", "tox_kind___3"], "1", "0"),
    ],
)
def test_a_question_with_several_boxes(site, boxes, yes, no):
    rows = [
        f"{n},{10 + 10 * (n > 3)},{no},{(no, yes)[n == 5]},{(no, yes)[n == 6]}" for n in range(1, 7)
    ]
    content = table(",".join(["record_id,dose", *boxes]), *rows)
    found = site.mended(content, {"columns": {"dlt": boxes[0]}})
    assert (counts_in(found)[20], step(found)) == ((2, 3), ("de-escalate", 10))
    assert found.columns["used"]["dlt"] == ", ".join(boxes)


def test_one_kind_of_dlt_named_as_the_flag(site):
    content = table("patient,dose,DLT_HEM,DLT_OTHER", "1,10,N,Y", "2,10,Y,N", "3,10,N,N")
    assert counts_in(site.mended(content, {"columns": {"dlt": "DLT_HEM"}})) == {10: (2, 3)}


REFUSED = {
    "a worded DLT of someone not evaluable": (
        export("evaluable", "Yes: rash,N", "N,Y", "N,Y", first="Y"),
        'row 5, column "dlt": "Yes: rash" is neither',
    ),
    "a date beside a no": (export("DLTDT", "N,2025-05-30"), 'row 5, column "DLTDT": dates a DLT'),
    "a term beside a no": (export("DLT description", "N,Colitis"), '"Colitis" describes a DLT'),
    "a grade beside a no": (export("DLT grade", "N,4"), 'row 5, column "DLT grade"'),
    "a reason beside a no": (export("Reason off treatment", "N,DLT"), '"dlt" has no DLT'),
    "a committee's word beside a no": (
        export("SRC decision", "N,DLT", first="No DLT"),
        "has no DLT",
    ),
    "a note beside a no": (export("Notes", "N,DLT confirmed by SRC"), "has no DLT"),
    "a second flag among other words": (
        export("Final DLT", "N,Y", "N,TBC", first="N"),
        "second DLT",
    ),
    "a second flag that is always yes": (export("DLT by SRC", "N,Y", first="Y"), "second DLT"),
    "a mistyped year": (
        export("dlt_date", "Y,2025-05-25", "N,").replace("2025-05-19", "2026-05-19"),
        'row 5, column "dlt_date": 2025-05-25 is before the first dose',
    ),
    "a DLT after death": (
        export("dlt_date,DTHDT", "Y,2025-05-30,2025-05-25", first=","),
        "after the participant left",
    ),
    "leaving before the first dose": (export("EOSDT", "N,2025-05-01"), "before the first dose"),
    "a month of leaving within the window": (export("DTHDTC", "N,2025-06"), "not a whole date"),
    "a form nobody filled in": (
        export("Complete?", "N,Incomplete", first="Complete"),
        'is "Incomplete"',
    ),
    "the same in REDCap's codes": (
        export("safety_complete", "0,0", first="2"),
        '"0", which is Incomplete',
    ),
    "a withdrawal with no date": (export("Status", "N,Withdrew consent"), "within the DLT window"),
    "a discontinuation with no date": (export("EOSSTT", "N,DISCONTINUED"), "within the DLT window"),
    "a death with no date": (export("DTHFL", "N,Y"), "within the DLT window"),
    "a note": (export("Notes", "N,Missed doses; not evaluable"), "who is being counted"),
    "an end date that may be a withdrawal": (export("End date", "N,2025-05-30"), "role end_date"),
    "a status that is still open": (export("Status", "N,In DLT window"), "would count as finished"),
    "no box ticked": (
        "dose,DLT (choice=Yes),DLT (choice=No)\n10,Unchecked,Checked\n10,Unchecked,Unchecked\n",
        "is not ticked, and nor is any box",
    ),
    "the end of reference within the window": (export("RFENDTC", "N,2025-05-24"), "end_date"),
    "two studies": (export("STUDYID", "N,T-1", "N,X-9", first="T-1"), "export one study alone"),
    "one participant at two sites": (
        "USUBJID,SITEID,dose,dlt\nA,1,10,N\nA,2,10,N\n",
        "already stands on row 2",
    ),
    "rows above the header": (
        "patient,dose,tox?!x\n1,10,Y\npatient,dose,dlt\n2,10,N\n",
        "above the header",
    ),
    "the year first": (
        table("dose,dlt,start_date", *(f"10,N,25/04/{day}" for day in (14, 15, 16))),
        "only with the year first",
    ),
    "a year of its own": (export("", "N").replace("2025-04-07", "2022-04-07"), "correct the year"),
    "last year, in January": (
        table("dose,dlt,start_date", "10,N,2024-12-01", "10,N,2024-12-02", "20,N,2024-01-10"),
        "correct the year",
    ),
    "before 1990": (table("dose,dlt,start_date", "10,N,1985-04-07"), "before 1990"),
    "cohort 3 before cohort 2": (
        export("", "N") + "9,3,40,2025-05-01,N\n",
        'cohort "2" follows "3"',
    ),
    "day and month swapped by a spreadsheet": (
        table("dose,dlt,start_date", "10,N,2025-07-01", "10,N,2025-09-01", "20,N,2025-02-17"),
        "day and month swapped",
    ),
    "an EX table": (
        "DOMAIN,USUBJID,EXDOSE,EXSTDTC\nEX,1,10,2025-04-07\n",
        "are not joined; derive",
    ),
}


@pytest.mark.parametrize("as_of", [None, "2025-11-01"])
@pytest.mark.parametrize("name", REFUSED)
def test_a_file_that_cannot_be_taken_at_its_word(site, name, as_of):
    content, words = REFUSED[name]
    is_dated = "2025" in content or "start_date" in content
    assert words in site.refusal(content, as_of=as_of if is_dated else None)


SOUND = {
    "a death long after the window": export(
        "DTHDT,Status", "N,2025-09-01,Died", "N,,", "N,,", first=","
    ),
    "a month of death long after it": export("DTHDTC", "N,2025-09", "N,Ongoing", "N,"),
    "a withdrawal at an earlier dose": export("Status", *["N,On study"] * 3, first="Withdrawn"),
    "the end of treatment": export(
        "End date,TRTEDT", *["N,2025-05-24,2025-05-24"] * 3, first="2025-04-12,"
    ),
    "a response that is not evaluable": export("Best result", "N,Not evaluable", "N,SD", "N,PR"),
    "a visit's name": export("Last visit", *["N,C2D1"] * 3),
    "REDCap's name for a participant": export("study_id", "N,a", "N,b", "N,c"),
    "a catheter": export("Notes", "N,Catheter replaced on day 3", "N,Replaced 104", "N,"),
    "another form that is incomplete": export(
        "Complete?,Survival,Complete?", *["N,Complete,,Incomplete"] * 3, first="Complete,,Complete"
    ),
    "Rave's month of death": export("Date of death", "N,UN OCT 2025", "N,Alive", "N,"),
    "a note that says no DLT": export("DLT details", "N,G2 rash; not a DLT", "N,", "N,"),
    "the status of a form about something else": export(
        "off_study_complete", *["N,0"] * 3, first="0"
    ),
    "the start of the DLT period": export("DLTSTDT", *["N,2025-05-19"] * 3, first="2025-04-07"),
    "a population": export("Population", "N,DLT", "N,DLT", "N,Safety", first="DLT"),
    "ADaM's unit": export("DOSEU", *["N,mg"] * 3, first="mg"),
    "no term": export("DLT term", "N,None", "N,N/A", "N,No DLT"),
    "a dose that was reduced later": export("Last dose", "N,10", "N,20", "N,20", first="10"),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_file_is_not_doubted(site, name):
    found = site.decide(SOUND[name], as_of="2025-11-01")
    assert (counts_in(found), step(found)) == ({10: (0, 3), 20: (0, 3)}, ("escalate", 40))


def test_a_cohort_on_a_second_sheet(site):
    second = table(
        HEAD.replace("dlt", "DLT in cycle 1"), *(f"{n},2,20,2025-05-2{n},Y" for n in (4, 5, 6))
    )
    content = workbook(Jan=export(), May=second, Key="Y means yes")
    assert "leaves out 3 rows, 3 of them with a DLT" in site.refusal(content)
    assert site.decide(content, {"ignore_sheets": "May"}).reading["unread"] == ["Key"]


def test_a_hidden_sheet_is_named_and_an_empty_one_is_not(site):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    found = site.decide(workbook(hide, Data=export(), Old=export(), Empty=""))
    assert found.reading["unread"] == ["Old"] and "the sheet Old was not read" in found.summary[1]


def test_sdtm_sheets_are_not_joined(site):
    content = workbook(DM="USUBJID,AGE\n1,50", EX="USUBJID,EXDOSE\n1,10", AE="USUBJID,AESER\n1,Y")
    assert "derive one table with a row for each participant" in site.refusal(content)


def test_a_pending_design_asks_for_the_day_or_says_that_it_has_no_dates(site):
    named = {"design": {"pending": {}}, **TIMED}
    assert "--as-of" in site.refusal("dose,RFSTDTC,DLTFL\n10,2025-04-07,N\n", **named)
    [notice] = site.decide("dose,DLTFL\n10,N\n10,N\n10,N\n", **named).notices
    assert "every participant is taken to have finished" in notice
    assert not site.decide("dose,DLTFL\n10,N\n").notices


def test_the_first_exposure_wins_over_the_reference_date(site):
    found = site.decide("dose,RFSTDTC,TRTSDT,DLTFL\n10,2025-04-01,2025-04-07,N\n")
    assert (found.participants[0].start_date, found.reading["unread"]) == (
        "2025-04-07",
        ["RFSTDTC"],
    )


def test_a_status_column(site):
    content = export("Status", "N,Evaluable", "N,Not evaluable", "N,Replaced", first="Evaluable")
    assert counts_in(site.mended(content))[20] == (0, 1)
    values = {"evaluable": {"yes": "Evaluable", "no": ["Not evaluable", "Replaced"]}}
    assert counts_in(site.decide(content, {"values": values}))[20] == (0, 1)
    ignored = site.decide(content, {"ignore": "Status"})
    assert counts_in(ignored)[20] == (0, 3)
    assert (
        "Status is ignored, although it may bear on the counts: see row 6." in ignored.summary[-1]
    )


def test_records_that_rave_keeps_after_they_are_removed(site):
    content = export("RecordActive", "Y,1", "N,1", "N,1", "N,0", "N,0", first="1") + "EOF\n"
    assert "RecordActive" in site.refusal(content)
    found = site.mended(content)
    assert (counts_in(found)[20], step(found)) == ((1, 3), ("stay", 20))
    assert found.rows_left_out[-1] == {"row": 10, "reason": "remark", "column": None}


def test_a_censoring_flag(site):
    content = "USUBJID,TRTAN,CNSR\nA,10,1\nB,10,0\nC,10,0\nD,10,2\n"
    assert counts_in(site.mended(content, {"columns": {"dose": "TRTAN", "dlt": "CNSR"}})) == {
        10: (2, 4)
    }


def test_values_replace_the_usual_words(site):
    data = {"values": {"dlt": {"yes": "Ja", "no": "Nein", "not_evaluable": 9}}}
    assert counts_in(site.decide("dose,dlt\n10,JA\n10,nein\n10,9.0\n", data)) == {10: (1, 2)}
    assert '"N" is not among the values' in site.refusal("dose,dlt\n10,N\n", data)
    assert "counts by cohort" in site.refusal("dose,patients,dlts\n10,3,0\n", data)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"dlt": {"yes": [1], "no": ["1.0"]}}, "under yes and no"),
        ({"dlt": {}}, "lists no value"),
        ({"backfill": {"not_evaluable": "x"}}, "takes only yes, no and pending"),
        ({"dose": {"yes": "x"}}, "use one of dlt, response"),
        ({"dlt": {"yess": "x"}}, 'did you mean "yes"'),
        ({"evaluable": {"yes": "x"}}, "has no evaluable column"),
    ],
)
def test_values_that_cannot_work(site, values, words):
    assert words in site.refusal("dose,dlt\n10,N\n", {"values": values})


def test_recist_categories(site):
    content = "dose,dlt,response\n10,N,PR\n10,N,Stable disease\n10,N,NE\n"
    found = site.mended(content, design=BOIN12)
    assert (found.doses[0].responses, found.response_not_evaluable) == (1, [4])


def test_na_for_a_blank_is_offered_as_no_only_where_nothing_says_no(site):
    found = site.mended('"DOSE","DLTFL"\n10,NA\n10,"Y"\n10,NA\n', {"blank_is_no": "DLTFL"})
    assert (counts_in(found), step(found)) == ({10: (1, 3)}, ("stay", 10))
    for unfilled in ("NA", ""):
        assert not offers_in(site.refusal(f"dose,dlt\n10,N\n10,{unfilled}\n10,Y\n"))


def test_a_blank_in_a_filter(site):
    content = export("PART", "Y,", first="A")
    assert 'row 5, column "PART": is blank' in site.refusal(content, {"where": {"PART": "A"}})
    assert counts_in(site.decide(content, {"where": {"PART": ["A", ""]}}))[20] == (1, 1)


THIRD = ["7,3,40,2025-06-23,Y", "8,3,40,2025-06-25,Y", "9,3,40,2025-06-27,N"]


@pytest.mark.parametrize(
    ("second", "day", "as_of"),
    [
        ("N", "2025-06-29", "2025-09-01"),  # while cohort 3 is being followed
        ("N", "2025-06-24", None),  # among its participants
        ("NE", "2025-08-01", "2025-09-01"),  # long after, for someone who was not evaluable
    ],
)
def test_a_late_replacement_joins_the_earlier_cohort(site, second, day, as_of):
    content = export("", second, "N", "N") + "\n".join([*THIRD, f"10,2,20,{day},N"])
    found = site.decide(content, as_of=as_of)
    assert (found.current_dose, step(found)) == (40, ("de-escalate", 20))
    assert [p.cohort for p in found.participants if "replacement" in p.notes] == [2]


def test_a_cohort_that_is_named_after_its_level_is_no_replacement(site):
    content = export("", "N", "N", "N") + "\n".join([*THIRD, "10,2,20,2025-08-01,N"])
    found = site.decide(content, as_of="2025-08-05")
    assert (found.current_dose, len(found.cohorts)) == (20, 4)
    assert "read here as a new cohort" in found.warnings[0]


def test_days_counted_from_another_programs_first_day(site, tmp_path):
    assert "before 1990" in site.refusal(workbook(Data="dose,TRTSDT,dlt\n10,23838,N"), as_of=LATER)
    frame = pd.DataFrame(
        {"DOSE": [10.0], "DLTFL": ["N"], "TRTSDT": [20185.0]}
    )  # from 1970, as in R
    pyreadstat.write_xport(frame, str(tmp_path / "d.xpt"))
    assert "reads as 2015-04-07" in site.refusal((tmp_path / "d.xpt").read_bytes(), as_of=LATER)


def test_a_stated_order_of_day_and_month_that_puts_outcomes_in_the_future(site):
    content = table("dose,dlt,start_date", *(f"10,N,04/{day:02}/2025" for day in (7, 9, 11)))
    assert "swapped" in site.refusal(content, {"date_order": "dmy"}, as_of="2025-06-01")
    [(mend, _)] = offers_in(site.refusal(content, as_of="2025-06-01"))
    assert mend == {"date_order": "mdy"}


def test_someone_who_is_yet_to_be_dosed(site):
    found = site.decide(export("", "N", "N", "N") + "7,3,40,,\n", as_of=LATER)
    assert (step(found), found.rows_left_out[0]["reason"]) == (("escalate", 40), "not_treated")
    assert not found.cautions
    assert "not a whole date" in site.refusal(export() + "7,2,20,,N\n", as_of=LATER)


def test_not_evaluable_as_the_outcome(site):
    found = site.decide(export("", "Not evaluable", "NE", "N"), as_of=LATER)
    assert (found.doses[1].patients, found.doses[1].not_evaluable) == (1, 2)


def test_numbers_that_repeat_from_site_to_site(site):
    found = site.decide("SITEID,SUBJID,dose,dlt\n01,001,10,N\n02,001,10,N\n01,002,10,N\n")
    assert [p.patient for p in found.participants] == ["01/001", "02/001", "01/002"]
    assert "already stands" in site.refusal("SITEID,SUBJID,dose,dlt\n01,001,10,N\n1,001,10,N\n")


def test_a_study_of_another_name_is_named_until_the_reading_is_confirmed(site):
    content = "STUDYID,dose,dlt\nX-9,10,N\n"
    assert "gives its study as X-9, not T-1" in site.decide(content).notices[0]
    assert not site.decide(content.replace("X-9", "t1")).notices
    columns = {"study": "STUDYID", "dose": "dose", "dlt": "dlt"}
    assert not site.decide(content, {"confirmed_by": "DM", "columns": columns}).notices


def test_a_dlt_after_the_window(site):
    content = export("dlt_date", "Y,2025-06-17", "Y,2025-06-18", "N,")  # days 29 and 28
    for as_of in (None, LATER):
        (count, _), (leave, effect) = offers_in(site.refusal(content, as_of=as_of))
        assert step(site.decide(content, count, as_of)) == ("de-escalate", 10)
        left = site.decide(content, leave, as_of)
        assert step(left) == ("stay", 20) and effect.startswith("leaves out 1 DLT, in row 5")
        assert "would be to de-escalate" in left_out(left)


def test_a_row_left_out_at_a_dose_of_another_trial(site):
    content = table("dose,dlt,part", *["10,N,A"] * 3, "7,Y,B")
    assert "cannot be worked out" in left_out(site.decide(content, {"where": {"part": "A"}}))
    both = left_out(site.decide(content + "10,?,B\n", {"where": {"part": "A"}}))
    assert "stay at 10 mg" in both and "leaves aside row 5" in both


def test_a_filter_by_visit_that_drops_a_counted_participants_dlt(site):
    content = table("patient,visit,dose,dlt", "1,c1,10,N", "1,c2,10,Y", "2,c1,10,N", "3,c1,10,N")
    assert "stay at 10 mg" in left_out(site.decide(content, {"where": {"visit": "c1"}}))


@pytest.mark.parametrize("other", ["Withdrew day 3", "Not evaluble", "In DLT window"])
def test_a_status_of_unknown_meaning_is_never_offered_as_evaluable(site, other):
    content = export("Status", "Y,Not evaluable", f"N,{other}", first="Evaluable").replace(
        "Y,", "N,"
    )
    assert not offers_in(site.refusal(content))


def test_a_replacement_is_not_offered_as_the_one_replaced(site):
    assert not offers_in(site.refusal(export("Replacement", "N,N", "N,Y", first="N")))


def test_a_box_for_none_is_not_offered_as_a_dlt(site):
    head = "record_id,dose,dlt_kind___0,dlt_kind___1,dlt_kind___2"
    content = table(head, "1,10,1,0,0", "2,10,0,0,1", "3,10,1,0,0")
    assert counts_in(site.mended(content)) == {10: (1, 3)}


def test_a_time_to_event_data_set_of_another_kind(site):
    data = {"columns": {"dlt": "CNSR"}, "values": {"dlt": {"yes": 0, "no": 1}}}
    head = "USUBJID,DOSE,PARAMCD,AVAL,CNSR"
    assert "may not be a DLT" in site.refusal(table(head, "A,10,PFS,40,0"), data)
    assert "censored within" in site.refusal(table(head, "A,10,TTDLT,27,1"), data)
    assert counts_in(site.decide(table(head, "A,10,TTDLT,28,1", "B,10,TTDLT,5,0"), data)) == {
        10: (1, 2)
    }


def test_another_spelling_of_a_filters_value(site):
    content = export("PART", "Y,Part A", "Y,Part B", first="A")
    assert "although it keeps" in site.refusal(content, {"where": {"PART": "A"}})
    assert counts_in(site.mended(content, {"where": {"PART": "A"}}))[20] == (1, 1)


def test_a_dlt_that_is_mistyped_into_the_future(site):
    content = export("dlt_date", "Y,2025-12-06", "N,", "N,")  # for 12 June
    message = site.refusal(content, as_of=LATER)
    assert not offers_in(message) and "leaves out 1 DLT, in row 5" in message
    caution = left_out(site.decide(content, {"late_dlts": "count"}, LATER))
    assert "dated after the day of decision" in caution and "stay at 20 mg" in caution


def test_a_death_after_the_day_of_decision_is_listed(site):
    found = site.decide(export("DTHDT", "N,2025-12-06"), as_of=LATER)
    assert "after the day of decision plays no part: row 5" in found.summary[-1]


def test_a_response_after_its_window_is_refused_without_a_day_too(site):
    content = export("response,response_date", "N,Y,2025-07-01", first="N,")
    assert "after the window" in site.refusal(content, design=BOIN12)


@pytest.mark.parametrize(
    ("header", "text", "words"),
    [
        ("DCUTDT", "2025-05-04", "may not have finished"),
        ("pending", "2", "may not have finished"),
        ("DLT term", "Neutropenia", '"dlts" has no DLT'),
        ("withdrawn", "1", "within the DLT window"),
        ("Withdrawal date", "2025-04-10", "within the DLT window"),
    ],
)
def test_what_a_cohorts_row_says_beside_its_counts(site, header, text, words):
    head = f"dose,patients,dlts,start_date,{header}"
    assert words in site.refusal(table(head, f"10,3,0,2025-04-07,{text}"))
    assert site.decide(table(head, "10,3,0,2025-04-07,")).action == "escalate"


def test_a_hidden_sheet_with_another_participants_dlt(site):
    def hide(book):
        book["North"].sheet_state = "hidden"

    assert 'the hidden "North"' in site.refusal(
        workbook(hide, Data=export(), North=export("", "Y"))
    )


def test_a_second_flag_that_is_yes_or_blank_is_offered_beside_the_first(site):
    content = export("DLT2FL", "N,Y", "Y,", "N,")
    [(mend, _)] = offers_in(site.refusal(content))
    assert counts_in(site.decide(content, mend))[20] == (2, 3)


def test_a_cut_off_whose_year_may_be_mistyped(site):
    [notice] = site.decide(export("DCUTDT", "N,2052-05-25"), as_of=LATER).notices
    assert "long after the day of decision (row 5)" in notice


def test_a_late_replacements_dlt_is_named_in_the_box(site):
    third = [row.replace(",Y", ",N") for row in THIRD]
    found = site.decide(
        export("", "NE", "N", "N") + "\n".join([*third, "10,Cohort 2,20,2025-06-29,Y"])
    )
    assert found.current_dose == 40 and "cohort late had a DLT (row 11)" in found.notices[0]


def test_a_level_between_two_is_no_amount(site):
    content, data = "dose,dlt\n1,N\n1.5,N\n", {"doses_are": "levels"}
    assert "there is no level 1.5" in site.refusal(content, data, insertion={})


def test_part_1_10_is_not_part_1_1(site):
    data = {"where": {"part": "1.1"}}
    assert "row 3" in site.refusal("dose,dlt,part\n10,N,1.1\n10,N,1.10\n", data)
    assert counts_in(site.decide("dose,dlt,part\n10,N,1.10\n", data)) == {10: (0, 1)}


def test_a_mend_that_makes_a_dlt_not_evaluable_says_so(site):
    message = site.refusal(export("evaluable", "Y,", "N,Y", first="Y"))
    assert not offers_in(message) and "leaves out 1 DLT, in row 5" in message
