"""What a reviewer needs to write a package's documents again: its inputs as text, and the flags."""

from collections.abc import Iterator
from typing import Any

from designs.conduct.history import groups, is_cut_short, pending_on
from designs.next_stage.programme import ESCALATION
from reportgen.inputs.files import as_utf8
from reportgen.inputs.specs.house_style import WORDING_FILE
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.specs.wording import bundled_wording
from reportgen.inputs.trial_data.account import AS_READ
from reportgen.inputs.trial_data.trial import Trial
from reportgen.numbers import date_of, plain
from reportgen.results.export import cohort_rows, csv_bytes
from reportgen.submission.names import FILE_STEM, slug

_DATES = ("start_date", "dlt_date", "response_date", "last_seen", "end_date")
Inputs = dict[str, tuple[str, bytes]]  # by name in the package: the name to give it again, content


def inputs_as_text(spec: Spec, trial: Trial | None) -> Inputs:
    inputs = {"spec-yaml.txt": ("spec.yaml", as_utf8(spec.source))}
    if trial:
        inputs["data-csv.txt"] = ("data.csv", _counts(trial))
    for number, (name, source) in enumerate(spec.style.templates.items(), 1):
        stem = slug(f"template-{number}-{name.removesuffix('.md.j2')}", FILE_STEM, "")
        inputs[f"{stem}.txt"] = (f"templates/{name}", as_utf8(source))
    if (wording := spec.style.wording.stored()) != bundled_wording().stored():
        inputs["wording-json.txt"] = (WORDING_FILE, wording)
    return inputs


def _counts(trial: Trial) -> bytes:
    """Counts, unless the decision rests on dates. One cell keeps what the memo says of the source."""
    counts = cohort_rows(trial.data.cohorts, trial.spec.expected_data.needs_grade2)
    rows = list(_dated_rows(trial)) if trial.data.as_of else [dict(row) for row in counts]
    if (account := trial.data.account) and "stage" in account.used:
        rows = [row | {"stage": ESCALATION} for row in rows]
        rows += _later_rows(trial, "response" in account.used)
        names = dict.fromkeys(name for row in rows for name in row)
        blanks = {name: 0 if name.startswith("uncounted") else None for name in names}
        rows = [blanks | row for row in rows]
    if not rows:
        return f"cohort,dose,patients,dlts,responses,{AS_READ}\n".encode()
    rows[0][AS_READ] = account.stored() if account else ""
    return csv_bytes(rows)


def _dated_rows(trial: Trial) -> Iterator[dict[str, Any]]:
    """Only those whom the memo names, because they are pending, keep their identifiers."""
    conduct = trial.conduct
    named = [
        entry.person for entry in pending_on(conduct.design, conduct.cohorts, conduct.day or 0)
    ]
    cut_short = ("last_seen", "end_date") if is_cut_short(trial.data.cohorts) else ()
    for number, group, is_backfill in groups(trial.data.cohorts):
        for place, person in enumerate(group.people):
            row = {
                "patient": person.name if person in named else "",
                "cohort": number,
                "dose": plain(group.dose),
                "start_date": date_of(person.start),
                "evaluable": int(person.evaluable),
                "backfill": int(is_backfill),
                "grade2": int(place < group.grade2),
            }
            roles = ("dlt", "response")[: 1 + (group.responses is not None)]
            for role, day in zip(roles, person.events, strict=False):
                row |= {role: int(day is not None), f"{role}_date": day and date_of(day)}
            limits = {"last_seen": person.seen_until, "end_date": person.left_on}
            row |= {name: limits[name] and date_of(limits[name] or 0) for name in cut_short}
            yield row


def _later_rows(trial: Trial, has_responses: bool) -> Iterator[dict[str, Any]]:
    """One for each participant after escalation, in the shape of escalation's rows."""
    for stage, entrants in trial.data.entrants.items():
        for dose, dlt, response, evaluable, person in entrants:
            outcomes = {"dlt": dlt} | ({"response": response} if has_responses else {})
            row = {"stage": stage, "dose": plain(dose), "evaluable": int(evaluable)}
            if person:
                days = (person.start, *person.events, person.seen_until, person.left_on)
                row |= {role: int(bool(had)) for role, had in outcomes.items()}
                row |= {name: day and date_of(day) for name, day in zip(_DATES, days, strict=True)}
            else:
                for role, had in outcomes.items():
                    row[f"{role}s"] = "pending" if had is None else int(had and evaluable)
                    row[f"uncounted_{role}s"] = int(bool(had) and not evaluable)
                row["patients"] = 1
            yield row


def flags(spec: Spec, inputs: Inputs, options: dict[str, Any]) -> str:
    documents = spec.documents
    names_files = documents.word_template or documents.templates or documents.fonts
    wanted = {
        " --data data.csv": "data-csv.txt" in inputs,
        f" --as-of {options.get('as_of')}": options.get("as_of"),
        f" --insert {plain(options.get('insert') or 0)}": options.get("insert"),
        " --no-insert": options.get("no_insert"),
        " --no-mcmc": not options.get("mcmc"),
        " --style .": names_files or spec.style.templates or "wording-json.txt" in inputs,
    }
    return "".join(flag for flag, applies in wanted.items() if applies)
