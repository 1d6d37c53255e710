import os
import re
import secrets
import shutil
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from reportgen.app.form.edits import Edit
from reportgen.app.form.shelf import Shelf
from reportgen.app.form.values import values_in
from reportgen.app.tasks.designing import Designing, Edits
from reportgen.app.views import Views
from reportgen.app.workspace import Workspace
from tests.support.workbench import Workbench


@contextmanager
def started(folder, *arguments):
    """The real command, in its own folder and with its own place for temporary files."""
    home, scratch = folder / "home", folder / "scratch"
    for path in (home, scratch):
        path.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "reportgen", "app", *arguments, "--no-browser"]
    env = os.environ | {"TMPDIR": str(scratch), "XDG_CACHE_HOME": str(folder / "cache")}
    with subprocess.Popen(command, cwd=home, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            address, port, token = re.search(
                r"(http://127.0.0.1:(\d+)/\?token=(\S+))", process.stdout.readline()
            ).groups()
            yield SimpleNamespace(
                address=address,
                port=int(port),
                token=token,
                home=home,
                scratch=scratch,
                process=process,
            )
        finally:
            process.terminate()


@pytest.fixture
def start():
    return started


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with started(tmp_path_factory.mktemp("workbench")) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except Error:
            if os.environ.get("REPORTGEN_REQUIRE_BROWSER"):
                raise
            pytest.skip(
                "the workbench's tests need Chromium: install it, or run `playwright install chromium`"
            )
        yield chromium
        chromium.close()


@pytest.fixture
def bench(browser, server):
    """Fails on any script error, and on any request that leaves the workbench."""
    expect.set_options(timeout=90_000)
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(90_000)
    page = context.new_page()
    page.on("pageerror", faults.append)
    ours = f"http://127.0.0.1:{server.port}/"
    page.on("request", lambda request: request.url.startswith(ours) or faults.append(request.url))
    page.on("response", lambda response: response.status < 500 or faults.append(response.url))
    page.goto(
        f"{server.address}&tab={secrets.token_hex(4)}"
    )  # so that it takes up no other's draft
    yield Workbench(page).settle()
    context.close()
    assert faults == []


@pytest.fixture(scope="module")
def designing(tmp_path_factory):
    workspace = Workspace.opened(tmp_path_factory.mktemp("form"), None)
    return Designing(workspace, Views("", workspace.tidied))


@pytest.fixture(scope="module")
def edit(designing):
    def after(before, key, kind, value=None, within=None):
        before = before if isinstance(before, dict) else {"spec": before, "shelf": {}}
        change = Edit(path=key.split("."), kind=kind, value=value, within=within)
        reply = designing.edit(
            Edits(spec=before["spec"], shelf=Shelf(**before["shelf"]), edit=change)
        )
        return reply | {"values": values_in(reply["spec"])}

    return after
