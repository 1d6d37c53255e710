"""A trial that is run meeting by meeting, through the public calls."""

import datetime
import json

import reportgen
from tests.support.specs import timed_sections, write_spec

FIRST_DAY = datetime.date(2026, 1, 1)


def day(number):
    return FIRST_DAY + datetime.timedelta(days=number)


class Running:
    """Data are typed outcomes, or rows with an `as_of` that counts days from FIRST_DAY."""

    def __init__(self, folder, design=None, **sections):
        self.folder, self.meetings = folder, 0
        self.spec = write_spec(folder, {"max_patients": 30} | (design or {}), **sections)

    @classmethod
    def timed(cls, folder, design=None, **sections):
        return cls(folder, design, **timed_sections(**sections))

    def given(self, data, as_of=None):
        if isinstance(data, str):
            return {"outcomes": data}
        names = list(dict.fromkeys(name for row in data for name in row))
        lines = [names, *([str(row.get(name, "")) for name in names] for row in data)]
        (self.folder / "data.csv").write_text("".join(",".join(line) + "\n" for line in lines))
        return {"data": self.folder / "data.csv", "as_of": None if as_of is None else day(as_of)}

    def decide(self, data, as_of=None, **flags):
        return reportgen.decide(self.spec, **self.given(data, as_of), **flags)

    def record(self, data, as_of=None, **flags):
        """Any flag comes with a reason, and each meeting is a day after the last."""
        self.meetings += 1
        usual = {"reason": "A reason"} if flags else {}
        usual |= {} if as_of is not None else {"date": day(1000 + self.meetings)}
        return reportgen.record(self.spec, **self.given(data, as_of), **usual | flags)

    def build(self, data, as_of=None, **flags):
        out = self.folder / "build"
        return reportgen.build(self.spec, **self.given(data, as_of), out=out, mcmc=False, **flags)

    def text(self, document):
        return (self.folder / "build" / f"{document}.md").read_text("utf-8")

    @property
    def keys(self):
        return json.loads(self.spec.read_text("utf-8"))

    def amend(self, **sections):
        """A dictionary changes some keys of its section, and None removes a key or a section."""
        keys = self.keys
        for name, changes in sections.items():
            keys[name] = keys.get(name, {}) | changes if isinstance(changes, dict) else changes
            if isinstance(changes, dict):
                keys[name] = {key: value for key, value in keys[name].items() if value is not None}
        self.spec.write_text(json.dumps({k: v for k, v in keys.items() if v is not None}, indent=1))


def people(dose, *starts, dlts=(), **cells):
    """A row for each day of a first dose. The first of them have DLTs on the days `dlts`."""
    events = [*dlts, *[None] * len(starts)]
    return [
        {"dose": dose, "start_date": day(start), "dlt": "N" if dlt is None else "Y"}
        | {"dlt_date": "" if dlt is None else day(dlt)}
        | cells
        for start, dlt in zip(starts, events, strict=False)
    ]


def step_of(decision):
    """Such as "escalate 20", "fill 10", "stop committee" or "wait selection"."""
    details = [*map(str, decision.next_doses), decision.stop_reason, decision.wait_reason]
    return " ".join(filter(None, [decision.action, *details]))


def kinds_of(decision):
    return [caution.kind for caution in decision.cautions]


def departures_in(decision):
    return [(found.cohort, found.kind, found.reason) for found in decision.departures]
