import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import reportgen
from designs.borrowing import blrm_mcmc
from reportgen.builds import folder
from tests.support.specs import BOIN, COHORTS, spec_dict, write_spec

QUICK = {
    "documents": {"formats": "md"},
    "scenarios": [{"name": "S", "toxicity": [0.1, 0.2, 0.3, 0.4]}],
}


def contents(home):
    return {path.relative_to(home): path.read_bytes() for path in home.rglob("*") if path.is_file()}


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


def test_a_build_waits_for_the_folder_and_then_gives_up(tmp_path, monkeypatch):
    spec, out = write_spec(tmp_path, **QUICK), tmp_path / "out"
    monkeypatch.setattr(folder, "_SECONDS_TO_WAIT", 0.1)
    with folder.holding(out), ThreadPoolExecutor(1) as other:
        error = other.submit(reportgen.build, spec, out=out).exception()
    assert "is being written by another reportgen command" in str(error)
    assert not out.exists()


def test_writers_of_one_folder_never_mix_their_files(tmp_path):
    def write(mark):
        for _ in range(5):
            folder.write_files(tmp_path, {f"file-{number}": mark for number in range(40)})
            with folder.holding(tmp_path):
                assert len({path.read_bytes() for path in tmp_path.glob("file-*")}) == 1

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write, [b"a", b"b", b"c"]))
    assert len(list(tmp_path.iterdir())) == 40


def test_files_are_staged_in_a_folder_with_ordinary_permissions(tmp_path, monkeypatch):
    (tmp_path / "ordinary").mkdir()
    modes, original = [], Path.write_bytes
    monkeypatch.setattr(
        Path, "write_bytes", lambda *a: (modes.append(a[0].parent.stat().st_mode), original(*a))
    )
    folder.write_files(tmp_path / "out", {"a": b"a"})
    assert modes == [(tmp_path / "ordinary").stat().st_mode]


@pytest.mark.parametrize("most_bytes", [0, 10_000])
def test_a_full_disk_is_a_message_with_json(tmp_path, most_bytes):
    resource = pytest.importorskip("resource")
    done = subprocess.run(
        [sys.executable, "-B", "-m", "reportgen", "build", write_spec(tmp_path, **QUICK), "--json"],
        cwd=tmp_path,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
    )
    assert done.returncode == 2 and b"Traceback" not in done.stderr
    assert "free some space" in json.loads(done.stdout)["problems"][0]["message"]
