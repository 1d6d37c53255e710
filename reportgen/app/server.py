"""Start the workbench on the loopback address, and clear up after it."""

import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn
from threadpoolctl import threadpool_limits

from reportgen.app.drafts import Drafts
from reportgen.app.guards import Guards
from reportgen.app.routes import application
from reportgen.app.workspace import Workspace
from reportgen.problems import InputError, Problem

_LOOPBACK = "127.0.0.1"


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError):
        message = f"cannot listen on port {port}; give another, or leave it out to take a free one"
        raise InputError(Problem("--port", message)) from None


def serve(spec: Path | None, port: int, open_browser: bool) -> None:
    for name in ("SIGTERM", "SIGHUP"):  # so that the uploads are removed however it is ended
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit(0))
    with (
        tempfile.TemporaryDirectory(prefix="reportgen-", ignore_cleanup_errors=True) as scratch,
        _listen(port) as listener,
        suppress(KeyboardInterrupt),
    ):
        workspace, drafts = Workspace.opened(Path(scratch), spec), Drafts()
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        guarded = Guards(application(workspace, drafts, token), token, port)
        address = f"http://{_LOOPBACK}:{port}/?token={token}"
        print(f"The workbench is at {address}\nPress Ctrl+C to end it.", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        config = uvicorn.Config(
            guarded, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=1
        )
        # Tasks overlap, and one that ended would otherwise lift this limit for the others.
        try:
            with threadpool_limits(1, "blas"):
                uvicorn.Server(config).run([listener])
        finally:
            with suppress(OSError):
                for path in list(drafts.rescue(workspace.root)):
                    print(f"A spec that you changed and did not download is in {path}.")
