from pathlib import Path

import numpy as np
import pytest

import reportgen
from designs.borrowing import blrm_mcmc
from tests.support.specs import BOIN, COHORTS, spec_dict, write_spec

QUICK = {
    "documents": {"formats": "md"},
    "scenarios": [{"name": "S", "toxicity": [0.1, 0.2, 0.3, 0.4]}],
}


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("method", ["write_bytes", "replace"])
def test_a_failed_or_interrupted_build_leaves_the_earlier_one_whole(
    built, tmp_path, monkeypatch, method, failure
):
    before, original, calls = contents(built), getattr(Path, method), []

    def failing(path, *arguments):
        calls.append(path)
        if len(calls) == 7:
            raise failure
        return original(path, *arguments)

    spec = write_spec(tmp_path, **QUICK)
    monkeypatch.setattr(Path, method, failing)
    with pytest.raises((reportgen.InputError, KeyboardInterrupt)):
        reportgen.build(spec, out=built)
    assert contents(built) == before


def test_a_rebuild_removes_its_own_stale_files_and_loses_nobodys_work(built, tmp_path):
    (built / "notes.txt").write_text("mine")
    (built / "sap.md").write_text("edited by hand")
    result = reportgen.build(write_spec(tmp_path, **QUICK), out=built)
    assert set(map(Path.as_posix, contents(built))) == {
        *result.files,
        "notes.txt",
        "sap.edited-1.md",
    }
    assert (built / "sap.edited-1.md").read_text() == "edited by hand"
    assert any("kept as sap.edited-1.md" in warning for warning in result.warnings)


def test_the_default_folder_stays_inside_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec = write_spec(tmp_path, study=spec_dict()["study"] | {"id": "../A/1"}, **QUICK)
    assert reportgen.build(spec).folder == Path("output/-A-1")


@pytest.mark.parametrize(
    ("spread", "message"), [(0, "two fits of the BLRM differ"), (1, "did not converge")]
)
def test_the_build_fails_if_the_mcmc_check_does(built, monkeypatch, spread, message):
    def wrong_draws(*arguments):
        draws = np.random.RandomState(0).normal(spread * np.arange(4)[:, None], 0.5, (4, 2000))
        return draws, np.exp(draws), 0

    before = contents(built)
    monkeypatch.setattr(blrm_mcmc, "_draw", wrong_draws)
    with pytest.raises(reportgen.ReportgenError, match=message):
        reportgen.build(BOIN, COHORTS, out=built)
    assert contents(built) == before
