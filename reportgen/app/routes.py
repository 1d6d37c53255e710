"""The workbench's addresses."""

import asyncio
import io
import json
import threading
import zipfile
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import (
    FileResponse,
    HTMLResponse,
    JSONResponse,
    Response,
    StreamingResponse,
)
from starlette.routing import Route

from reportgen import limits
from reportgen.app.form import Edit
from reportgen.app.pages import page_count, page_picture
from reportgen.app.tasks import Tasks
from reportgen.app.views import Views
from reportgen.app.workspace import Given, Workspace, spec_text
from reportgen.inputs.files import Source
from reportgen.problems import InputError

_JSON_BYTES = 3 * limits.SPEC_BYTES
_ASSETS = {path.name: path for path in Path(__file__).with_name("assets").iterdir()}
# Stated, because `mimetypes` follows the Windows registry, where a script may be plain text.
_TYPES = {
    ".css": "text/css",
    ".docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    ".js": "text/javascript",
    ".md": "text/markdown",
    ".pdf": "application/pdf",
}


class Edits(BaseModel):
    spec: str
    edits: list[Edit] = []
    redraw: bool = True


class CancelledError(BaseException):
    """Raised from the progress callback, past every handler of ordinary errors."""


async def _body(request: Request, most: int) -> bytes:
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > most:
            raise HTTPException(413, f"That is larger than the limit of {most / 1e6:g} MB.")
    return bytes(content)


def _file(path: Path, filename: str | None = None) -> Response:
    kind = _TYPES.get(path.suffix, "application/octet-stream")
    return FileResponse(path, media_type=kind, filename=filename)


def _asset(request: Request) -> Response:
    if path := _ASSETS.get(request.path_params["name"]):
        return _file(path)
    raise HTTPException(404)


class Routes:
    def __init__(self, workspace: Workspace, token: str) -> None:
        self.workspace, self.views = workspace, Views(token, workspace.tidied)
        self.tasks = Tasks(workspace, self.views)

    def page(self, request: Request) -> Response:
        spec = self.workspace
        return HTMLResponse(self.views.part("page", text=spec.first_text, name=spec.name))

    async def edit(self, request: Request) -> Response:
        asked = Edits.model_validate_json(await _body(request, _JSON_BYTES))
        return JSONResponse(
            await run_in_threadpool(self.tasks.edit, asked.spec, asked.edits, asked.redraw)
        )

    async def open_spec(self, request: Request) -> Response:
        source = Source("That file", await _body(request, limits.SPEC_BYTES))
        return JSONResponse({"spec": spec_text(source)})

    async def upload(self, request: Request) -> Response:
        content, name = (
            await _body(request, limits.DATA_BYTES),
            request.query_params.get("name", ""),
        )
        return JSONResponse({"upload": self.workspace.store(name, content)})

    async def task(self, request: Request) -> Response:
        if (name := request.path_params["name"]) not in self.tasks.by_name:
            raise HTTPException(404)
        given = Given.model_validate_json(await _body(request, _JSON_BYTES))
        return StreamingResponse(self._lines(name, given), media_type="application/x-ndjson")

    async def _lines(self, name: str, given: Given) -> AsyncIterator[str]:
        """A line for each step of progress, then the result. Hanging up cancels the work."""
        loop, lines = asyncio.get_running_loop(), asyncio.Queue[dict[str, Any]]()
        cancelled = threading.Event()

        def send(line: dict[str, Any]) -> None:
            if cancelled.is_set():
                raise CancelledError
            loop.call_soon_threadsafe(lines.put_nowait, line)

        def work() -> None:
            reply = {"ok": False, "html": "<p>This failed; the terminal has the details.</p>"}
            with suppress(CancelledError):
                try:
                    reply = self.tasks.run(name, given, lambda text: send({"progress": text}))
                finally:
                    send(reply)

        threading.Thread(target=work, daemon=True).start()
        try:
            while "progress" in (line := await lines.get()):
                yield json.dumps(line) + "\n"
            yield json.dumps(line) + "\n"
        finally:
            cancelled.set()

    def _built(self, request: Request) -> dict[str, Path]:
        folder = self.workspace.folder("build", request.path_params["key"])
        files = sorted(path for path in folder.rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path for path in files}

    def _built_file(self, request: Request) -> Path:
        if path := self._built(request).get(request.path_params["name"]):
            return path
        raise HTTPException(404)

    def file(self, request: Request) -> Response:
        path = self._built_file(request)
        return _file(path, path.name)

    def archive(self, request: Request) -> Response:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, path in self._built(request).items():
                archive.write(path, name)
        headers = {"Content-Disposition": 'attachment; filename="build.zip"'}
        return Response(content.getvalue(), headers=headers, media_type="application/zip")

    def picture(self, request: Request) -> Response:
        path, number = self._built_file(request), request.path_params["number"]
        if path.suffix != ".pdf" or not 1 <= number <= page_count(path):
            raise HTTPException(404)
        return Response(page_picture(path, number), media_type="image/png")


def _refuse(request: Request, error: Exception) -> Response:
    is_ours = isinstance(error, InputError)
    return Response(
        str(error) if is_ours else "That request is not one of the page's.",
        400,
        media_type="text/plain",
    )


def application(workspace: Workspace, token: str) -> Starlette:
    routes = Routes(workspace, token)
    return Starlette(
        routes=[
            Route("/", routes.page),
            Route("/edit", routes.edit, methods=["POST"]),
            Route("/open", routes.open_spec, methods=["POST"]),
            Route("/upload", routes.upload, methods=["POST"]),
            Route("/task/{name}", routes.task, methods=["POST"]),
            Route("/archive/{key}", routes.archive),
            Route("/file/{key}/{name:path}", routes.file),
            Route("/picture/{key}/{name}/{number:int}", routes.picture),
            Route("/assets/{name}", _asset),
        ],
        exception_handlers={InputError: _refuse, ValidationError: _refuse},
    )
