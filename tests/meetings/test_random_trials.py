"""Random trials, run meeting by meeting. Each seed is one trial."""

import random

import pytest

import reportgen
from designs.characteristics.scenarios import Scenario, truth_of
from designs.characteristics.timed import example_cohorts
from designs.conduct.history import everyone
from reportgen.inputs.specs.spec import load_spec
from tests.support.records import Running, day
from tests.support.specs import ET

pytestmark = pytest.mark.slow

DESIGNS = [
    {},
    {"stop_at": 9, "safeguards": {"close_if_blocked": True}},
    {"type": "keyboard", "max_per_dose": 9},
    {"titration": True},
    ET | {"futility_cutoff": 0.9},
    {"type": "boin12", "target_efficacy": 0.3},
]
AMENDMENTS = [
    *({"design": {"target_toxicity": rate}} for rate in (0.2, 0.3, 0.45)),
    *({"design": {"cohort_size": size}} for size in (2, 3, 4)),
    *({"design": {"max_patients": size}} for size in (12, 30)),
    *({"design": {"max_per_dose": most}} for most in (6, None)),
    {"design": {"elimination_cutoff": 1, "futility_cutoff": 1}},
    {"doses": {"levels": [5, 10, 20, 40, 80, 160]}},
    {"insertion": {"borrowing": "none"}},
]
SEEDS = [*range(20), 111, 113, 170, 224]


def started(folder, chance):
    design = chance.choice(DESIGNS) | {"max_patients": 21}
    borrowing = "none" if design.get("type") == "boin12" else chance.choice(["fixed", "hedge"])
    insertion = {"borrowing": borrowing, "max_patients": 30}
    return Running(folder, design, **{"insertion": insertion} if chance.random() < 0.5 else {})


def next_cohort(chance, dose, size):
    toxic = min(0.7, dose / 70)
    letters = (
        "NETB"[2 * (chance.random() < toxic) + (chance.random() < 0.35)] for _ in range(size)
    )
    return f"{dose}:{''.join(letters)}"


def corrected(chance, cohorts):
    place = chance.randrange(len(cohorts))
    dose, letters = cohorts[place].split(":")
    changes = [letters.replace("T", "N").replace("B", "E"), f"T{letters[1:]}", letters[1:], ""]
    changed = chance.choice(changes if place else changes[:2])
    return [*cohorts[:place], *[f"{dose}:{changed}"] * bool(changed), *cohorts[place + 1 :]]


def ruling_for(chance, decision):
    doses, closed = [dose.dose for dose in decision.doses], decision.closed_doses
    rulings = [{"give": chance.choice(doses)}, {"close": chance.choice(doses[1:])}]
    rulings += [{"reopen": chance.choice(closed or doses)}, {"no_insert": True}, {"insert": 25}]
    if chance.random() < 0.55:
        return {}
    return (
        {"stop": True} if chance.random() < 0.1 else chance.choice(rulings) | chance.choice(rulings)
    )


def answer(decision):
    names = ("action", "next_doses", "cohort_sizes", "stop_reason", "closed_doses", "mtd", "obd")
    return [getattr(decision, name) for name in (*names, "backfill_doses", "borrowing")]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_closure_and_a_stop_stand_whatever_happens(tmp_path, seed):
    chance = random.Random(seed)
    trial, cohorts = started(tmp_path, chance), [next_cohort(chance, 10, 3)]
    closed, has_stopped = set(), False
    for _ in range(8):
        outcomes = " ".join(cohorts)
        before, text = trial.decide(outcomes), trial.spec.read_bytes()
        closed &= {dose.dose for dose in before.doses}  # a correction may remove an inserted dose
        assert closed <= set(before.closed_doses) and not closed & {*before.next_doses, before.obd}
        assert not has_stopped or before.action == "stop"
        ruling = ruling_for(chance, before)
        try:
            after = trial.record(outcomes, **ruling).decision
        except reportgen.InputError as error:
            assert ruling and trial.spec.read_bytes() == text
            assert error.problems[0].file.startswith("--"), error  # never a fault in our own entry
            ruling, after = {}, trial.record(outcomes).decision
        assert ruling or answer(after) == answer(before)
        assert after.next_doses == after.meetings[-1].decision.next_doses
        assert after.closed_doses == after.meetings[-1].closed_doses
        assert {dose for dose in closed if dose > ruling.get("reopen", 0)} <= {*after.closed_doses}
        assert not has_stopped or after.action == "stop"
        assert not ruling.get("give") or after.next_doses == [ruling["give"]]
        closed, has_stopped = set(after.closed_doses), after.action == "stop"

        if chance.random() < 0.4:
            trial.amend(**chance.choice(AMENDMENTS))
        if chance.random() < 0.3:
            cohorts = corrected(chance, cohorts)
        if chance.random() < 0.8:
            follows = after.next_doses and chance.random() < 0.9
            dose = chance.choice(after.next_doses if follows else [10, 20, 40, 80])
            cohorts.append(next_cohort(chance, dose, chance.choice(after.cohort_sizes or [3])))
        if reportgen.check(trial.spec, outcomes=" ".join(cohorts)).problems:
            assert len({word.split(":")[0] for word in cohorts} - {"10", "20", "40", "80"}) > 1
            return  # a correction took away the inserted dose, and another was inserted


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_recording_every_recommendation_changes_no_dose(tmp_path, seed):
    (tmp_path / "other").mkdir()
    trial, unrecorded = (
        started(each, random.Random(seed)) for each in (tmp_path, tmp_path / "other")
    )
    chance, cohorts = random.Random(seed), []
    while True:
        outcomes = " ".join(cohorts)
        expected = unrecorded.decide(outcomes)
        for found in (trial.decide(outcomes), trial.record(outcomes).decision):
            assert (answer(found), found.departures) == (answer(expected), [])
        if not expected.next_doses:
            return
        choice = chance.randrange(len(expected.next_doses))
        cohorts.append(
            next_cohort(chance, expected.next_doses[choice], expected.cohort_sizes[choice])
        )


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_nor_does_it_in_a_dated_trial_until_a_stop_is_recorded(tmp_path, seed):
    chance = random.Random(seed)
    design = {"max_patients": 12} | [{"pending": {}}, {}, {}][seed % 3]
    sections = {
        "insertion": {"max_patients": 15},
        "backfill": {"needs_response": False} if seed % 3 == 1 else None,
    }
    (tmp_path / "other").mkdir()
    trial, unrecorded = (
        Running.timed(each, design, **sections) for each in (tmp_path, tmp_path / "other")
    )
    simulated = load_spec(trial.spec).design
    truth = truth_of(simulated, Scenario("S", {10: 0.1, 20: 0.25, 40: 0.5, 80: 0.6}))
    rows = [
        {"dose": f"{each.dose:g}", "start_date": day(int(each.person.start) + place)}
        | {"dlt": int(bool(dlt)), "dlt_date": day(int(dlt) + place) if dlt else ""}
        | {"backfill": int(each.backfill)}
        for place, each in enumerate(
            sorted(everyone(example_cohorts(simulated, truth, seed)), key=lambda e: e.person.start)
        )
        for dlt in each.person.events[:1]
    ]
    last, has_stopped = (rows[-1]["start_date"] - day(0)).days, False
    for as_of in sorted(chance.sample(range(last + 40), 12)):
        expected, found = unrecorded.decide(rows, as_of), trial.decide(rows, as_of)
        if has_stopped:
            assert not found.next_doses
        elif set(found.closed_doses) == set(expected.closed_doses):
            assert answer(found) == answer(expected)
        else:  # a meeting saw counts that closed a dose, and they have since been diluted
            assert set(found.closed_doses) > set(expected.closed_doses)
        recorded = trial.record(rows, as_of)
        assert answer(recorded.decision) == answer(found)
        has_stopped = recorded.meeting.decision.action == "stop"
