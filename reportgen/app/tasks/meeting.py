"""The Run the trial tab: read the data, recommend a dose, and record what the committee decided."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from reportgen import api
from reportgen.app.form.values import values_in
from reportgen.app.tasks.decision_day import day_of_decision
from reportgen.app.tasks.subject import Reply, Subject
from reportgen.app.workspace import Files, Given
from reportgen.inputs.specs.meeting_keys import phrase_of
from reportgen.inputs.specs.spec import load_spec
from reportgen.inputs.trial_data.data import load_data
from reportgen.inputs.trial_data.ruling import Asked
from reportgen.inputs.trial_data.trial import open_trial
from reportgen.problems import InputError, Problem


def _data(files: Files) -> Path:
    if files.data is None:
        raise InputError(Problem("", "Upload an export or type the cohorts first."))
    return files.data


class Meeting(Subject):
    def read_and_decide(self, given: Given, progress: api.Progress) -> Reply:
        """The reading is shown even if the file is refused, so that the user can correct it."""
        read, found, as_of = None, None, given.as_of or None
        with self.workspace.files(given) as files:
            spec, problems = load_spec(files.spec), tuple[Problem, ...]()
            try:
                if given.upload:
                    read = api.map_data(files.spec, _data(files), as_of=as_of)
                    problems = read.problems
                if not problems:
                    found = api.decide(
                        files.spec, _data(files), as_of=day_of_decision(given, files)
                    )
            except InputError as error:
                problems = error.problems
        roles = defaultdict(list)
        for column in read.columns if read else ():
            roles[column.role or ""].append(column.header)
        shown = {"read": read, "found": found, "problems": problems, "spec": spec, "roles": roles}
        html = self.views.part("trial/meeting", values=values_in(given.spec), given=given, **shown)
        return {
            "ok": found is not None,
            "html": html,
            "confirmed": bool(found and (read is None or read.confirmed_by)),
            "cautions": bool(found and (found.cautions or found.notices)),
            "recorded": bool(found and found.committee_decision),
        }

    def confirm(self, given: Given, progress: api.Progress) -> Reply:
        with self.workspace.files(given) as files:
            name = given.option("name") or ""
            api.map_data(files.spec, _data(files), as_of=given.as_of or None, confirm=name)
            return {"html": "", "spec": files.spec.read_text("utf-8")}

    def foresee(self, given: Given, progress: api.Progress) -> Reply:
        """What recording these choices would decide, since closing or reopening can change it."""
        choices = {k: v for k, v in _choices(given).items() if k not in ("date", "reason")}
        with self.workspace.files(given) as files:
            spec = load_spec(files.spec)
            data = load_data(spec, _data(files), day_of_decision(given, files))
            conduct = open_trial(spec, data, Asked(**choices)).conduct
        phrase = phrase_of(conduct.outcome_of(conduct.decided))
        return {"html": self.views.part("trial/foreseen", phrase=phrase, unit=spec.names.unit)}

    def record(self, given: Given, progress: api.Progress) -> Reply:
        with self.workspace.files(given) as files:
            as_of = day_of_decision(given, files)
            recorded = api.record(files.spec, _data(files), as_of=as_of, **_choices(given))
            html = self.views.part("trial/recorded", recorded=recorded)
            text = files.spec.read_text("utf-8")
        return {"html": html, "spec": text, "date": recorded.meeting.date}


def _choices(given: Given) -> dict[str, Any]:
    """Of the alternatives that the form offers, only the chosen one counts."""
    chosen = given.option("decision")
    choices: dict[str, Any] = {n: given.option(n) for n in ("date", "close", "reopen", "reason")}
    if chosen in ("give", "insert", "stage"):
        if not given.option(chosen):
            raise InputError(Problem(f"--{chosen}", "is chosen, but not which; say which"))
        choices[chosen] = given.option(chosen)
    return choices | {"stop": chosen in ("stop", "stage"), "no_insert": chosen == "no_insert"}
