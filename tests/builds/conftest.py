import shutil

import pytest

import reportgen
from reportgen import resources


@pytest.fixture
def built(example_build, tmp_path):
    return shutil.copytree(example_build.folder, tmp_path / "build")


@pytest.fixture
def locked(built):
    reportgen.lock(built)
    return built


@pytest.fixture
def reworded(tmp_path, monkeypatch):
    """As if a later release had changed a sentence and a table's label."""
    newer = shutil.copytree(resources.TEMPLATES, tmp_path / "newer")
    for name, old, new in (
        ("protocol.md.j2", "will be treated in cohorts of", "come in groups of"),
        ("parts/decision-tables.md.j2", "Close the dose if", "Eliminate the dose if"),
    ):
        text = (newer / name).read_text("utf-8")
        assert old in text
        (newer / name).write_text(text.replace(old, new), "utf-8")
    monkeypatch.setattr(resources, "TEMPLATES", newer)
