import gc
import json
import os
from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits
from typer.testing import CliRunner

import reportgen
from reportgen.cli.main import app
from reportgen.document.model import Picture
from reportgen.figures.drawing import Drawing
from reportgen.qualification import outside_checks, report
from reportgen.results import grid
from tests.support.specs import BOIN, BOIN_ET, COHORTS

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The test workers fill the cores already, and what has been imported is never garbage."""
    os.environ |= {"LOKY_MAX_CPU_COUNT": "1", "OPENBLAS_NUM_THREADS": "1"}
    threadpool_limits(1)
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share something slow to make go to one worker."""
    for item in items:
        for shared in ("efficacy_build", "browser", "everything_on"):
            if shared in item.fixturenames or shared in item.name:
                item.add_marker(pytest.mark.xdist_group(shared))
                break


_drawn = patch.object(Drawing, "picture", Drawing.picture)


@pytest.fixture(autouse=True)
def figures(request, monkeypatch):
    """Drawing is most of a build's time, so a figure is a dot unless the test is marked `drawn`."""
    if not request.node.get_closest_marker("drawn"):
        svg = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"><circle r="1"/></svg>'
        monkeypatch.setattr(Drawing, "picture", lambda *_: Picture(svg, 10, 10))


@pytest.fixture(autouse=True)
def qualification(request, monkeypatch):
    """The reference checks take a minute, so only a test marked `qualifies` runs them all."""
    if not request.node.get_closest_marker("qualifies"):
        few = {outside_checks.boin_boundaries: 1, outside_checks.control: 13}
        monkeypatch.setattr(report, "GROUPS", few)


@pytest.fixture(autouse=True)
def remembered_searches(tmp_path_factory, monkeypatch):
    monkeypatch.setattr(grid, "user_cache_path", cache(tmp_path_factory.mktemp))


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a command in an empty folder. Any exception but an exit fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
        parsed = json.loads(result.stdout) if "--json" in arguments else None
        return SimpleNamespace(
            code=result.exit_code, out=result.stdout, err=result.stderr, json=parsed
        )

    return run


@pytest.fixture(scope="session")
def example_build(tmp_path_factory):
    """The main job, as a draft. Tests that change it work on a copy."""
    with _drawn:
        return reportgen.build(BOIN, COHORTS, out=tmp_path_factory.mktemp("example"), mcmc=False)


@pytest.fixture(scope="session")
def efficacy_build(tmp_path_factory):
    folder = tmp_path_factory.mktemp("efficacy")
    spec = folder / "spec.yaml"
    spec.write_text(BOIN_ET.read_text() + "characteristics: {trials: 1000}\n")
    with _drawn:
        return reportgen.build(spec, COHORTS, out=folder / "build", mcmc=False)
