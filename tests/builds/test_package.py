import hashlib
import json
import re
import shutil
import zipfile

import pytest

import reportgen
from tests.support.reading import pdf_text
from tests.support.released import released_lock
from tests.support.specs import ROOT, write_spec

SMALL = {"levels": (10, 20), "scenarios": [{"name": "S", "toxicity": [0.1, 0.3]}]}


def follow_the_instructions(package, folder, cli):
    """To the letter, in the empty folder where `cli` runs. Returns the text that they give."""
    [path] = package.folder.rglob("rerun-instructions.txt")
    instructions = path.read_text("utf-8")
    assert f"reportgen {reportgen.__version__}." in instructions
    assert re.findall(r"^\d", instructions, re.MULTILINE) == list("12345")
    for source, target in re.findall(r"- (\S+) as (\S+)", instructions):
        assert (folder / target).resolve().is_relative_to(folder)
        (folder / target).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path.parent / source, folder / target)
    result = cli(*re.search("reportgen (build .*)", instructions)[1].split())
    assert result.code == 0, result.err
    return text_of(folder / "rebuilt")


def text_of(build):
    """Of the documents that go into a package, which the listing never does."""
    documents = json.loads((build / "record/text.json").read_bytes())["documents"]
    return {name: text for name, text in documents.items() if name != "listing"}


@pytest.mark.drawn
def test_a_package_is_complete_well_named_reproducible_and_can_be_rerun(locked, tmp_path, cli):
    options = {"section": "5.3.5.2", "indication": "Advanced solid tumours, très long indeed"}
    package = reportgen.package(locked, **options)
    [home] = {(package.folder / name).parent for name in package.files}
    assert home.as_posix().endswith(
        "535-rep-effic-safety-stud/advanced-solid-tumours/5352-stud-rep-uncontr/ex-101"
    )
    for name in package.files:
        assert len(name) <= 150 and re.fullmatch(
            r"([a-z0-9-]{1,64}/)+[a-z0-9-]{1,60}\.(pdf|txt)", name
        )
        assert name.rpartition("/")[2] in pdf_text(home / "index.pdf")
    assert (home / "amendment.pdf").read_bytes() == (locked / "amendment.pdf").read_bytes()
    [draft] = package.warnings
    assert draft.startswith("This is a draft")
    for algorithm in ("md5", "sha256"):
        lines = [line.split("  ") for line in (home / f"{algorithm}.txt").read_text().splitlines()]
        assert len(lines) == len(package.files) - 2 == 11
        assert all(
            hashlib.new(algorithm, (home / name).read_bytes()).hexdigest() == digest
            for digest, name in lines
        )
    with zipfile.ZipFile(package.archive) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            name: (package.folder / name).read_bytes() for name in package.files
        }
    again = reportgen.package(locked, out=tmp_path / "again", **options)
    assert again.archive.read_bytes() == package.archive.read_bytes()

    follow_the_instructions(package, tmp_path, cli)
    assert (tmp_path / "rebuilt/amendment.pdf").read_bytes() == (
        home / "amendment.pdf"
    ).read_bytes()


def test_a_build_that_does_not_verify_is_refused(locked, cli):
    (locked / "protocol.pdf").write_bytes(b"other")
    result = cli("package", locked)
    assert result.code == 1 and "protocol.pdf" in result.out and "does not verify" in result.err
    assert not list(locked.parent.glob("*package*"))


def test_an_unlocked_build_is_refused(built):
    with pytest.raises(reportgen.InputError, match="is not locked"):
        reportgen.package(built)


@pytest.mark.slow
def test_a_rerun_survives_a_code_page_distant_templates_and_unnamed_cohorts(
    tmp_path, tmp_path_factory, cli
):
    home = tmp_path_factory.mktemp("home")
    [template] = reportgen.copy_templates(home / "text", ["decision"])
    template.write_text(template.read_text("utf-8").replace("# Data", "# Údaje"), "utf-8")
    (home / "study").mkdir()
    spec = write_spec(home / "study", documents={"formats": "md", "templates": "../text"}, **SMALL)
    text = "# encoding: cp1250\n" + spec.read_text().replace("A test", "Příliš žluťoučký")
    spec.write_bytes(text.encode("cp1250"))
    (home / "data.csv").write_text("subject,dose,dlt\nP-01,10,N\nP-02,10,Y\nP-03,10,N\n")
    build = reportgen.build(spec, home / "data.csv", out=home / "out")
    reportgen.lock(build.folder)
    package = reportgen.package(build.folder)
    rebuilt = follow_the_instructions(package, tmp_path, cli)
    assert rebuilt == text_of(build.folder)
    for words in ("Příliš", "Údaje", "did not name the cohorts"):
        assert words in str(rebuilt)
    assert "P-01" not in (tmp_path / "data.csv").read_text()


@pytest.mark.parametrize("name", ["word-template", "all-templates"])
@pytest.mark.slow
def test_a_rerun_of_an_older_lock_gives_its_own_wording(name, tmp_path, tmp_path_factory, cli):
    folder = released_lock("1.0", name, tmp_path_factory.mktemp("old"))
    assert follow_the_instructions(reportgen.package(folder), tmp_path, cli) == text_of(folder)


@pytest.mark.slow
def test_a_pdf_that_the_build_did_not_write_is_not_shipped(tmp_path):
    def build(target, formats, out):
        spec = write_spec(
            tmp_path, {"target_toxicity": target}, documents={"formats": formats}, **SMALL
        )
        return reportgen.build(spec, out=tmp_path / out).folder

    other, folder = build(0.4, "pdf", "other"), build(0.25, "md", "out")
    for pdf in other.glob("*.pdf"):
        shutil.copy(pdf, folder)
    reportgen.lock(folder)
    [protocol] = reportgen.package(folder).folder.rglob("protocol.pdf")
    assert "closest to the target of 0.25" in " ".join(pdf_text(protocol).split())


@pytest.mark.slow
def test_a_package_holds_no_identifier_or_date_and_reruns_to_the_same_memo(
    tmp_path_factory, tmp_path, cli
):
    home = tmp_path_factory.mktemp("adsl")
    spec = home / "spec.yaml"
    spec.write_text((ROOT / "specs/adsl-trial.yaml").read_text() + "documents: {formats: md}\n")
    build = reportgen.build(spec, ROOT / "specs/adsl.xpt", out=home / "out", mcmc=False)
    reportgen.lock(build.folder)
    package = reportgen.package(build.folder)
    assert follow_the_instructions(package, tmp_path, cli) == text_of(build.folder)
    for text in ((tmp_path / "data.csv").read_text(), str(text_of(build.folder))):
        assert not re.search("01-00|2026-0|April", text)
