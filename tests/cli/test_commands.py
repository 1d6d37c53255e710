import subprocess
import sys

import pytest

import reportgen
from tests.support.specs import BOIN, BOIN_ET, COHORTS, write_spec


def test_boundaries_json(cli):
    found = cli("boundaries", BOIN, "--json").json
    assert (round(found["escalation"], 4), round(found["deescalation"], 4), found["efficacy"]) == (
        0.2365,
        0.3585,
        None,
    )
    assert found["table"][1:3] == [
        {"n": 2, "escalate": 0, "deescalate": 1, "eliminate": None},
        {"n": 3, "escalate": 0, "deescalate": 2, "eliminate": 3},
    ]
    assert str(reportgen.boundaries(BOIN).table["eliminate"].dtype) == "Int64"


def test_oc_json(cli):
    results = cli("oc", BOIN, "--json").json["results"]
    assert [(r["design"], r["scenario"]) for r in results[2:4]] == [
        ("primary", "T3"),
        ("No borrowing", "T1"),
    ]
    promised = {
        "method",
        "doses",
        "mtd_selection",
        "no_mtd",
        "obd_selection",
        "patients",
        "dlts",
        "insertion",
    }
    assert promised <= results[0].keys()
    assert (results[0]["method"], results[0]["doses"]) == ("exact", [300, 900, 1500, 2100, 2400])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["boundaries", BOIN_ET], "Else stay if responses >="),
        (["oc", BOIN_ET, "--data", COHORTS], "OBD (%)"),
        (["decide", BOIN, "--data", COHORTS], "Recommendation: insert 2100 mg"),
        (["decide", BOIN, "--data", "1NNN 2TTT 1NNN"], "stay at 300 mg"),
        (["decide", BOIN, "--outcomes", "1TTT"], "No MTD is selected"),
        (["check", BOIN, "--data", COHORTS], "No problems"),
        (["--version"], reportgen.__version__),
    ],
)
def test_readable_output(cli, arguments, words):
    result = cli(*arguments)
    assert result.code == 0 and words in result.out and "warning" not in result.out


def test_users_text_is_not_terminal_markup(cli, tmp_path):
    spec = write_spec(
        tmp_path,
        scenarios=[{"name": "[/bold] :cat:", "toxicity": [0.1] * 4}],
        random_scenarios={"count": 20},
    )
    assert "Scenario [/bold] :cat:" in cli("oc", spec).out
    assert cli("oc", spec, "--random-only", "--json").json["results"] == []


@pytest.mark.parametrize(
    "command", ["check", "boundaries", "oc", "decide", "build", "lock", "verify", "package"]
)
def test_bad_input_exits_2_with_a_message_and_still_one_json_object(cli, command):
    result = cli(command, "missing", "--json")
    assert (result.code, result.json["ok"], result.json["problems"][0]["file"]) == (
        2,
        False,
        "missing",
    )
    assert result.err.startswith("error: missing: there is no such")


@pytest.mark.parametrize(
    "arguments",
    [
        ["decide", BOIN],
        ["oc", BOIN, "--insert", "2000"],
        ["oc", BOIN, "--workers", "0"],
        ["build", BOIN, "--out", BOIN],
        ["init", BOIN],
    ],
)
def test_flags_that_cannot_work(cli, arguments):
    result = cli(*arguments)
    assert result.code == 2 and result.err.startswith("error: ")


def test_verify_exits_1_on_a_difference(cli, tmp_path):
    assert [
        cli(*line.split()).code
        for line in ("init", "build trial.yaml --out b", "lock b", "verify b")
    ] == [0] * 4
    (tmp_path / "b/sap.md").write_text("other")
    result = cli("verify", "b")
    assert result.code == 1 and "Edited since the lock:\n  sap.md" in result.out


def loaded_by(code):
    script = f"import sys, reportgen.cli.main; {code}; print(*sys.modules)"
    return set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True, check=True
        ).stdout.split()
    )


def test_heavy_libraries_load_only_when_used():
    assert not loaded_by("pass") & {"numpy", "pydantic", "jinja2"}
    deciding = loaded_by(f"reportgen.decide({str(BOIN_ET)!r}, {str(COHORTS)!r})")
    assert "numpy" in deciding and not deciding & {
        "pymc",
        "statsmodels",
        "pandas",
        "matplotlib",
        "docx",
    }


def test_every_public_name_exists():
    assert all(getattr(reportgen, name) for name in reportgen.__all__)
