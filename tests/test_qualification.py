"""Every number in the reference folder, and the report that presents them."""

from collections import Counter

import pytest
from openxml_audit import OpenXmlValidator

from designs.rules import boin, closing
from reportgen.qualification import outside_checks, own_checks, report
from reportgen.qualification.check import Check, reference_json
from reportgen.qualification.worked_example import worked_example
from tests.support.reading import docx_text, pdf_text


@pytest.mark.slow
def test_quadrature_agrees_with_mcmc():
    checks = list(own_checks.mcmc())
    assert checks and [(check.case, check.worst) for check in checks if not check.passed] == []


def test_every_reference_value_is_compared():
    def compared(group):
        return sum(len(check.expected) for check in group())

    def leaves(value):
        return (
            sum(map(leaves, value.values() if isinstance(value, dict) else value))
            if isinstance(value, dict | list)
            else 1
        )

    inputs = (
        "kind",
        "spec",
        "borrowing",
        "discard_threshold",
        "scenario",
        "doses",
        "later_cohorts",
    )
    rows = [
        {key: value for key, value in row.items() if key not in inputs}
        for row in reference_json("worked-example.json")
    ]
    assert compared(worked_example) == leaves(rows)
    assert compared(outside_checks.boin_selection) == 200
    assert (
        Counter(
            check.case[:5] for check in outside_checks.boin_boundaries() for _ in check.expected
        )["Table"]
        == 144 * 3
    )


@pytest.mark.parametrize(
    ("observed", "agrees"),
    [
        ([1.05, None], True),
        ([1.2, None], False),
        ([1, 0], False),
        ([1], False),
        ([float("nan"), None], False),
    ],
)
def test_the_comparison(observed, agrees):
    assert Check(1, "x", "x", [1, None], observed, [0.1]).agrees == agrees


@pytest.mark.slow
@pytest.mark.qualifies
def test_the_report(cli, tmp_path):
    result = cli("qualify", "--no-mcmc", "--out", "q", "--json")
    assert [check for check in result.json["checks"] if not check["passed"]] == []
    assert (result.code, result.json["ok"]) == (0, True)
    assert {check["requirement"] for check in result.json["checks"]} == set(range(1, 26)) - {11}
    assert {check["outside"] for check in result.json["checks"] if check["source"] == "second"} == {
        False
    }
    for text in (
        docx_text(tmp_path / "q/qualification.docx"),
        " ".join(pdf_text(tmp_path / "q/qualification.pdf").split()),
    ):
        for words in (
            "Passed.",
            "qualification evidence",
            "Differs, as it must",
            "Not run",
            "Performed by",
        ):
            assert words in text
    assert OpenXmlValidator().validate(tmp_path / "q/qualification.docx").errors == []


@pytest.mark.parametrize(
    ("module", "name", "value"), [(boin, "TOLERANCE", 0.02), (closing, "binomial_chance", None)]
)
def test_a_changed_or_broken_rule_fails_qualification(
    cli, tmp_path, monkeypatch, module, name, value
):
    closing._fewest_events.cache_clear()
    monkeypatch.setattr(report, "GROUPS", {outside_checks.boin_boundaries: 1})
    monkeypatch.setattr(module, name, value)
    result = cli("qualify", "--out", "q")
    assert result.code == 1 and "FAILED 1." in result.out
    assert "Failed." in docx_text(tmp_path / "q/qualification.docx")
