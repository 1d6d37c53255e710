"""What the page can ask for. Each task makes a public call, and returns a part of the page."""

from collections.abc import Callable

from reportgen import api
from reportgen.app.tasks.designing import Designing
from reportgen.app.tasks.documents import Documents
from reportgen.app.tasks.meeting import Meeting
from reportgen.app.tasks.subject import Reply
from reportgen.app.views import Views
from reportgen.app.workspace import Given, Workspace
from reportgen.problems import InputError, Problem, ReportgenError


class Tasks:
    def __init__(self, workspace: Workspace, views: Views) -> None:
        self.views, self.designing = views, Designing(workspace, views)
        meeting, documents = Meeting(workspace, views), Documents(workspace, views)
        self.by_name: dict[str, Callable[[Given, api.Progress], Reply]] = {
            "characteristics": self.designing.characteristics,
            "calibration": self.designing.calibration,
            "meeting": meeting.read_and_decide,
            "confirm": meeting.confirm,
            "foreseen": meeting.foresee,
            "record": meeting.record,
            "memo": documents.memo,
            "documents": documents.build,
            "open": documents.open_archive,
            "contents": documents.contents,
            "lock": documents.lock,
            "verify": documents.verify,
            "compare": documents.compare,
            "place": documents.place,
            "package": documents.package,
        }

    def run(self, name: str, given: Given, progress: api.Progress) -> Reply:
        try:
            return {"ok": True} | self.by_name[name](given, progress)
        except InputError as error:
            problems = error.problems
        except ReportgenError as error:
            problems = (Problem("", str(error)),)
        return {"ok": False, "html": self.views.part("refusal", problems=problems)}
