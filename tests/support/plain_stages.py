"""The stages after escalation, one participant at a time, from the manual's words alone."""

import math
from statistics import NormalDist

from tests.support.plain_trial import PlainTrial

SIMON = {
    "name": "Lung",
    "design": "simon",
    "response": {"unacceptable": 0.1, "acceptable": 0.3},
    "alpha": 0.05,
    "power": 0.8,
}  # 1/10, 5/29
WATCHED = SIMON | {"monitoring": {"acceptable": 0.25, "alpha": 0.1}}  # 3/3, 4/6, 5/8, 6/11 ...
BOP2 = {
    "name": "Skin",
    "design": "bop2",
    "response": {"unacceptable": 0.2, "acceptable": 0.4},
    "alpha": 0.1,
    "looks": [10, 15, 20, 25, 30, 35, 40],
}
FIXED = {"name": "Food", "design": "fixed", "patients": 6}
MERIT = {
    "design": "merit",
    "toxicity": {"acceptable": 0.2, "unacceptable": 0.4},
    "response": {"unacceptable": 0.2, "acceptable": 0.4},
    "alpha": 0.1,
    "power": 0.6,
}  # 26 an arm, at most 7 DLTs, at least 9 responses
ROSE = {
    "design": "rose",
    "response": {"acceptable": 0.3},
    "margin": 0.1,
    "correct_low": 0.6,
    "correct_high": 0.6,
}  # 23 an arm, lead 1


def participant(random, dlt, response, correlation):
    first = random.gauss(0, 1)
    second = correlation * first + math.sqrt(1 - correlation**2) * random.gauss(0, 1)
    return NormalDist().cdf(first) < dlt, NormalDist().cdf(second) < response


def run_cohort(plan, people):
    """Its action and size. `plan` is an entry of `boundaries.expansion`."""
    watch, dlts, responses = plan["monitoring"] or {"looks": [], "stop_at_least": []}, 0, 0
    for size, (dlt, response) in enumerate(people, 1):
        dlts, responses = dlts + dlt, responses + response
        if size in watch["looks"] and dlts >= watch["stop_at_least"][watch["looks"].index(size)]:
            return "stop", size
        if size in plan["looks"]:
            fails = responses <= plan["stop_at_most"][plan["looks"].index(size)]
            if size == plan["looks"][-1]:
                return "not_promising" if fails else "promising", size
            if fails:
                return "stop", size
    return "continue", len(people)


def choose(plan, lower, higher, pooling=True, neither=40, both=60):
    """0, 1 or None. Each arm is (participants, DLTs, responses)."""
    if "lead" in plan:
        return int(higher[2] - lower[2] > plan["lead"])
    dlts, responses = [lower[1], higher[1]], [lower[2], higher[2]]
    for counts in (dlts, responses):
        if pooling and counts[0] > counts[1]:
            counts[:] = [sum(counts) / 2] * 2
    admitted = [
        arm
        for arm in (0, 1)
        if dlts[arm] <= plan["most_dlts"] and responses[arm] >= plan["fewest_responses"]
    ]

    def score(arm):
        n, t, u = (lower, higher)[arm]
        return (100 * u * (n - t) + both * u * t + neither * (n - u) * (n - t)) / n**2

    return max(admitted, key=score, default=None)


def whole_programme(design, plans, toxicity, efficacy, correlation, random):
    """One trial: the comparison's dose, each cohort's verdict, and everyone treated."""

    def people(dose, count):
        return [
            participant(random, toxicity[dose], efficacy[dose], correlation) for _ in range(count)
        ]

    trial, dose = PlainTrial(design), design.start
    while dose is not None:
        if dose not in trial.doses:
            trial.add(dose)
        cohort = people(dose, trial.cohort_size(dose))
        dlts, responses = map(sum, zip(*cohort, strict=True))
        trial.treat(dose, len(cohort), dlts, responses * trial.efficacy)
        dose = random.choice(trial.next_doses())
    selected, size, promising = (
        trial.obd() if trial.efficacy else trial.mtd(),
        sum(trial.n.values()),
        {},
    )
    result = selected
    if selected and (lower := [dose for dose in trial.doses if dose < selected]):
        doses, n = (max(lower), selected), plans["comparison"]["patients_per_arm"]
        arms = [(n, *map(sum, zip(*people(dose, n), strict=True))) for dose in doses]
        arm = choose(plans["comparison"], *arms)
        result, size = None if arm is None else doses[arm], size + 2 * n
    for plan in plans["expansion"] if selected else ():
        dose = selected if plan["dose"] == "selected" else plan["dose"]
        action, treated = run_cohort(plan, people(dose, plan["looks"][-1]))
        promising[plan["name"]], size = action == "promising", size + treated
    return result, promising, size
