"""The wheel carries everything. `.ci/installs` repeats this in wholly new environments."""

import json
import os
import subprocess
import sys

import pytest

from tests.support.specs import ROOT

ONE_GROUP_OF_CHECKS = """
from reportgen.cli.main import run
from reportgen.qualification import report
report.GROUPS = dict(list(report.GROUPS.items())[:1])
run()
"""


@pytest.mark.slow
def test_an_installed_wheel_builds_qualifies_and_notices_an_edited_file(tmp_path):
    site = tmp_path / "site"
    install = [
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--target",
        site,
        ROOT,
    ]
    subprocess.run([sys.executable, "-m", *install], check=True)

    def run(*arguments):
        command = [sys.executable, "-c", ONE_GROUP_OF_CHECKS, *arguments, "--json"]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)}, capture_output=True
        )
        return done.returncode, json.loads(done.stdout)

    for folder in ("qualification/reference", "app/assets", "app/parts"):
        files = [path for path in (ROOT / "reportgen" / folder).rglob("*") if path.is_file()]
        assert files and all((site / file.relative_to(ROOT)).is_file() for file in files)
    assert run("init")[0] == 0
    assert run("build", "trial.yaml")[1]["documents"] == ["protocol", "sap", "appendix"]
    with (site / "designs/design.py").open("a") as source:
        source.write("# edited\n")
    code, report = run("qualify", "--no-mcmc")
    assert (code, report["integrity"]["changed"]) == (1, ["designs/design.py"])
    assert report["integrity"]["checked"] > 150 and all(
        check["passed"] for check in report["checks"]
    )
