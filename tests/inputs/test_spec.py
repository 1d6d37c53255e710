import datetime
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reportgen
from reportgen import InputError
from tests.support.specs import BOIN, ET, from_text, make_design, make_spec, spec_dict

TEXT = BOIN.read_text()


def problems(text):
    with pytest.raises(InputError) as caught:
        from_text(text)
    return [(problem.line, problem.place, problem.message) for problem in caught.value.problems]


def refusal(*arguments, **sections):
    with pytest.raises(InputError) as caught:
        make_spec(*arguments, **sections)
    return str(caught.value)


def test_every_problem_is_reported_at_once_with_its_line():
    text = (
        TEXT.replace("[300, 900, 1500, 2400]", "[300, 1500, 900, 2400]")
        .replace("target_toxicity: 0.30", "target_toxicity: 30")
        .replace("cohort_size: 3", "cohortsize: 3")
        .replace("  borrowing: fixed\n", "  borrowing: fixed\n  borrowing: none\n")
        .replace("{300: 0.05, 900: 0.10, 1500: 0.15, 2100: 0.50, 2400: 0.60}", "[0.1, 0.2, 0.3]")
    )
    found = problems(text)
    assert [(line, place) for line, place, _ in found] == [
        (39, "doses.levels[3]"),
        (43, "design.target_toxicity"),
        (44, "design.cohortsize"),
        (51, None),
        (63, "scenarios[3].toxicity"),
    ]
    hints = [
        "doses must rise",
        "write 0.30",
        'did you mean "cohort_size"',
        "first on line 50",
        "3 rates for 4",
    ]
    for (_, _, message), hint in zip(found, hints, strict=True):
        assert hint in message


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"design": {"low_toxicity": 0.4}}, "must be below target_toxicity"),
        ({"design": {"type": "boin-et"}}, "target_efficacy: is missing"),
        ({"design": {"type": "bion"}}, 'did you mean "boin"'),
        ({"design": {"max_patients": 2}}, "at least cohort_size"),
        ({"design": {"cohort_size": 2.5}}, "not a whole number"),
        ({"design": {"cohort_size": True}}, "not a whole number"),
        ({"design": {"target_toxicity": "nan"}}, "not a number"),
        ({"design": {"borrowing": "fixed"}}, 'belongs under "insertion"'),
        ({"design": ET | {"boundaries": [0.4, 0.3, 0.5]}}, "escalation must be below"),
        ({"design": {"prior": {"toxicity": [0.1] * 4, "ess": [1, 2]}}}, "has 2 values"),
        ({"design": {"type": "3+3"}, "insertion": {}}, "cannot insert"),
        ({"design": {"type": "3+3", "cohort_size": 2}}, "is always 3"),
        ({"doses": {"levels": [10, 20], "unit": "mg", "start": 1}}, "a dose, not its position"),
        ({"doses": {"levels": ["1,500", 2000], "unit": "mg"}}, "could be 1.5 or 1500"),
        ({"doses": {"levels": ["1 g", 2000], "unit": "mg"}}, "is not in mg"),
        ({"doses": {"levels": [0, 1], "unit": "mg"}}, "above 0"),
        ({"insertion": {"candidates": [12, 15]}}, "shares a gap"),
        ({"insertion": {"candidates": [100]}}, "does not lie between"),
        ({"insertion": {"max_patients": 12}}, "at least the design's"),
        ({"insertion": {"mixture_prior": [1, 1]}}, "three weights"),
        ({"scenarios": [{"name": "A", "toxicity": {"10": 0.1}}]}, "no rate for 20, 40, 80"),
        ({"scenarios": [{"name": "A", "toxicity": [0.1] * 4}] * 2}, "is taken"),
        (
            {"scenarios": [{"name": "A", "toxicity": [0.1] * 4, "true_mtd": 2}]},
            "not a planned or candidate",
        ),
        (
            {"design": ET, "scenarios": [{"name": "A", "toxicity": [0.1] * 4}]},
            "efficacy: is missing",
        ),
        (
            {"compare": [{"name": "B", "design": {"stopat": 9}}]},
            'compare[1].design.stopat: unknown key; did you mean "stop_at"',
        ),
        ({"compare": [{"name": "primary"}]}, "is taken"),
        ({"documents": {"word_template": "gone.dotx"}}, "there is no file"),
        ({"spec_version": 2}, "upgrade reportgen"),
    ],
)
def test_a_wrong_spec_is_told_how_to_mend(sections, message):
    assert message in refusal(**sections)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_encodings_and_line_ends(encoding, line_end):
    spec = from_text(
        TEXT.replace("unit: mg", "unit: µg/m²").replace("\n", line_end).encode(encoding)
    )
    assert (spec.unit, spec.design) == ("µg/m²", from_text(TEXT).design)
    assert bool(spec.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "title"), [("cp1251", "Исследование"), ("gbk", "剂量研究"), ("cp932", "用量試験")]
)
def test_another_code_page_is_refused_until_it_is_declared(encoding, title):
    text = TEXT.replace("drug: EX-101", f"drug: {title}")
    [(line, _, message)] = problems(text.encode(encoding))
    assert line == 6 and "# encoding:" in message
    assert from_text(f"# encoding: {encoding}\n{text}".encode(encoding)).study.drug == title


@pytest.mark.parametrize("target", ["30%", "30 %", "3e-1", '"0.30"', ".3", "0,3"])
def test_ways_to_write_a_rate(target):
    assert (
        from_text(TEXT.replace("toxicity: 0.30", f"toxicity: {target}")).design
        == from_text(TEXT).design
    )


def test_text_stays_as_typed():
    text = (
        TEXT.replace("id: EX-101", "id: 0012")
        .replace("drug: EX-101", "drug: NO")
        .replace('"1.0"', "1.10")
    )
    study = from_text(text).study
    assert (study.id, study.drug, study.version) == ("0012", "NO", "1.10")


def test_a_date_must_have_one_reading():
    for written in ("20 December 2026", "20/12/2026", "12/20/2026", "20.12.2026"):
        assert from_text(TEXT.replace("2026-12-20", written)).study.date == datetime.date(
            2026, 12, 20
        )
    assert "not a clear date" in problems(TEXT.replace("2026-12-20", "01/02/2027"))[0][2]


def test_defaults():
    design = make_design(insertion={})
    assert (design.settings.low_toxicity, design.settings.high_toxicity) == (0.18, 0.42)
    assert (design.candidates, design.insertion.max_patients) == ((15, 30, 60), 18)
    assert (design.insertion.blrm.reference_dose, design.insertion.blrm.alpha.mean) == (
        40,
        pytest.approx(-0.8473, abs=1e-4),
    )
    efficacy = make_design(ET).settings
    assert (efficacy.low_toxicity, efficacy.low_efficacy, efficacy.futility_rate) == (
        0.03,
        0.3,
        0.5,
    )


def test_compared_designs_inherit_override_and_form_grids():
    grid = {
        "borrowing": ["fixed", "hedge"],
        "discard_threshold": [0, 1],
        "blrm": {"alpha": {"sd": 5}},
    }
    compare = [
        {"name": "{borrowing}", "insertion": grid},
        {"name": "None", "insertion": None},
        {"name": "3+3", "design": {"type": "3+3"}},
    ]
    designs = make_spec(
        {"stop_at": 9}, insertion={"blrm": {"alpha": {"mean": 1}}}, compare=compare
    ).designs
    assert list(designs)[1:3] == ["fixed, discard_threshold 0", "fixed, discard_threshold 1"]
    hedge = designs["hedge, discard_threshold 1"]
    assert (
        hedge.insertion.blrm.alpha.mean,
        hedge.insertion.blrm.alpha.sd,
        hedge.settings.stop_at,
    ) == (1, 5, 9)
    assert (
        designs["None"].insertion
        is designs["3+3"].insertion
        is designs["3+3"].settings.stop_at
        is None
    )


def test_anchors_and_merge_keys():
    text = TEXT.replace("alpha: {mean: -0.847, sd: 2}", "alpha: &prior {mean: -0.847, sd: 2}")
    blrm = from_text(
        text.replace("{mean: 0, sd: 1}", "{<<: *prior, mean: 0}")
    ).design.insertion.blrm
    assert (blrm.log_beta.mean, blrm.log_beta.sd) == (0, 2)


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOMB, "limit of 50,000 values"),
        ("a: " + "[" * 5000, "limit of 20 levels"),
        ("a: &a [*a]", "define it first"),
        ("a: !!python/object/apply:print [1]", "has the tag"),
        ("study:\n\tid: x", "spaces, not tabs"),
        ("study:\n  title: Phase I: a study", "put quotes around"),
        (TEXT + "---\na: 1", "second YAML document"),
        ("", "is not a spec"),
        ("a: \x07", "control character"),
    ],
    ids=range(9),
)
def test_broken_or_hostile_yaml(text, message):
    assert message in problems(text)[0][2]


@pytest.mark.parametrize(
    "sections",
    [
        {"levels": range(1, 52)},
        {"design": {"max_patients": 501}},
        {"characteristics": {"trials": 10**7 + 1}},
        {"scenarios": [{"name": str(number), "toxicity": [0.1] * 4} for number in range(201)]},
        {
            "compare": [
                {
                    "name": "G",
                    "design": {"stop_at": list(range(3, 200)), "max_per_dose": list(range(3, 200))},
                }
            ]
        },
    ],
)
def test_limits(sections):
    assert "limit" in refusal(**sections)


def test_a_file_that_is_missing_too_large_or_a_folder(tmp_path):
    (tmp_path / "big.yaml").write_text("#" * 1_000_001)
    for name, message in (
        ("big.yaml", "limit of 1 MB"),
        ("gone.yaml", "no such file"),
        (".", "is a folder"),
    ):
        assert message in reportgen.check(tmp_path / name).problems[0].message


@settings(max_examples=400)
@given(st.data())
def test_a_damaged_spec_gives_a_design_or_our_own_error(data):
    lines = TEXT.split("\n")
    junk = st.sampled_from(
        [
            "",
            "~",
            "[]",
            "{}",
            "[1, [2]]",
            "{a: b}",
            "-1",
            "1e999",
            "x",
            "0",
            "9" * 400,
            "none",
            "*z",
            '"\\',
        ]
    )
    for _ in range(data.draw(st.integers(1, 3))):
        index = data.draw(st.integers(1, len(lines) - 1))
        key = lines[index].partition(":")[0]
        lines[index] = data.draw(
            st.one_of(
                junk.map(f"{key.replace('{', '')}: {{}}".format), st.just(""), st.text(max_size=8)
            )
        )
        if data.draw(st.booleans()):  # and whatever was indented below it
            while index + 1 < len(lines) and lines[index + 1].startswith(
                " " * (len(key) - len(key.lstrip()) + 1)
            ):
                del lines[index + 1]
    try:
        design = from_text("\n".join(lines)).design
    except InputError as error:
        assert all(problem.file == "spec.yaml" and problem.message for problem in error.problems)
    else:
        assert 0 < design.settings.low_toxicity < design.settings.target_toxicity


def test_a_missing_key_is_reported_although_another_message_names_it():
    design = {"type": "boin", "target_toxicity": 0.3, "cohort_size": 3}
    with pytest.raises(InputError) as caught:
        from_text(json.dumps(spec_dict() | {"design": design, "insertion": {"max_patients": "x"}}))
    assert {p.place for p in caught.value.problems} == {
        "design.max_patients",
        "insertion.max_patients",
    }
