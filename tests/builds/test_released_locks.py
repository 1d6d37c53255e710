"""Locks made with a release verify, package and compare in every later one."""

import hashlib
import json

import pytest

import reportgen
from designs.rules import boin
from reportgen.inputs.specs.wording import first_wording
from tests.support.reading import pdf_text
from tests.support.released import released_lock

LASTING = {
    "1.0": ["boin-et-hedge", "one-template", "all-templates", "word-template"],
    "1.1": [
        *("boin", "boin-et", "boin12", "keyboard", "mtpi", "mtpi-2", "i3plus3", "3plus3"),
        *("pending", "backfill", "search", "adam", "all-templates"),
    ],
}


@pytest.mark.parametrize(("release", "name"), [(r, n) for r in LASTING for n in LASTING[r]])
def test_it_verifies_and_packages(release, name, tmp_path, reworded):
    package = reportgen.package(released_lock(release, name, tmp_path))  # only if it verifies
    [protocol] = package.folder.rglob("protocol.pdf")
    assert "treated in cohorts of 3" in " ".join(pdf_text(protocol).split())


def test_a_changed_rule_is_still_caught(tmp_path, monkeypatch):
    monkeypatch.setattr(boin, "TOLERANCE", 0.02)
    verification = reportgen.verify(released_lock("1.0", "one-template", tmp_path))
    assert verification.intact and {d.kind for d in verification.differences} == {"result"}


def test_a_build_of_1_0_is_locked_in_its_own_format_and_can_be_compared(tmp_path):
    folder = released_lock("1.0", "one-template", tmp_path)
    before = json.loads((folder / "lock.json").read_text())
    (folder / "lock.json").unlink()
    assert reportgen.lock(folder).digest == before["digest"]
    later = reportgen.build(folder / "inputs/spec.yaml", out=tmp_path / "later")
    changes = reportgen.diff(folder, later.folder)
    assert (changes.settings, changes.documents_removed) == ([], ["decision"])


def test_the_frozen_wording_is_that_of_1_0(tmp_path):
    locked = json.loads(
        (released_lock("1.0", "all-templates", tmp_path) / "lock.json").read_text()
    )["files"]
    differing = [
        name
        for name, source in first_wording().templates.items()
        if hashlib.sha256(source.content).hexdigest() != locked[f"inputs/templates/{name}"]
    ]
    assert differing == ["sap.md.j2"]  # the one file that its user edited


def test_data_that_1_0_misread_are_a_listed_correction(tmp_path, cli):
    result = cli("verify", released_lock("1.0", "ignored-flag", tmp_path))
    assert result.code == 1
    for words in ("files are intact", "could misread a data file", "Release 1.0.0 reproduces"):
        assert words in result.out


def test_a_lock_with_tied_true_mtds_is_told_of_the_correction(tmp_path):
    found = reportgen.verify(released_lock("1.0", "tied-mtds", tmp_path))
    assert (found.ok, found.intact) == (False, True)
    assert ["All are now correct" in c["reason"] for c in found.corrections] == [True]
