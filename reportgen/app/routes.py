"""The workbench's addresses."""

import asyncio
import json
import re
import threading
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError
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
from reportgen.app import archives
from reportgen.app.drafts import Draft, Drafts
from reportgen.app.pages import page_count, page_picture
from reportgen.app.tasks import Tasks
from reportgen.app.tasks.designing import Edits
from reportgen.app.tasks.documents import markers
from reportgen.app.views import Views
from reportgen.app.workspace import Given, Workspace, spec_text
from reportgen.inputs.files import Source
from reportgen.problems import InputError

_JSON_BYTES = 3 * limits.SPEC_BYTES
_DRAFT_BYTES = 10 * limits.SPEC_BYTES
_ASSETS = {path.name: path for path in Path(__file__).with_name("assets").iterdir()}
# Stated, because `mimetypes` follows the Windows registry, where a script may be plain text.
_TYPES = {
    ".css": "text/css",
    ".docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    ".js": "text/javascript",
    ".md": "text/markdown",
    ".pdf": "application/pdf",
    ".zip": "application/zip",
}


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
    def __init__(self, workspace: Workspace, drafts: Drafts, token: str) -> None:
        self.workspace, self.drafts, self.views = workspace, drafts, Views(token, workspace.tidied)
        self.tasks = Tasks(workspace, self.views)

    def page(self, request: Request) -> Response:
        draft = self.drafts.resume(request.query_params.get("tab"))
        first = {"spec": self.workspace.first_text, "name": self.workspace.name}
        start = {"first": first, "draft": draft and draft.model_dump()}
        return HTMLResponse(self.views.part("page", start=start, markers=markers()))

    async def keep_draft(self, request: Request) -> Response:
        draft = Draft.model_validate_json(await _body(request, _DRAFT_BYTES))
        self.drafts.keep(request.path_params["tab"], draft)
        return Response(status_code=204)

    async def edit(self, request: Request) -> Response:
        asked = Edits.model_validate_json(await _body(request, _JSON_BYTES))
        return JSONResponse(await run_in_threadpool(self.tasks.designing.edit, asked))

    async def open_spec(self, request: Request) -> Response:
        source = Source("That file", await _body(request, limits.SPEC_BYTES))
        return JSONResponse({"spec": spec_text(source)})

    async def upload(self, request: Request) -> Response:
        name = request.query_params.get("name", "")
        is_document = name.lower().endswith((".docx", ".zip"))
        content = await _body(request, limits.UNZIPPED_BYTES if is_document else limits.DATA_BYTES)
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

    def _folder(self, request: Request) -> Path:
        if (kind := request.path_params["kind"]) not in ("build", "output"):
            raise HTTPException(404)
        return self.workspace.folder(kind, request.path_params["key"])

    def _built_file(self, request: Request) -> Path:
        if path := archives.files_in(self._folder(request)).get(request.path_params["name"]):
            return path
        raise HTTPException(404)

    def file(self, request: Request) -> Response:
        path = self._built_file(request)
        return _file(path, path.name)

    def archive(self, request: Request) -> Response:
        name = re.sub(r"[^\w.-]+", "-", request.query_params.get("name", "build"), flags=re.ASCII)
        headers = {"Content-Disposition": f'attachment; filename="{name[:100]}.zip"'}
        content = archives.zipped(self._folder(request))
        return Response(content, headers=headers, media_type=_TYPES[".zip"])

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


def application(workspace: Workspace, drafts: Drafts, token: str) -> Starlette:
    routes = Routes(workspace, drafts, token)
    return Starlette(
        routes=[
            Route("/", routes.page),
            Route("/edit", routes.edit, methods=["POST"]),
            Route("/draft/{tab}", routes.keep_draft, methods=["POST"]),
            Route("/open", routes.open_spec, methods=["POST"]),
            Route("/upload", routes.upload, methods=["POST"]),
            Route("/task/{name}", routes.task, methods=["POST"]),
            Route("/archive/{kind}/{key}", routes.archive),
            Route("/file/{kind}/{key}/{name:path}", routes.file),
            Route("/picture/{kind}/{key}/{name}/{number:int}", routes.picture),
            Route("/assets/{name}", _asset),
        ],
        exception_handlers={InputError: _refuse, ValidationError: _refuse},
    )
