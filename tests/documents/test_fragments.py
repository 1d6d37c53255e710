"""The text is put together from the rules in force, and no override may lose one."""

import re
from dataclasses import replace

import pytest
from ruamel.yaml import YAML

import reportgen
from designs.options.catalogue import OPTIONS
from reportgen.inputs.specs.house_style import HouseStyle
from reportgen.inputs.specs.wording import first_wording
from reportgen.inputs.trial_data.data import parse_outcomes
from reportgen.inputs.trial_data.trial import Trial
from reportgen.resources import SPECS, TEMPLATES
from reportgen.results.study import gather
from reportgen.results.workers import Workers
from reportgen.writing.completeness import require_every_rule
from reportgen.writing.context import study_writer
from tests.support.specs import BOIN, make_spec, timed_sections, write_spec

RULES_OF_1_0 = {"titration": True, "extra_safe_offset": 0.05, "max_per_dose": 9, "stop_at": 6}
SMALL = {"levels": (10, 20), "scenarios": [{"name": "S", "toxicity": [0.1, 0.3]}]}
NO_RESPONSE = {"needs_response": False}


def spec_with(folder, design, overrides, **sections):
    for name, text in overrides.items():
        (folder / "text" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "text" / name).write_text(text, "utf-8")
    documents = {"templates": "text", "formats": "md"}
    return write_spec(folder, design, documents=documents, **SMALL, **sections)


def text_of_1_0(name):
    return first_wording().templates[name].content.decode()


def test_every_option_has_a_fragment_and_a_key():
    keys = set(re.findall(r"\w+", str(reportgen.schema()))) | {
        "titration_cap",
        "added_doses",
        "backfill_cap",
    }
    assert {kind.name for kind in OPTIONS} == {
        path.name.removesuffix(".md.j2") for path in (TEMPLATES / "options").iterdir()
    }
    assert {kind.name for kind in OPTIONS if not kind.always} <= keys


def test_templates_keep_to_one_sentence_a_line():
    for path in TEMPLATES.rglob("*.j2"):
        for line in path.read_text("utf-8").splitlines():
            prose = re.sub(r"\{\{.*?\}\}|\{[%#].*?[%#]\}|\"[^\"]*\"|^\s*\d\. ", "x", line)
            assert len(line) <= 250, (path.name, line)
            assert line.startswith("|") or not re.search(r"[\w)]\. [A-Z]", prose), (path.name, line)


@pytest.mark.slow
def test_each_template_of_1_0_works_alone_among_ours():
    spec = make_spec(
        RULES_OF_1_0, insertion={}, compare=[{"name": "C", "design": {"stop_at": 9}}], **SMALL
    )
    study = gather(spec, Trial(spec, parse_outcomes(spec, "1N 2T 2TN")), False, Workers(1))
    for name, source in first_wording().templates.items():
        mixed = replace(study, spec=replace(spec, style=HouseStyle(templates={name: source})))
        writer = study_writer(mixed)
        for document in ("appendix", "decision", "amendment"):
            writer.write(document)
        assert writer.sentences("decision")[0].startswith("Recommendation: insert 15 mg"), name
        assert require_every_rule(mixed) == [], name


@pytest.mark.parametrize(
    ("rule", "old", "new"),
    [
        ("stop_at", 'rules_say("rule_stopping")', "[]"),
        ("titration", 'rules_say("rule_opening")', "[]"),
        ("extra_safe_offset", 'rules_say("rule_closing_proviso")', "[]"),
    ],
)
def test_an_override_that_loses_a_rule_is_refused(tmp_path, rule, old, new):
    text = (TEMPLATES / "parts/dosing.md.j2").read_text("utf-8").replace(old, new)
    page = (TEMPLATES / "parts/page.md.j2").read_text("utf-8")
    overrides = {"parts/dosing.md.j2": text, "parts/page.md.j2": page}
    spec = spec_with(tmp_path, {rule: RULES_OF_1_0[rule]}, overrides)
    with pytest.raises(reportgen.InputError) as caught:
        reportgen.build(spec, out=tmp_path / "out")
    assert [(p.file, p.message.partition(",")[0]) for p in caught.value.problems] == [
        (str(tmp_path / "text/parts/dosing.md.j2"), f"the {title} would leave out the rule {rule}")
        for title in ("protocol", "SAP")
    ]
    assert reportgen.check(spec).problems == caught.value.problems
    assert not (tmp_path / "out").exists()
    assert reportgen.check(spec_with(tmp_path, {}, overrides)).ok  # the rule is not in force


@pytest.mark.parametrize(
    "example",
    [
        pytest.param(path, id=path.stem, marks=[pytest.mark.slow] * (path != BOIN))
        for path in sorted(SPECS.rglob("*.yaml"))
    ],
)
def test_an_unedited_copy_of_our_templates_serves_every_example(tmp_path, example):
    reportgen.copy_templates(tmp_path / "text")
    keys = YAML().load(example)
    keys["documents"] = {"templates": "text"}
    keys["characteristics"] = {"method": "simulation", "trials": 100}
    for section in ("calibrate", "random_scenarios"):  # slow, and they add no rule
        keys.pop(section, None)
    if "compare" in keys:
        del keys["compare"][1:]
    YAML().dump(keys, tmp_path / "spec.yaml")
    found = reportgen.check(tmp_path / "spec.yaml")
    assert found.problems == ()
    assert not [warning for warning in found.warnings if "the rule" in warning]


@pytest.mark.parametrize("rule", ["pending", "backfill"])
def test_a_copy_that_loses_a_rule_of_time_is_refused(tmp_path, rule):
    text = (TEMPLATES / "parts/dosing.md.j2").read_text("utf-8")
    overrides = {"parts/dosing.md.j2": text.replace('rules_say("rule_move")', "[]")}
    design, more = ({"pending": {}}, {}) if rule == "pending" else ({}, {"backfill": NO_RESPONSE})
    sections = timed_sections(characteristics={"trials": 100}, **more)
    problems = reportgen.check(spec_with(tmp_path, design, overrides, **sections)).problems
    assert [f"would leave out the rule {rule}" in p.message for p in problems] == [True, True]


@pytest.mark.parametrize(
    ("rule", "macro"), [("stop_at", "rule_stopping"), ("backfill", "rule_section")]
)
def test_a_fragment_from_which_the_rules_macro_is_deleted_is_refused(tmp_path, rule, macro):
    name = f"options/{rule}.md.j2"
    text = (TEMPLATES / name).read_text("utf-8").replace(f"macro {macro}(", "macro unused(")
    sections = timed_sections(characteristics={"trials": 100}, backfill=NO_RESPONSE)
    spec = spec_with(tmp_path, {"stop_at": 6}, {name: text}, **sections)
    problems = reportgen.check(spec).problems
    assert [f"would leave out the rule {rule}" in p.message for p in problems] == [True, True]


@pytest.mark.parametrize("rule", ["lowest_closed", "sample_size"])
def test_a_fragment_that_loses_a_rule_of_every_trial_draws_a_warning(tmp_path, rule):
    name = f"options/{rule}.md.j2"
    text = (TEMPLATES / name).read_text("utf-8").replace("macro rule_stopping(", "macro unused(")
    warnings = reportgen.check(spec_with(tmp_path, {}, {name: text})).warnings
    assert sum(f"states the stopping rule {rule}" in warning for warning in warnings) == 2


def test_an_older_template_that_never_knew_a_rule_is_refused(tmp_path):
    older = text_of_1_0("parts/dosing.md.j2").replace("settings.titration", "false")
    spec = spec_with(tmp_path, {"titration": True}, {"parts/dosing.md.j2": older})
    assert "would leave out the rule titration" in reportgen.check(spec).problems[0].message


def test_a_protocol_in_its_authors_own_words(tmp_path):
    def warnings(text):
        spec = spec_with(tmp_path, {"stop_at": 6}, {"protocol.md.j2": f"Title: Ours\n\n{text}"})
        return " ".join(reportgen.build(spec, out=tmp_path / "out").warnings)

    assert "nothing shows that the protocol states the rule stop_at" in warnings("We stop at 6.")
    assert "stop_at" not in warnings("We stop at {{ settings.stop_at }}.")
