"""The workbench's guards, and its tasks."""

import asyncio
import http.client
import io
import json
import mimetypes
import os
import subprocess
import sys
import zipfile
from html import unescape
from pathlib import Path

import pytest

import reportgen
from reportgen import limits
from reportgen.app.drafts import Drafts
from reportgen.app.form.values import values_in
from reportgen.app.routes import application
from reportgen.app.workspace import Workspace
from tests.support.specs import ROOT, spec_dict


def ask(server, path, body=None, token=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    content = json.dumps(body).encode() if isinstance(body, dict) else body
    address = f"{path}{'&' if '?' in path else '?'}token={server.token if token is None else token}"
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
    assets = {
        path.name: {".js": "text/javascript", ".css": "text/css"}[path.suffix]
        for path in (ROOT / "reportgen/app/assets").iterdir()
    }
    built = {"a.pdf": "application/pdf", "a.docx": word, "a.md": "text/markdown"}
    built |= {"a.unknown": "application/octet-stream"}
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
        asyncio.run(application(workspace, Drafts(), "")(scope, asyncio.Event().wait, send))
        return dict(sent[0]["headers"])[b"content-type"].decode().partition(";")[0]

    assert {name: type_of(f"/assets/{name}") for name in assets} == assets
    assert {name: type_of(f"/file/build/{folder.name}/{name}") for name in built} == built


def test_what_was_not_built_or_uploaded_is_not_served(server):
    assert ask(server, "/file/../../home")[0] in (400, 404)
    assert ask(server, f"/archive/upload/{uploaded(server, 'a.csv', b'dose')}")[0] == 404
    assert ask(server, "/assets/../server.py")[0] == 404
    assert ask(server, "/assets/none.js")[0] == 404
    assert ask(server, "/edit", b"{")[0] == 400
    reply = ask(server, "/task/meeting", {"spec": json.dumps(spec_dict()), "upload": "../../home"})[
        1
    ]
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
            return [p["yaml"] for p in json.loads(ask(server, "/edit", body)[1])["problems"]]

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


def task(server, name, spec, **given):
    return json.loads(ask(server, f"/task/{name}", {"spec": spec, **given})[1].splitlines()[-1])


def uploaded(server, name, content):
    return json.loads(ask(server, f"/upload?name={name}", content)[1])["upload"]


@pytest.mark.parametrize(
    ("name", "data", "as_of", "shown"),
    [
        ("next-stage", "next-stage.csv", "2029-01-01", "Counts after escalation"),
        ("blrm-trial", "blrm-trial.csv", None, "Chance of an overdose"),
        ("adsl-trial", "adsl.xpt", "2027-01-01", "Participants as read"),
    ],
)
def test_a_meeting_gives_what_decide_gives(server, name, data, as_of, shown):
    spec, data = ROOT / f"specs/{name}.yaml", ROOT / "specs" / data
    upload = uploaded(server, data.name, data.read_bytes())
    html = unescape(
        task(server, "meeting", spec.read_text("utf-8"), upload=upload, as_of=as_of)["html"]
    )
    assert reportgen.decide(spec, data, as_of=as_of).summary[0] in html and shown in html


@pytest.mark.parametrize(
    ("options", "decision"),
    [
        ({"decision": "follow", "give": "10"}, "escalate to 20"),
        ({"decision": "give", "give": "10 mg"}, "stay at 10"),
        ({"decision": "insert", "insert": "15"}, "insert 15"),
        ({"decision": "stop"}, "stop (committee)"),
        ({"decision": "give"}, None),
    ],
)
def test_only_the_chosen_decision_is_recorded(server, options, decision):
    reply = task(
        server,
        "record",
        json.dumps(spec_dict(insertion={})),
        cohorts=[{"dose": "10", "patients": "3", "dlts": "0"}],
        options=options | {"date": "2027-01-05", "reason": "PK"},
    )
    assert reply["ok"] == bool(decision)
    assert not decision or values_in(reply["spec"])["meetings"][0]["decision"] == decision


@pytest.mark.parametrize(
    ("names", "refusal"),
    [
        (None, "cannot be unzipped"),
        (["protocol.docx"], "holds no builds"),
        (["a/record/build.json", "b/record/build.json"], "holds 2 builds"),
        (["record/build.json", "../beside"], "outside its own folder"),
        (["record/build.json"], "build.json"),
    ],
)
def test_a_zip_that_is_not_one_build_is_refused(server, names, refusal):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in names or ():
            archive.writestr(name, "")
    key = uploaded(server, "a.zip", content.getvalue() if names else b"text")
    reply = task(server, "open", "", options={"archive": key})
    assert not reply["ok"] and refusal in reply["html"] and str(server.scratch) not in reply["html"]
    assert not list(server.scratch.rglob("beside"))


@pytest.mark.browser
def test_another_sites_page_cannot_use_the_workbench(browser, server):
    page = browser.new_page()
    page.route(
        "http://localhost:1234/", lambda route: route.fulfill(body="<p>", content_type="text/html")
    )
    page.goto("http://localhost:1234/")
    address = f"http://127.0.0.1:{server.port}/upload?token={server.token}&name=foreign"
    page.evaluate(
        "a => fetch(a, {method: 'POST', mode: 'no-cors', body: 'x'}).catch(() => {})", address
    )
    assert not list(server.scratch.rglob("*foreign*"))
    assert page.goto(f"http://127.0.0.1:{server.port}/").status == 403


def test_no_other_command_imports_the_server():
    script = "import sys, reportgen.cli.main; sys.exit('starlette' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
