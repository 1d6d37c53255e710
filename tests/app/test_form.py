"""The form's reading of typed text, its edits of a spec, and its words; without a browser."""

import ast
import contextlib
import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reportgen
from reportgen.app.form import names
from reportgen.app.form.fields import Form, declared
from reportgen.app.form.reading import offers_in
from reportgen.app.form.values import leaves, read_numbers, read_words, shown, values_in
from reportgen.app.messages import in_page_words
from reportgen.app.tasks.designing import Edits
from reportgen.app.tasks.documents import markers
from reportgen.inputs.specs.applicable import TYPES
from reportgen.inputs.specs.search import MEASURES
from reportgen.render.placing.sections import NAMES
from tests.support.specs import ROOT, spec_dict

STARTER = (ROOT / "specs/starter.yaml").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "read"),
    [
        *((text, [5, 15, 45]) for text in ("5, 15, 45", "5,15,45", "5 15 45", "5\t15\t45")),
        *((text, [5, 15, 45]) for text in ("5; 15; 45", "5, 15, 45,", "[5, 15, 45]")),
        ("5 mg, 15 mg", ["5 mg", "15 mg"]),
        ("2,5; 5", ["2,5", 5]),
        ("5, 15, 45,, 90", [5, 15, 45, "", 90]),
        ("10: 0.1, 20: 0.3", {10: 0.1, 20: 0.3}),
        ("[30], [30, 60]", [[30], [30, 60]]),
        *((text, text) for text in ("1, 2,5, 10", "500, 1,000", "2,5 5 7,5", "[5, 15")),
    ],
)
def test_a_list_of_numbers_is_read_or_left_for_the_spec_to_refuse(text, read):
    assert read_numbers(text) == read


@given(
    st.lists(
        st.text(st.sampled_from("aN-:#'\" {[,;&*µ"), min_size=1).map(str.strip).filter(bool),
        min_size=1,
        max_size=3,
    )
)
def test_a_list_of_names_reads_back_as_it_is_shown(items):
    assert [shown(item) for item in read_words(shown(items))] == items


@settings(max_examples=30)
@given(st.text(st.sampled_from("aN01.-:#'\" {[,&*µ"), min_size=1).filter(str.strip))
def test_typed_text_is_stored_as_typed(edit, value):
    assert edit("study: {id: a}\n", "study.id", "text", value)["values"] == {
        "study": {"id": value.strip()}
    }


@pytest.mark.parametrize("name", ["starter", "blrm-trial", "adsl-trial"])
def test_giving_a_field_the_value_that_it_shows_changes_no_value_or_comment(edit, name):
    text = after = (ROOT / f"specs/{name}.yaml").read_text("utf-8")
    form = Form(values_in(text))
    fields = [form.field(path) for path, value in leaves(form.values) if isinstance(value, list)]
    for field in (fields := [f for f in fields if f.kind in ("numbers", "words")]):
        after = edit(after, ".".join(field.path), field.kind, field.value)["spec"]
    assert fields and values_in(after) == values_in(text)
    assert all(line.partition("#")[2] in after for line in text.splitlines())


@pytest.mark.parametrize("kind", [kind for kind in TYPES if kind != "boin"])
def test_every_design_can_be_tried_and_left_without_loss(edit, kind):
    tried = edit(STARTER, "design.type", "choice", kind)
    needed = ["design.target_efficacy"] * (kind in ("boin-et", "boin12"))
    assert [problem["place"] for problem in tried["problems"]] == needed
    assert tried["warnings"] == []
    assert edit(tried, "design.type", "choice", "boin")["values"] == values_in(STARTER)


def test_every_comparator_on_offer_is_sound_and_differs_from_the_study_design(edit):
    text = json.dumps(spec_dict({"type": "boin-et", "target_efficacy": 0.5}, insertion={}))
    form = edit(text, "study.id", "text", "A")["form"]
    offered = re.findall(
        r'value="([^"]+)"', re.search(r'id="add-compare".*?</select>', form, re.S)[0]
    )
    assert len(offered) == 16
    for preset in offered[:-1]:
        reply = edit(text, "compare", "add", preset)
        assert (reply["problems"], reply["warnings"]) == ([], []), preset


def test_a_comparators_own_settings_and_a_search_follow_the_insertion(edit):
    reply = edit(STARTER, "compare.0", "setting", "insertion.max_patients")
    reply = edit(reply, "compare.0.insertion.max_patients", "override", "36")
    assert "no borrowing; then up to 36" in reply["form"]
    reply = edit(
        edit(reply, "calibrate", "switch", True), "calibrate.vary", "setting", "insertion.borrowing"
    )
    off = edit(reply, "insertion", "switch", False)
    assert "compare" not in off["values"] and list(off["values"]["calibrate"]["vary"]) == ["design"]
    assert edit(off, "insertion", "switch", True)["values"] == reply["values"]
    emptied = edit(reply, "calibrate.vary.insertion.borrowing", "ticks", [])
    assert "has nothing to try" in emptied["problems"][0]["sentence"]
    changed = edit(reply, "compare.0", "comparator", "crm")
    assert changed["values"]["compare"] == [{"name": "CRM", "design": {"type": "crm"}}]


def test_a_copy_of_the_standard_scenarios_gives_the_same_results(edit, tmp_path):
    for name, text in {"a": STARTER, "b": edit(STARTER, "scenarios", "standard")["spec"]}.items():
        (tmp_path / name).write_text(text, "utf-8")
    before, after = (reportgen.oc(tmp_path / name, workers=1).results for name in "ab")
    assert [r.mtd_selection for r in after] == [r.mtd_selection for r in before]


PLANNED, WITH_30 = (
    ["0.1", "0.2", "0.4", "0.6"],
    {"10": "0.1", "20": "0.2", "30": "0.3", "40": "0.4", "80": "0.6"},
)


@pytest.mark.parametrize(
    ("column", "text", "rows"),
    [
        ("10", "0.1\t0.2\t0.4\t0.6\r\n", {"S": PLANNED}),
        ("name", "0.1 0.2 0.4 0.6\n0.1 0.2 0.4 0.6", {"S": PLANNED, "S2": PLANNED}),
        ("10", "0.1,0.2,0.4,0.6", {"S": PLANNED}),
        ("10", "0,1 0,2 0,4 0,6", {"S": [rate.replace(".", ",") for rate in PLANNED]}),
        ("10", "0.1\t0.2\t0.3\t0.4\t0.6", {"S": WITH_30}),
        ("10", "Very steep\t0.1\t0.2\t\t0.4\t0.6\t\n\t\n", {"Very steep": PLANNED}),
        ("name", "1\t0.1\t0.2\t0.4\t0.6\n2\t0.1\t0.2\t0.4\t0.6", {"1": PLANNED, "2": PLANNED}),
        ("name", "\t10\t20\t40\t80\t30\n1\t0.1\t0.2\t0.4\t0.6\t0.3", {"1": WITH_30}),
        ("10", "D1\tD2\tD3\tD4\n0.1\t0.2\t0.4\t0.6", {"S": PLANNED}),
        ("40", "0.4\t0.6", {"S": ["0", "0", "0.4", "0.6"]}),
        ("10", "0.1\t0.2\t0.4", "Each row has 3 rates"),
        ("20", "0.1\t0.2", "Each row has 2 rates"),
        ("10", "1\t0.1\t0.2\t0.4\t0.6", "could be a name or a rate"),
        ("10", "10\t20\t40\t90\n0.1\t0.2\t0.4\t0.6", "must name each dose once"),
        ("10", "0.1 0.2\n0.1", "different lengths"),
        ("name", "Dose\tA\n10\t0.1\n20\t0.2\n40\t0.4\n80\t0.6", {"A": PLANNED}),
        ("10", "\t1\t2\t3\t4\n7\t0.1\t0.2\t0.4\t0.6", {"7": PLANNED}),
        ("10", "DL4\tDL3\tDL2\tDL1\n0.6\t0.4\t0.2\t0.1", "not in rising order"),
        ("name", "A\t10\t20\t40\t60\nB\t5\t10\t20\t40", "write 25 in 100 as 0.25"),
    ],
)
def test_a_paste_goes_to_the_right_doses_or_is_refused(edit, column, text, rows):
    scenarios = [{"name": "S", "toxicity": [0, 0, 0, 0]}]
    before = json.dumps(spec_dict(insertion={"candidates": [30]}, scenarios=scenarios))
    reply = edit(before, "scenarios.0.toxicity", "paste", text, column)
    if isinstance(rows, str):
        assert rows in reply["refusal"] and reply["spec"] == before
    else:
        assert {each["name"]: each["toxicity"] for each in reply["values"]["scenarios"]} == rows


def test_a_pasted_row_keeps_no_rate_of_the_old_one(edit):
    scenarios = [{"name": "S", "toxicity": WITH_30}]
    before = json.dumps(spec_dict(insertion={"candidates": [30]}, scenarios=scenarios))
    reply = edit(before, "scenarios.0.toxicity", "paste", "0\t0\t0\t0.1", "10")
    assert list(reply["values"]["scenarios"][0]["toxicity"]) == ["10", "20", "40", "80"]


def test_a_compared_crm_can_be_given_a_skeleton(edit):
    reply = edit(
        edit(STARTER, "compare", "add", "crm"), "compare.1", "setting", "design.crm.skeleton"
    )
    assert reply["problems"][0]["place"] == "compare[2].design.crm.skeleton"
    reply = edit(reply, "compare.1.design.crm.skeleton", "override", "0.1 0.2 0.3 0.4", "list")
    assert reply["problems"] == [] and "CRM, cohorts of 3" in reply["form"]


def test_response_rates_are_not_pasted_under_another_scenarios_name(edit):
    before = json.dumps(spec_dict(scenarios=[{"name": "S", "toxicity": [0, 0, 0, 0]}]))
    reply = edit(before, "scenarios.0.efficacy", "paste", "T\t0.1\t0.2\t0.4\t0.6", "10")
    assert 'The row "T" would go to scenario "S"' in reply["refusal"]


def test_a_rate_that_has_lost_its_dose_is_shown_and_can_be_cleared(edit):
    before = json.dumps(spec_dict(scenarios=[{"name": "S", "toxicity": [0.1, 0.2, 0.4, 0.6]}]))
    reply = edit(before, "doses.levels", "numbers", "10, 20, 40")
    assert "stay at the doses that you gave them for" in reply["notice"]
    assert (
        '<th class="surplus">80' in reply["form"]
        and "80 is not" in reply["warnings"][0]["sentence"]
    )
    too_long = json.dumps(spec_dict(scenarios=[{"name": "S", "toxicity": [0.1] * 5}]))
    reply = edit(too_long, "study.id", "text", "A")
    assert "No dose" in reply["form"] and "5 rates for 4" in reply["problems"][0]["sentence"]
    assert edit(reply, "scenarios.0.toxicity", "cell", "", "#5")["problems"] == []


def test_short_forms_of_lists_are_shown_and_survive_an_edit(edit):
    values = spec_dict({"type": "blrm", "blrm": {"prior": {"correlation": 0.3}}})
    values["study"]["approvers"] = ["The sponsor"]
    reply = edit(json.dumps(values), "study.approvers.0.role", "text", "Owner")
    assert reply["values"]["study"]["approvers"] == [{"name": "The sponsor", "role": "Owner"}]
    assert (
        'value="0.3"'
        in re.search(r'id="f-design.blrm.prior\[1\].correlation"[^>]*', reply["form"])[0]
    )


def test_changing_a_reading_undoes_its_confirmation_and_adds_to_a_role_with_several_columns(edit):
    before = json.dumps(spec_dict(data={"confirmed_by": "DM", "ignore": ["B", "C"]}))
    reply = edit(before, "B", "column", "dlt", {"dlt": ["A"]})
    assert reply["values"]["data"] == {"ignore": ["C"], "columns": {"dlt": ["A", "B"]}}
    assert "confirmed_by" not in edit(before, "data.late_dlts", "choice", "count")["values"]["data"]


def test_an_offered_data_section_is_told_in_words():
    line = (
        "data: {columns: {dose: AMT}, values: {dlt: {yes: [X]}}, where: {PART: A}, date_order: dmy}"
    )
    message, [offer] = offers_in(
        f"is unclear:\n  {line}  # settles it", {"data": {"columns": {"dose": "AMT"}}}
    )
    assert (message, offer.line, offer.effect) == ("is unclear:", line, "settles it")
    assert offer.action == (
        'Under “DLT”, read "X" as yes; keep only the rows where "PART" is "A"; '
        "read dates with the day first"
    )


def every_path(path=()):
    for name in declared(path).keys:
        yield (*path, name)
        yield from every_path((*path, name, *["0"] * (declared((*path, name)).kind == "items")))


JUNK = [
    None,
    "x",
    "",
    [],
    ["x"],
    [None],
    [[1]],
    [{}],
    {},
    {"x": 1},
    {"x": {"y": [1]}},
    "true",
    "-1",
]


@settings(max_examples=40)
@given(
    st.lists(
        st.tuples(st.sampled_from(list(every_path())), st.sampled_from(JUNK)),
        min_size=1,
        max_size=3,
    )
)
def test_the_form_is_drawn_whatever_the_spec_holds(designing, changes):
    values = spec_dict()
    for path, junk in changes:
        for name in reversed(path[1:]):
            junk = [junk] if name == "0" else {name: junk}
        held = values.get(path[0])
        values[path[0]] = held | junk if isinstance(held, dict) and isinstance(junk, dict) else junk
    assert designing.edit(Edits(spec=json.dumps(values)))["form"]


@pytest.mark.parametrize("path", sorted((ROOT / "specs").rglob("*.yaml")), ids=lambda p: p.stem)
def test_every_value_of_our_specs_has_a_control(designing, path):
    reply = designing.edit(Edits(spec=path.read_text("utf-8")))
    drawn = [
        tuple(json.loads(each))
        for each in re.findall(
            r"data-path='(.*?)' data-kind=\"(?!switch|add|remove|setting|objective)", reply["form"]
        )
    ]
    stated = {
        key: value
        for key, value in values_in(reply["spec"]).items()
        if key not in ("meetings", "spec_version")
    }
    missing = [
        key
        for key, value in leaves(stated)
        if value not in ({}, "true")
        and key[-1] not in ("minimise", "maximise")
        and not any(key[: len(each)] == each or each[: len(key)] == key for each in drawn)
    ]
    ids = re.findall(r' id="([^"]+)"', reply["form"])
    assert (reply["problems"], missing, len(ids)) == ([], [], len(set(ids)))


def test_the_page_has_a_name_for_every_design_measure_role_and_marker():
    assert {*names.DESIGNS} == {*TYPES} and {*names.MEASURES} == {*MEASURES}
    assert {*names.ROLES} == {*declared(("data", "columns")).keys} and markers() == NAMES
    assert {tuple(key.split(".")) for key in names.LABELS} <= {
        tuple(part for part in path if part != "0") for path in every_path()
    }


def test_no_message_that_the_page_can_show_speaks_of_flags():
    left = []
    for folder in ("inputs/trial_data", "builds", "render/placing"):
        for path in (ROOT / "reportgen" / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                with contextlib.suppress(AttributeError, TypeError):
                    left += re.findall(
                        r"--[a-z]+|“(?:as-of|date|give|close)”", in_page_words(node.value)
                    )
    assert left == []
    assert in_page_words(
        '"start_date" needs study.dlt_window_days; give dates in the file, and --as-of'
    ) == (
        '"start_date" needs “DLT window (days)”; give dates in the file, and “Day of the decision”'
    )
