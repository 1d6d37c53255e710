"""Templates read the engine through views, so the engine is free to change."""

import os
import re
import shutil
import subprocess
import sys

import pytest

import reportgen
from tests.support.released import released_lock
from tests.support.specs import ROOT, write_spec


def test_old_locks_verify_after_the_engine_renames_what_their_templates_read(tmp_path):
    code = tmp_path / "code"
    for folder in ("designs", "reportgen", "templates", "specs"):
        shutil.copytree(ROOT / folder, code / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for path in code.rglob("*.py"):
        source = path.read_text("utf-8")
        path.write_text(re.sub(r"(\.|def )most_at_a_dose\b", r"\1capacity", source), "utf-8")
    lock = released_lock("1.1", "backfill", tmp_path)
    assert "design.most_at_a_dose" in (lock / "record/wording.json").read_text("utf-8")
    script = f"""
import reportgen
from designs.design import Design
assert hasattr(Design, "capacity") and not hasattr(Design, "most_at_a_dose")
for lock in {[str(lock), str(released_lock("1.0", "all-templates", tmp_path))]}:
    assert reportgen.verify(lock).differences == []
"""
    settings = os.environ | {"PYTHONPATH": str(code)}
    ran = subprocess.run(
        [sys.executable, "-c", script], cwd=code, env=settings, capture_output=True
    )
    assert ran.returncode == 0, ran.stderr.decode()


@pytest.mark.parametrize(
    "expression",
    [
        "design.lowest_planned",
        "design['lowest_planned']",
        "design | attr('lowest_planned')",
        "[design] | map(attribute='lowest_planned') | first",
    ],
)
def test_an_attribute_that_no_view_lists_cannot_be_read(tmp_path, expression):
    (tmp_path / "text/terminal").mkdir(parents=True)
    template = tmp_path / "text/terminal/surprises.md.j2"
    spec = write_spec(tmp_path, documents={"templates": "text"})
    template.write_text("{{ " + expression.replace("lowest_planned", "most_at_a_dose") + " }}")
    assert reportgen.boundaries(spec).warnings == ("18",)
    template.write_text("{{ " + expression + " }}")
    with pytest.raises(reportgen.InputError, match="has no attribute 'lowest_planned'"):
        reportgen.boundaries(spec)
