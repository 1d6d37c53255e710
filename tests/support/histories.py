"""Short ways to write a trial's history, and to say what the engine makes of it."""

from dataclasses import replace

from designs.conduct.meetings import Ruling
from designs.conduct.reasons import reason_for
from designs.conduct.replay import replay
from designs.decisions.offers import offers_of
from designs.trial.cohort import Cohort, Person

TODAY = 1000


def cohorts_of(history):
    """Such as "10:NNT 20:EBx 10+NN". A letter is a participant, as in `--outcomes`.

    An x is not evaluable, and + marks backfill after the cohort before it.
    """
    cohorts = []
    for word in history.split():
        dose, letters = word.replace("+", ":").split(":")
        events = (sum(map(letters.count, kinds)) for kinds in ("TB", "EB"))
        group = Cohort(int(dose), sum(map(str.isupper, letters)), *events, letters.count("x"))
        if "+" in word:
            group = replace(last := cohorts.pop(), backfill=(*last.backfill, group))
        cohorts.append(group)
    return cohorts


def person(days, dlt=None, response=None, evaluable=True):
    """First dosed so many days before TODAY, with any events so many days after that dose."""
    start = TODAY - days
    return Person(
        start, tuple(None if d is None else start + d for d in (dlt, response)), evaluable
    )


def dated(dose, *people, backfill=(), ago=0):
    """A cohort whose decision was made so many days ago. A number is a person with no event."""
    people = tuple(each if isinstance(each, Person) else person(each) for each in people)
    counted = [each for each in people if each.evaluable]
    events = (sum(each.events[e] is not None for each in counted) for e in range(2))
    more = {"backfill": tuple(backfill), "people": people, "decided_on": TODAY - ago}
    return Cohort(dose, len(counted), *events, len(people) - len(counted), **more)


def after(design, history, meetings=(), fills=False, **ruling):
    cohorts = cohorts_of(history) if isinstance(history, str) else history
    return replay(design, cohorts, Ruling(**ruling), meetings, fills)


def next_of(design, history, **committee):
    """Such as "20", "10 or 40", "insert 15", "wait: too_few" or "stop: toxicity"."""
    conduct = after(design, history, **committee)
    if conduct.wait:
        return f"wait: {conduct.wait.name.lower()}"
    return "insert " * bool(conduct.proposed_dose) + " or ".join(
        f"stop: {offer.stop.name.lower()}" if offer.stop else f"{offer.dose:g}"
        for offer in offers_of(conduct.design, conduct.decided)
    )


def size_of(design, history):
    conduct = after(design, history)
    return offers_of(conduct.design, conduct.decided)[0].size


def why(design, history, **committee):
    return reason_for(after(design, history, **committee))


def departures_of(design, history):
    """Each as its cohort, its kind, and whatever else it says."""
    return [
        (
            d.cohort,
            d.kind,
            *d.expected_doses,
            *(n for n in (d.patients, d.expected_patients) if n is not None),
        )
        for d in after(design, history).departures
    ]
