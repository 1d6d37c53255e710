"""The workbench's guards and its form, without a browser."""

import asyncio
import http.client
import json
import mimetypes
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen import limits
from reportgen.app.form import Edit, edited, form_of, values_in
from reportgen.app.routes import application
from reportgen.app.workspace import Workspace
from tests.support.specs import ROOT, spec_dict


def ask(server, path, body=None, token=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    content = json.dumps(body).encode() if isinstance(body, dict) else body
    address = f"{path}?token={server.token if token is None else token}"
    connection.request("GET" if body is None else "POST", address, content, headers)
    with connection.getresponse() as response:
        return response.status, response.read().decode(), response.headers


@pytest.mark.parametrize("path", ["/", "/assets/page.js"])
def test_only_its_own_page_is_answered(server, path):
    status, _, headers = ask(server, path)
    assert status == 200 and "default-src 'none'" in headers["Content-Security-Policy"]
    assert ask(server, path, Host=f"localhost:{server.port}")[0] == 200
    wrong = [
        {"token": ""},
        {"token": server.token[:-1]},
        {"Host": f"example.test:{server.port}"},
        {"Origin": "http://example.test"},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{server.port + 1}"},
    ]
    assert [ask(server, path, **keys)[0] for keys in wrong] == [403] * len(wrong)


def test_types_do_not_depend_on_what_the_system_says(tmp_path, monkeypatch):
    word = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
    assets = {"page.js": "text/javascript", "style.css": "text/css"}
    built = {"a.pdf": "application/pdf", "a.docx": word, "a.md": "text/markdown"}
    built |= {"a.unknown": "application/octet-stream"}
    assert set(assets) == {path.name for path in (ROOT / "reportgen/app/assets").iterdir()}
    workspace = Workspace.opened(tmp_path, None)
    folder = workspace.new_folder("build")
    for name in built:
        (folder / name).touch()
    mimetypes.init()
    for name in assets | built:  # as the Windows registry can
        monkeypatch.setitem(mimetypes.types_map, Path(name).suffix, "text/plain")

    def type_of(path):
        sent = []

        async def send(message):
            sent.append(message)

        scope = {"type": "http", "method": "GET", "path": path, "headers": []}
        asyncio.run(application(workspace, "")(scope, asyncio.Event().wait, send))
        return dict(sent[0]["headers"])[b"content-type"].decode().partition(";")[0]

    assert {name: type_of(f"/assets/{name}") for name in assets} == assets
    assert {name: type_of(f"/file/{folder.name}/{name}") for name in built} == built


def test_what_was_not_built_or_uploaded_is_not_served(server):
    assert ask(server, "/file/../../home")[0] in (400, 404)
    assert ask(server, "/assets/../server.py")[0] == 404
    assert ask(server, "/assets/none.js")[0] == 404
    assert ask(server, "/edit", b"{")[0] == 400
    reply = ask(
        server, "/task/decision", {"spec": json.dumps(spec_dict()), "upload": "../../home"}
    )[1]
    assert "no longer kept" in reply


def test_a_spec_reads_only_within_the_folder_and_uploads_do_not_outlive_it(start, tmp_path):
    (tmp_path / "outside").mkdir()
    (tmp_path / "outside/protocol.md.j2").write_text("secret")
    for name in ("ours", "linked"):
        (tmp_path / "home" / name).mkdir(parents=True)
    (tmp_path / "home/linked/protocol.md.j2").symlink_to(tmp_path / "outside/protocol.md.j2")
    (tmp_path / "home/door").symlink_to(tmp_path / "outside")
    with start(tmp_path) as server:

        def problems(**documents):
            body = {"spec": json.dumps(spec_dict(documents=documents))}
            return [p["message"] for p in json.loads(ask(server, "/edit", body)[1])["problems"]]

        assert problems(templates="ours") == []
        for path in (
            "../outside",
            "..\\outside",
            str(tmp_path / "outside"),
            "../none",
            "door",
            "linked",
        ):
            assert "outside the folder" in problems(templates=path)[0], path
        assert "outside the folder" in problems(word_template="../outside/protocol.md.j2")[0]
        assert ask(server, "/upload", b"x" * (limits.DATA_BYTES + 1))[0] == 413
        assert ask(server, "/upload", b"dose,dlt")[0] == 200
        assert list(server.scratch.rglob("data-*"))
        busy = [sys.executable, "-m", "reportgen", "app", "--port", str(server.port)]
        refused = subprocess.run(
            busy, capture_output=True, text=True, env=os.environ | {"BROWSER": "true"}
        )
        assert refused.returncode == 2 and "cannot listen" in refused.stderr
    assert not list(server.scratch.glob("reportgen-*"))


def test_a_spec_with_stages_after_escalation_is_shown_and_run(server):
    spec = {"spec": (ROOT / "specs/next-stage.yaml").read_text("utf-8")}
    reply = json.loads(ask(server, "/edit", spec)[1])
    assert reply["problems"] == [] and "Lung" in reply["form"]
    cohorts = [{"dose": "10", "patients": "3", "dlts": "3"}]
    reply = ask(server, "/task/decision", spec | {"cohorts": cohorts})[1]
    assert "Expansion cohort Lung: do not open it" in reply


def test_no_other_command_imports_the_server():
    script = "import sys, reportgen.cli.main; sys.exit('starlette' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def leaves(fields):
    for field in fields:
        yield from (
            leaves(field.fields) if field.kind in ("section", "optional", "items") else [field]
        )


@pytest.mark.parametrize("name", ["starter", "calibration", "adsl-trial"])
def test_giving_a_field_the_value_that_it_shows_changes_no_value_or_comment(name):
    text = (ROOT / f"specs/{name}.yaml").read_text("utf-8")
    shown = [f for f in leaves(form_of(text)) if f.value and f.kind in ("list", "map", "choice")]
    after = text
    for field in shown:
        after = edited(after, Edit(path=list(field.path), kind=field.kind, value=field.value))
    assert len(shown) > 3 and values_in(after) == values_in(text)
    comments = [line.partition("#")[2] for line in text.splitlines() if "#" in line]
    assert all(comment in after for comment in comments)


@given(st.text(st.sampled_from("aN01.-:#'\" {[,&*µ"), min_size=1).filter(str.strip))
def test_typed_text_is_stored_as_typed(value):
    after = edited("study: {id: a}\n", Edit(path=["study", "id"], kind="text", value=value))
    assert values_in(after) == {"study": {"id": value.strip()}}
