"""What the tasks of one tab are made of."""

from dataclasses import dataclass
from typing import Any

from reportgen.app.views import Views
from reportgen.app.workspace import Workspace

Reply = dict[str, Any]  # `html` for the task's own part of the page, and anything else that changes


@dataclass(frozen=True)
class Subject:
    workspace: Workspace
    views: Views
