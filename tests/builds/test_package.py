import hashlib
import re
import shutil
import zipfile

import pytest

import reportgen
from tests.support.reading import pdf_text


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
    window, definition, draft = package.warnings
    assert "study.dlt_window_days" in window and "study.dlt_definition" in definition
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

    instructions = (home / "rerun-instructions.txt").read_text()
    for source, target in re.findall(r"- (\S+) as (\S+)", instructions):
        shutil.copy(home / source, tmp_path / target)
    assert cli(*re.search("reportgen (build .*)", instructions)[1].split()).code == 0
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
