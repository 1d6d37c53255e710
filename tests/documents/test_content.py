"""What the documents say, and what they must not."""

import json
import re

import pytest

import reportgen
from reportgen.builds.number_changes import json_changes
from tests.support.specs import ET, EXAMPLE_OUTCOMES, ROOT, write_spec

_VERSION = re.compile(r"(?<![\d.])\d+\.\d+\.\d+(?!\.?\d| Rationale)")
PRIOR = {"toxicity": [0.02, 0.2, 0.3, 0.8], "ess": 9}


def written(folder, design=None, outcomes=None, insert=None, **sections):
    quick = {"method": "simulation", "trials": 100}
    spec = write_spec(
        folder, design, **{"documents": {"formats": "md"}, "characteristics": quick} | sections
    )
    built = reportgen.build(spec, outcomes=outcomes, insert=insert, out=folder / "out", mcmc=False)
    return {name: (built.folder / f"{name}.md").read_text("utf-8") for name in built.documents} | {
        "warnings": " ".join(built.warnings)
    }


@pytest.mark.parametrize("name", ["protocol", "sap", "appendix", "decision", "amendment"])
@pytest.mark.parametrize("build", ["example_build", "efficacy_build"])
def test_text_is_unchanged(request, file_regression, build, name):
    text = (request.getfixturevalue(build).folder / f"{name}.md").read_text("utf-8")
    text = _VERSION.sub("x.y.z", text)
    file_regression.check(
        text, basename=f"{build.removesuffix('_build')}-{name}", extension=".md", encoding="utf-8"
    )


@pytest.fixture(scope="module")
def everything_on(tmp_path_factory):
    folder = tmp_path_factory.mktemp("everything")
    spec = folder / "spec.yaml"
    quick = "characteristics: {method: simulation, trials: 200}\ndocuments: {formats: md}\n"
    spec.write_text((ROOT / "tests/documents/everything-on.yaml").read_text() + quick)
    outcomes = "1N 2N 3NNE 4TBE"
    return reportgen.build(spec, outcomes=outcomes, out=folder / "build", mcmc=False)


@pytest.mark.parametrize("name", ["protocol", "sap", "decision"])
def test_text_with_everything_on_is_unchanged(everything_on, file_regression, name):
    text = _VERSION.sub("x.y.z", (everything_on.folder / f"{name}.md").read_text("utf-8"))
    file_regression.check(text, basename=f"everything-{name}", extension=".md", encoding="utf-8")


def test_results_are_unchanged(example_build, file_regression):
    def within_tolerance(obtained, expected):
        new, old = (json.loads(path.read_text("utf-8")) for path in (obtained, expected))
        assert list(json_changes(old, new)) == []

    file_regression.check(
        json.dumps(example_build.results, indent=1),
        basename="example-results",
        extension=".json",
        check_fn=within_tolerance,
    )


def test_an_option_that_is_off_leaves_no_sentence(tmp_path):
    text = " ".join(written(tmp_path, outcomes="1NNN").values()).lower()
    for word in (
        "insert",
        "skeleton",
        "futil",
        "obd",
        "titration",
        "discard",
        "already has",
        "pymc",
        "borrow",
    ):
        assert word not in text


def test_an_option_that_is_on_has_its_sentence(tmp_path):
    design = {
        "stop_at": 9,
        "max_per_dose": 12,
        "titration": True,
        "extra_safe_offset": 0.05,
        "bound_mtd": True,
    }
    protocol = written(tmp_path, design)["protocol"]
    for words in (
        "at least 9 evaluable",
        "already has 12",
        "One participant will be treated",
        "0.90 at the lowest dose",
        "is at most 0.3585",
    ):
        assert words in protocol


def test_missing_facts_are_placeholders_and_warnings(tmp_path):
    text = written(tmp_path, ET)
    for fact in (
        "definition of a DLT",
        "definition of a response",
        "length of the DLT observation period",
    ):
        assert f"To be supplied: {fact}" in text["protocol"]
    assert "study.dlt_definition: is not given" in text["warnings"]


@pytest.mark.parametrize(
    ("design", "insertion", "claim"),
    [
        (
            {},
            None,
            "with a non-informative prior is fit for purpose for finding the MTD (FDA 2021).\n",
        ),
        ({}, {}, "does not cover a dose that borrows information"),
        (ET, None, "It does not cover BOIN-ET."),
        ({"prior": PRIOR}, None, "It does not cover the informative prior"),
    ],
)
def test_the_fda_claim_fits_the_design(tmp_path, design, insertion, claim):
    text = written(tmp_path, design, insertion=insertion)
    assert claim in text["protocol"] and claim in text["sap"]
    assert "This table governs" in text["protocol"]


def test_no_template_overclaims():
    for path in (ROOT / "templates").rglob("*.j2"):
        assert not re.search(
            "validated|part 11|fda.approved|compliant", path.read_text("utf-8"), re.IGNORECASE
        ), path


def test_a_surprising_table_is_flagged_in_the_terminal_and_the_sap(tmp_path):
    text = written(tmp_path, {"prior": PRIOR})
    for words in (
        "even when no DLT has occurred",
        "above the target",
        "no outcome allows escalation",
    ):
        assert words in text["sap"] and words in text["warnings"]


@pytest.mark.parametrize(
    ("design", "insertion", "words"),
    [
        pytest.param(
            {"type": "keyboard"},
            {"borrowing": "hedge", "fixed_share": 0.1},
            ["iKeyboard", "a share of 0.10", "Worked example"],
            marks=pytest.mark.drawn,
        ),
        ({"type": "mtpi"}, {"borrowing": "mixture-best"}, ["imTPI", "largest weight"]),
        (
            ET | {"informative_boundaries": "joint"},
            {"borrowing": "follow-the-leader"},
            ["joint form", "total loss"],
        ),
        (
            ET | {"efficacy_estimate": "fractional-polynomial"},
            {"borrowing": "none"},
            ["Efficacy model", "borrow no information"],
        ),
    ],
)
def test_every_design_writes_every_document(tmp_path, design, insertion, words):
    compare = [{"name": "3+3", "design": {"type": "3+3"}}]
    text = written(
        tmp_path,
        design,
        "1NNN 2NNN 3BBN",
        insertion=insertion,
        compare=compare,
        random_scenarios={"count": 50},
    )
    assert all(phrase in text["sap"] for phrase in words)
    assert "insert 30 mg" in text["decision"] and "Decisions at 30 mg follow" in text["amendment"]
    assert "Uses the 3+3 design" in text["appendix"] and "Random scenarios" in text["appendix"]


def test_a_committees_dose_outside_the_range_says_that_it_borrows_nothing(tmp_path):
    text = written(tmp_path, outcomes="1TTT", insert=5, insertion={})
    assert (
        "below the lowest planned dose" in text["amendment"]
        and "borrows no information" in text["amendment"]
    )
    assert "To be supplied: the committee’s reason" in text["amendment"]
    assert "does not insert the dose: stop enrolment" in text["decision"]


@pytest.mark.drawn
def test_the_final_memo(tmp_path):
    memo = written(tmp_path, {"max_patients": 9}, "1NNN 2TNN 2NNN")["decision"]
    assert "The MTD is 20 mg" in memo and "figures/decision-estimates.png" in memo
    assert "| 20 | 1/6 | **17.2 (MTD)** | 0.4 to 64.1 | 32.9 | Open |" in memo  # 1.05 / 6.1


def test_a_draft_says_so_on_every_document(example_build):
    assert example_build.draft
    assert all(
        "DRAFT" in (example_build.folder / f"{name}.md").read_text("utf-8")
        for name in example_build.documents
    )


def test_the_insertion_states_file_lists_every_state(example_build):
    head, *rows = (
        line.split(",")
        for line in (example_build.folder / "tables/insertion-states.csv").read_text().split()
    )
    assert sum(float(row[1]) for row in rows) == pytest.approx(1)
    [paper] = [
        dict(zip(head, row, strict=True)) for row in rows if "".join(row[3:11]) == "30306163"
    ]
    assert (paper["toxicity_skeleton"][:6], paper["toxicity_ess"], paper["table_n9"]) == (
        "0.3311",
        "6",
        "EESSDXXXXX",
    )
    assert (
        reportgen.decide(
            example_build.folder / "inputs/spec.yaml", outcomes=EXAMPLE_OUTCOMES
        ).action
        == "insert"
    )


def test_a_simulated_chance_is_printed_as_zero_only_where_it_must_be(tmp_path):
    scenarios = [
        {"name": "Gap", "toxicity": [0.01, 0.1, 0.6, 0.7]},
        {"name": "Top", "toxicity": [0.01, 0.02, 0.03, 0.3]},
    ]
    compare = [{"name": "Plain", "insertion": None}]
    appendix = written(tmp_path, insertion={}, scenarios=scenarios, compare=compare)["appendix"]
    gap, top = (
        line.split(" | ") for line in re.findall(r"^\| Plain \| \d.*", appendix, re.MULTILINE)[:2]
    )
    assert (gap[1], top[2], top[3]) == ("0.0", "0.0", "<0.1")
