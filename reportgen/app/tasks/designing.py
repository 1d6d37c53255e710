"""The Design tab: edit the spec, and draw its form and its results."""

from contextlib import suppress
from typing import Any

from pydantic import BaseModel

from reportgen import api
from reportgen.app.form.edits import Edit, Editor
from reportgen.app.form.fields import Form
from reportgen.app.form.fitting import needs_responses
from reportgen.app.form.search import unfinished_axes
from reportgen.app.form.shelf import Shelf
from reportgen.app.form.values import Values, values_in
from reportgen.app.messages import problem_in, separator, where_in_form
from reportgen.app.tasks.subject import Reply, Subject
from reportgen.app.workspace import Given
from reportgen.inputs.specs.spec import Spec, load_spec
from reportgen.numbers import plain
from reportgen.problems import InputError, Problem


class Edits(BaseModel):
    spec: str
    edit: Edit | None = None
    shelf: Shelf = Shelf()


class Designing(Subject):
    def edit(self, asked: Edits) -> Reply:
        """The text after the edit, and everything on the page that follows from the text alone."""
        editor, refusal = Editor(asked.spec, asked.shelf.model_copy(deep=True), self._load), ""
        try:
            if asked.edit:
                editor.apply(asked.edit)
        except InputError as error:
            editor = Editor(asked.spec, asked.shelf, self._load)
            refusal = self.views.words(error.problems[0].message)
        edited = {"spec": editor.text, "shelf": editor.shelf.model_dump()}
        return edited | {"notice": editor.notice, "refusal": refusal} | self._drawn(editor.text)

    def _load(self, text: str) -> Spec:
        with self.workspace.files(Given(spec=text)) as files:
            return load_spec(files.spec)

    def _drawn(self, text: str) -> Reply:
        reply: Reply = {"form": None, "table": None, "trial": None}
        values, spec, problems, warnings = None, None, list[Problem](), []
        with suppress(InputError):
            values = values_in(text)
            problems += unfinished_axes(values)
        try:
            with self.workspace.files(Given(spec=text)) as files:
                spec, found = load_spec(files.spec), api.boundaries(files.spec)
            warnings = [problem_in(self.workspace.tidied(each)) for each in found.warnings]
            surprises = [warning.message for warning in warnings if not warning.place]
            reply["table"] = self.views.part("table", found=found, spec=spec, surprises=surprises)
        except InputError as error:
            # A range that is unfinished leaves nothing to try, which need not be said twice.
            said = {"calibrate.vary"} if problems else set()
            problems += [problem for problem in error.problems if problem.place not in said]
        if values is not None:
            form = Form(values)
            reply["form"] = self.views.part("form/steps", form=form, spec=spec)
            reply["study"] = self.views.part("trial/study", form=form, spec=spec)
            reply["meetings"] = self.views.part("trial/earlier", form=form)
            reply["trial"] = spec and _for_typed_cohorts(spec, values)
        reply["problems"] = [self._told(problem) for problem in problems]
        reply["warnings"] = [self._told(warning) for warning in warnings if warning.place]
        return reply

    def _told(self, problem: Problem) -> dict[str, Any]:
        """`sentence` is for the form, and `yaml` is the commands' own wording, for the text."""
        where, message = where_in_form(problem.place), self.views.words(problem.message)
        return {
            "line": problem.line,
            "place": problem.place or "",
            "sentence": f"{where or 'The spec'}{separator(message)} {message.rstrip('.')}.",
            "yaml": self.workspace.tidied(problem.message),
        }

    def characteristics(self, given: Given, progress: api.Progress) -> Reply:
        with self.workspace.files(given) as files:
            found, spec = api.oc(files.spec, workers=1, progress=progress), load_spec(files.spec)
        return {"html": self.views.part("characteristics", found=found, spec=spec)}

    def calibration(self, given: Given, progress: api.Progress) -> Reply:
        with self.workspace.files(given) as files:
            found = api.calibrate(files.spec, progress=progress)
        return {"html": self.views.part("calibration", found=found)}


def _for_typed_cohorts(spec: Spec, values: Values) -> dict[str, Any]:
    inserted = [meeting.ruling.insert for meeting in spec.record.meetings if meeting.ruling.insert]
    doses = {*spec.design.levels, *spec.design.candidates, *spec.expected_data.added, *inserted}
    stages = list(spec.programme.stages)
    return {
        "doses": [[plain(dose), spec.names.dose(dose)] for dose in sorted(doses)],
        "responses": needs_responses({k: v for k, v in values.items() if k != "compare"}),
        "stages": ["escalation", *stages] if stages else [],
        "size": spec.design.settings.cohort_size,
    }
