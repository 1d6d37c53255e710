"""What the page can ask for. Each task makes a public call, and returns a part of the page."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from reportgen import api
from reportgen.app.form import Edit, edited, form_of
from reportgen.app.pages import page_count
from reportgen.app.views import Views
from reportgen.app.workspace import Files, Given, Workspace
from reportgen.problems import InputError, Problem, ReportgenError

Reply = dict[str, Any]


class Tasks:
    def __init__(self, workspace: Workspace, views: Views) -> None:
        self.workspace, self.views = workspace, views
        self._building = threading.Lock()  # figures are drawn under settings of the whole process
        self.by_name: dict[str, Callable[[Given, Files, api.Progress], str]] = {
            "characteristics": self._characteristics,
            "calibration": self._calibration,
            "decision": self._decision,
            "documents": self._documents,
        }

    def edit(self, text: str, edits: list[Edit], with_form: bool) -> Reply:
        """The text after these edits, its problems, its decision table and, if it can be read, its form."""
        reply: Reply = {"form": None, "table": None, "problems": [], "doses": []}
        try:
            for edit in edits:
                text = edited(text, edit)
            with self.workspace.files(Given(spec=text)) as files:
                found = api.boundaries(files.spec)
            names = found._names
            reply["table"] = self.views.part("table", found=found)
            reply["doses"] = [names.labels.get(d) or names.dose(d) for d in names.levels]
        except InputError as error:
            reply["problems"] = [vars(problem) | {"file": None} for problem in error.problems]
        with suppress(InputError):
            reply["form"] = self.views.part("form", sections=form_of(text)) if with_form else ""
        return reply | {"spec": text}

    def run(self, name: str, given: Given, progress: api.Progress) -> Reply:
        try:
            with self.workspace.files(given) as files:
                return {"ok": True, "html": self.by_name[name](given, files, progress)}
        except InputError as error:
            problems = error.problems
        except ReportgenError as error:
            problems = (Problem("", str(error)),)
        columns = self._columns(given) if name == "decision" else []
        return {"ok": False, "html": self.views.part("refusal", problems=problems, columns=columns)}

    def _characteristics(self, given: Given, files: Files, progress: api.Progress) -> str:
        return self.views.part(
            "characteristics", found=api.oc(files.spec, workers=1, progress=progress)
        )

    def _calibration(self, given: Given, files: Files, progress: api.Progress) -> str:
        return self.views.part("calibration", found=api.calibrate(files.spec, progress=progress))

    def _decision(self, given: Given, files: Files, progress: api.Progress) -> str:
        found = api.decide(files.spec, files.data, **_trial_options(given))
        return self.views.part("decision", found=found, columns=self._columns(given))

    def _documents(self, given: Given, files: Files, progress: api.Progress) -> str:
        options = _trial_options(given) if files.data else {}
        with self._building:
            out = self.workspace.new_folder("build")
            built = api.build(
                files.spec, files.data, out=out, mcmc=given.mcmc, progress=progress, **options
            )
        pages = {name: page_count(out / f"{name}.pdf") for name in built.documents}
        return self.views.part("documents", built=built, key=out.name, pages=pages)

    def _columns(self, given: Given) -> Sequence[object]:
        """An upload's columns, so that they can be given roles even when the file is refused."""
        with suppress(InputError), self.workspace.files(given) as files:
            if given.upload and files.data:
                return api.map_data(files.spec, files.data, as_of=given.as_of or None).columns
        return []


def _trial_options(given: Given) -> dict[str, Any]:
    return {
        "as_of": given.as_of or None,
        "insert": given.insert or None,
        "no_insert": given.no_insert,
    }
