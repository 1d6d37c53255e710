import shutil
from pathlib import Path

import matplotlib
import pypdf
import pytest

import reportgen
from reportgen import numbers
from tests.support.reading import docx_text, pdf_text
from tests.support.specs import spec_dict, write_spec

SCENARIOS = [{"name": "S", "toxicity": [0.1, 0.2, 0.3, 0.4]}]


def build(folder, study=None, **documents):
    spec = write_spec(
        folder,
        scenarios=SCENARIOS,
        documents={"formats": ["docx"]} | documents,
        study=spec_dict()["study"] | (study or {}),
    )
    return reportgen.build(spec, out=folder / "out")


def test_check_refuses_the_word_template_that_build_would(tmp_path):
    (tmp_path / "a.dotx").write_text("text")
    with pytest.raises(reportgen.InputError, match=r"a\.dotx: ") as caught:
        build(tmp_path, word_template="a.dotx")
    assert reportgen.check(tmp_path / "spec.yaml").problems == caught.value.problems


def test_page_size_and_section_numbers(tmp_path):
    out = build(
        tmp_path,
        formats=["docx", "pdf"],
        page_size="A4",
        section_numbers={"stopping_rules": "7.10"},
    ).folder
    assert round(pypdf.PdfReader(out / "protocol.pdf").pages[0].mediabox.width) == 595
    for text in (
        docx_text(out / "protocol.docx"),
        " ".join(pdf_text(out / "protocol.pdf").split()),
    ):
        assert "7.10 Trial Stopping Rules" in text and "Section 7.10" in text and "4.3" not in text


def test_templates_override_one_file_at_a_time(tmp_path):
    [copy] = reportgen.copy_templates(tmp_path / "text", ["parts/dosing"])
    copy.write_text(
        copy.read_text("utf-8").replace("Enrolment will end", "Recruitment will end"), "utf-8"
    )
    (tmp_path / "text/protocl.md.j2").write_text("x")
    built = build(tmp_path, templates="text")
    assert all(
        "Recruitment will end" in docx_text(built.folder / f"{name}.docx")
        for name in ("protocol", "sap")
    )
    assert any('did you mean "protocol.md.j2"' in warning for warning in built.warnings)
    with pytest.raises(reportgen.InputError, match="already exists"):
        reportgen.copy_templates(tmp_path / "text")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("{{ study.titel }}", ":3: .*'titel'"),
        ("{{ nothing }}", ":3: 'nothing' is undefined"),
        ("{% if %}", ":3: .*syntax"),
        ("{{ 1 / 0 }}", ":3: .*ZeroDivisionError"),
        ("{{ study.__class__.__mro__ }}", ":3: this is not allowed"),
        ("{{ design.planned.tofile('stolen') }}", ":3: this is not allowed"),
        ("{{ '{0.__class__}'.format(study) }}", ":3: this is not allowed"),
        ("{% include '../spec.yaml' %}", ":3: there is no template"),
        ("{{ figure('sweep') }}", ":3: .*missing a required argument"),
        ("See [](#nowhere).", "refers to no numbered"),
        ("Figure: A\n\n![a](../../secret)", "not one that figure"),
        pytest.param(
            "Figure: A\n\n![a]({{ figure('course', trials=1, titles=2, labels=3) }})",
            "cannot be drawn",
            marks=pytest.mark.drawn,
        ),
        (r"$\nosuch{x}$", "cannot be read"),
        (r"$\frac{x}$", "cannot be read"),
    ],
)
def test_a_mistake_in_a_users_template_is_named(tmp_path, monkeypatch, line, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "text").mkdir()
    (tmp_path / "text/protocol.md.j2").write_text(f"Title: Mine\n\n{line}\n")
    with pytest.raises(reportgen.InputError, match=rf"protocol\.md\.j2.*{message}"):
        build(tmp_path, templates="text")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["spec.yaml", "text"]


@pytest.mark.drawn
def test_a_font_folder_supplies_a_character_that_figures_lack(tmp_path):
    def warnings(**documents):
        scenarios = [SCENARIOS[0] | {"name": "\u29c9"}]
        spec = write_spec(tmp_path, scenarios=scenarios, documents={"formats": "pdf"} | documents)
        return " ".join(reportgen.build(spec, out=tmp_path / "out").warnings)

    (tmp_path / "fonts").mkdir()
    shutil.copy(Path(matplotlib.get_data_path(), "fonts/ttf/STIXGeneral.ttf"), tmp_path / "fonts")
    assert "U+29C9" in warnings()
    assert "U+29C9" not in warnings(fonts="fonts")
    assert "\u29c9" in pdf_text(tmp_path / "out/appendix.pdf")


def test_a_fault_of_ours_is_not_blamed_on_a_template(tmp_path, monkeypatch):
    reportgen.copy_templates(tmp_path / "text", ["rerun"])
    monkeypatch.setattr(numbers, "rate", lambda value: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        build(tmp_path, templates="text")
