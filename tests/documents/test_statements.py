"""What a reviewer looks for in each document, and the warnings that go with it."""

import re

import pytest
from pypdf import PdfReader
from scipy import stats

import reportgen
from reportgen.inputs.specs.wording import first_wording
from tests.support.printed import Printed
from tests.support.records import Running, people
from tests.support.specs import ROOT, spec_dict, write_spec

QUICK = {"documents": {"formats": "md"}, "characteristics": {"trials": 100}}
GAP = [{"name": "Gap", "toxicity": {10: 0.02, 20: 0.1, 30: 0.3, 40: 0.55, 80: 0.7}}]
PASSAGES = ("target_rationale", "toxicity_grading", "dose_changes", "phase2_dose")


def built(trial, data=None, as_of=None):
    if data is None:
        reportgen.build(trial.spec, out=trial.folder / "build")
    else:
        trial.build(data, as_of)
    return lambda name: Printed(trial.text(name))


def test_the_sponsors_passages_are_printed_where_given(tmp_path):
    study = spec_dict()["study"] | {name: f"Our words on {name}." for name in PASSAGES}
    page = built(Running(tmp_path, study=study, **QUICK))
    assert all(f"Our words on {name}." in page("protocol") for name in PASSAGES)
    assert "Our words on toxicity_grading." in page("sap")


@pytest.mark.parametrize("name", ["target_rationale", "dose_changes", "phase2_dose"])
def test_an_older_protocol_template_cannot_drop_a_passage(tmp_path, name):
    (tmp_path / "text").mkdir()
    (tmp_path / "text/protocol.md.j2").write_bytes(
        first_wording().templates["protocol.md.j2"].content
    )
    study = spec_dict()["study"] | {name: "Ours."}
    [problem] = reportgen.check(
        write_spec(tmp_path, study=study, documents={"templates": "text"})
    ).problems
    assert f"would leave out the rule {name}" in problem.message


@pytest.mark.parametrize(
    ("late_dlts", "words", "step"),
    [
        ("count", "will count as a DLT", ["stay"]),
        ("leave", "will not count in the dosing rules", ["escalate"]),
    ],
)
def test_the_protocol_says_what_decide_does_with_a_late_dlt(tmp_path, late_dlts, words, step):
    trial = Running.timed(tmp_path, data={"late_dlts": late_dlts}, **QUICK)
    protocol = built(trial)("protocol")
    last_day = int(protocol.number(r"first dose as day 1, the period ends on day (\d+)"))
    assert words in protocol
    assert trial.decide(people(10, 0, 1, 2, dlts=(last_day - 1,)), 60).action == "stay"
    assert [trial.decide(people(10, 0, 1, 2, dlts=(last_day,)), 60).action] == step


def test_a_protocol_judges_the_design_on_its_own_doses(tmp_path):
    compare = [{"name": "Inserting", "insertion": {"candidates": [30]}}]
    trial = Running(tmp_path, scenarios=GAP, compare=compare, **QUICK)
    [warning] = [each for each in reportgen.check(trial.spec).warnings if "compare[1]" in each]
    assert "inserts a dose and the study design does not" in warning
    page = built(trial)
    [row] = page("protocol").records("Operating characteristics of the design")
    (tmp_path / "alone").mkdir()
    alone = [{"name": "Gap", "toxicity": [0.02, 0.1, 0.55, 0.7]}]
    [expected] = reportgen.oc(Running(tmp_path / "alone", scenarios=alone).spec).results
    assert (row["True MTD (mg)"], float(row["Correct MTD (%)"])) == (
        "20",
        round(100 * expected.correct_mtd, 1),
    )
    assert "30*" not in page("protocol")
    assert (
        f"as in the protocol, the study design selects the true MTD in {row['Correct MTD (%)']}%"
        in page("appendix")
    )


@pytest.mark.parametrize(
    ("design", "warns"), [({}, True), ({"cohort_size": 3}, True), ({"type": "3+3"}, False)]
)
def test_a_compared_design_that_is_the_studys_draws_a_warning(tmp_path, design, warns):
    spec = write_spec(tmp_path, compare=[{"name": "3+3", "design": design}])
    assert (
        any("is the same as the study design" in w for w in reportgen.check(spec).warnings) == warns
    )


@pytest.mark.parametrize(
    ("name", "design", "warns"),
    [
        ("Standard 3 + 3", {"stop_at": 6}, True),
        ("mTPI-2", {"type": "mtpi"}, True),
        ("mTPI-2", {"type": "mtpi-2"}, False),
        ("Like 3+3", {"stop_at": 6}, False),
    ],
)
def test_a_compared_design_with_another_designs_name_draws_a_warning(tmp_path, name, design, warns):
    spec = write_spec(tmp_path, compare=[{"name": name, "design": design}])
    assert any("a name changes nothing" in w for w in reportgen.check(spec).warnings) == warns


def test_a_compared_design_with_its_own_target_is_said_to_have_its_own_true_mtd(tmp_path):
    scenarios = [
        {"name": "A", "toxicity": [0.1, 0.2, 0.3, 0.5]},
        {"name": "B", "toxicity": [0.01, 0.02, 0.25, 0.9]},
        {"name": "C", "toxicity": [0.35, 0.5, 0.6, 0.7]},
    ]
    compare = [{"name": "Lower", "design": {"target_toxicity": 0.2}}]
    trial = Running(tmp_path, scenarios=scenarios, compare=compare, **QUICK)
    assert any("another target" in warning for warning in reportgen.check(trial.spec).warnings)
    appendix = built(trial)("appendix")
    said = "“Lower” is judged against its own target, so its true MTD is 20 mg in scenario A"
    assert f"{said} and none in scenario C. Its figures" in appendix
    assert "Compared with “Lower”" not in appendix


def test_a_compared_design_is_said_to_lack_or_keep_the_studys_added_rules(tmp_path):
    design = {"titration": {"cap": 20}, "cutoffs": {6: {"deescalate": 4}}}
    compare = [{"name": kind, "design": {"type": kind}} for kind in ("3+3", "crm", "keyboard")]
    trial = Running(
        tmp_path, design | {"max_patients": 18}, scenarios=GAP, compare=compare, **QUICK
    )
    assert "It begins with accelerated titration" in built(trial)("appendix")
    rows = dict(re.findall(r"^\| (\S+) \| (Uses .*) \|$", trial.text("appendix"), re.MULTILINE))
    lacks = "Does not have the study design’s accelerated titration or stated cut-offs."
    assert rows["3+3"].endswith(lacks) and rows["crm"].endswith(lacks)
    assert "Highest dose of titration" not in rows["crm"]
    assert "cut short at the study design’s sample size of 18" in rows["3+3"]
    assert rows["keyboard"].endswith(
        "Keeps the study design’s stated cut-offs, in place of its own."
    )


@pytest.mark.parametrize(("dose", "is_said"), [(25, True), (30, False)])
def test_an_amendment_says_when_the_new_doses_true_rate_is_interpolated(tmp_path, dose, is_said):
    trial = Running(tmp_path, scenarios=GAP, insertion={}, **QUICK)
    trial.build("1NNN 2NNN 3NTT", insert=dose)
    assert (f"gives no rate for {dose} mg" in Printed(trial.text("amendment"))) == is_said


def test_an_amendment_gives_the_committee_only_the_dose_that_it_decided_on(tmp_path):
    study = spec_dict()["study"] | {"date": "2026-01-05"}
    trial = Running(tmp_path, study=study, scenarios=GAP, insertion={}, **QUICK)
    trial.record("1NNN 2NNN 3NTT", date="2026-06-05")
    warnings = trial.build("1NNN 2NNN 3NTT 30:NNN").warnings
    assert any("dated 2026-01-05, before the meeting" in warning for warning in warnings)
    assert "decided on it on 5 June 2026" in Printed(trial.text("amendment"))
    trial.build("1NNN 2NNN 3NTT 25:NNN")
    page = Printed(trial.text("amendment"))
    assert "No meeting on record decided to insert this dose" in page
    assert "decided to insert 30 mg" in page and "added by decision" not in page


def test_a_cell_that_changes_in_two_ways_is_told_apart_by_its_responses(efficacy_build):
    amendment = Printed((efficacy_build.folder / "amendment.md").read_text("utf-8"))
    for row in amendment.records("Cells that would change"):
        cells = re.findall(r"\d+/\d+ with [^:/]*? responses?", row["cells"][1])
        assert len(cells) == len(set(cells)) == row["cells"][1].count("/")
    assert re.search(r"1/3 with .*: compare .* 1/3 with .*: stay", amendment.text)


def test_the_dagger_is_explained_only_where_a_cell_has_it(example_build, efficacy_build):
    for build in (example_build, efficacy_build):
        text = (build.folder / "amendment.md").read_text("utf-8")
        is_marked = any("†" in line for line in text.splitlines() if line.startswith("|"))
        assert ("† Borrowing changes" in text) == is_marked != ("Borrowing changes no cell" in text)


def test_the_memo_has_its_own_date_its_cut_off_and_lines_to_sign(tmp_path):
    trial = Running.timed(tmp_path, {"pending": {}}, **QUICK)
    rows = people(10, 0, 1, 2, 40, 66, 73, dlts=(5,))
    memo = built(trial, rows, 80)("decision")
    assert memo.text.startswith("T-1: Dose decision · Data cut-off 22 March 2026")
    assert "2 January 2026" not in memo
    # Yuan et al. (2018), Table 1: with 1 DLT in 6 and 2 pending, escalate from an STFT of 0.60.
    assert "(STFT) is 0.75" in memo and "escalate if STFT ≥ 0.60, else stay" in memo
    assert all(words in memo for words in ("Prepared by", "Checked by", "☐ as recommended"))
    trial.record(rows, 80, give=10)
    assert "committee decided to stay at 10 mg." in built(trial, rows, 80)("decision")


def test_an_estimate_outside_its_interval_is_explained(tmp_path):
    memo = built(Running(tmp_path, **QUICK), "1NNN 2TTN 2TNN 3NNN")("decision")
    assert "| 20 | 3/6 | 6.4 | 11.8 to 88.2 |" in memo
    assert "The regression pools 20 and 40 mg" in memo
    assert "The estimate at 20 mg lies outside its interval because" in memo


@pytest.mark.parametrize(
    ("design", "outcomes", "words"),
    [
        ({"type": "3+3"}, "1TTN", "10 mg is closed for toxicity, and no lower dose is open."),
        ({"titration": {"cap": 20}}, "1N 2N", "so full cohorts begin at the next dose"),
        ({"type": "boin12", "target_efficacy": 0.25}, "1TTN", "lowest dose and it has not closed"),
        ({"type": "boin-et", "target_efficacy": 0.6}, "1NNN 1NNN", "10 mg is closed for futility"),
    ],
)
def test_the_reason_fits_the_recommendation(tmp_path, design, outcomes, words):
    assert words in reportgen.decide(write_spec(tmp_path, design), outcomes=outcomes).reason


@pytest.mark.parametrize(
    ("design", "sections", "title", "why"),
    [
        (
            {"pending": {}},
            {},
            "Time-to-event BOIN (TITE-BOIN)",
            "The time-to-event form was chosen",
        ),
        (
            {},
            {"backfill": {"needs_response": False}},
            "BOIN with backfill (BF-BOIN)",
            "Backfill was chosen",
        ),
    ],
)
def test_the_covers_name_the_design_and_the_protocol_says_why(
    tmp_path, design, sections, title, why
):
    page = built(
        Running.timed(
            tmp_path,
            design,
            scenarios=[{"name": "S", "toxicity": [0, 0.1, 0.3, 0.5]}],
            **sections,
            **QUICK,
        )
    )
    assert all(title in page(name).text[:600] for name in ("protocol", "sap", "appendix"))
    assert why in page("protocol")
    assert "## 1 Findings" in page("appendix")


def test_no_markdown_table_is_too_wide_to_read(tmp_path):
    page = built(Running(tmp_path, {"max_patients": 42}, levels=(10, 20), **QUICK))
    assert list(page("sap").columns("Decision table")) == [str(n) for n in range(1, 43)]
    assert "continues this table to 42 participants" in page("protocol")
    assert max(len(grid[0]) for grid in page("sap").grids("Decision table")) <= 19


@pytest.mark.slow
@pytest.mark.drawn
@pytest.mark.parametrize(
    ("spec", "data", "as_of"),
    [
        ("pending-trial.yaml", "pending-trial.csv", "2026-11-23"),
        ("backfill-trial.yaml", "backfill-trial.csv", "2026-05-11"),
        ("insertion-boin.yaml", "insertion-cohorts.csv", None),
        ("insertion-boin-et.yaml", "insertion-cohorts.csv", None),
        ("whole-trial/final.yaml", "whole-trial/export-6.csv", "2026-10-02"),
    ],
)
def test_the_memo_of_each_example_fits_two_pages(tmp_path, spec, data, as_of):
    reportgen.build(
        ROOT / "specs" / spec, ROOT / "specs" / data, as_of=as_of, out=tmp_path, mcmc=False
    )
    assert len(PdfReader(tmp_path / "decision.pdf").pages) <= 2


def test_boin12s_memo_prints_the_desirabilities_that_it_compared(tmp_path):
    design = {"type": "boin12", "target_toxicity": 0.35, "target_efficacy": 0.25}
    found = reportgen.decide(write_spec(tmp_path, design), outcomes="1NNN 2ENN 3BET 2EEN")
    # (DLTs, responses, participants); a response scores 0.6, no DLT 0.4, and the benchmark is 0.705.
    for dose, (t, u, n) in {10: (0, 0, 3), 20: (0, 3, 6), 40: (2, 2, 3)}.items():
        score = 0.6 * u + 0.4 * (n - t)
        assert (
            f"{100 * stats.beta.sf(0.705, 1 + score, 1 + n - score):.1f}% at {dose} mg"
            in found.reason
        )
    assert "the MTD would be 40 mg (although 2 of 3 had a DLT there)" in " ".join(found.summary)


def test_boin12_reports_an_obd_above_its_highest_acceptable_rate(tmp_path):
    design = {"type": "boin12", "target_toxicity": 0.35, "target_efficacy": 0.25}
    trial = Running(tmp_path, design | {"max_patients": 12}, **QUICK)
    results = reportgen.build(trial.spec, out=tmp_path / "build").results
    expected = max(
        sum(
            chance
            for rate, chance in zip(r["true_toxicity"], r["obd_selection"], strict=True)
            if rate > 0.3501
        )
        for r in results["results"] + results["stress"]
        if r["true_mtd"]
    )
    printed = Printed(trial.text("protocol")).number(
        r"highest acceptable rate is at worst ([\d.]+)%"
    )
    assert printed == pytest.approx(100 * expected, abs=0.051)
