"""The stages after escalation as they are planned: boundaries, and the chances that these give."""

from dataclasses import asdict, replace

from designs.next_stage.comparison import Comparison
from designs.next_stage.expansion import Expansion
from designs.next_stage.merit import Merit
from designs.next_stage.outcomes import Limits, TrueRates
from designs.next_stage.programme import Programme
from designs.next_stage.rose import Rose
from reportgen.numbers import json_dose
from reportgen.results.intervals import exact_interval
from reportgen.results.plain_data import Json, Rows

_STEP = 0.1  # between the true rates at which a rule's chances are listed
_SHARES = (0, 0.1, 0.2, 0.3, 0.4, 0.5)  # of a fixed cohort with an event


def cohort_plan(cohort: Expansion) -> Json:
    """An entry of `boundaries.expansion`. `alpha` and `power` are those attained."""
    alpha, power = cohort.errors() or (None, None)
    return {
        "name": cohort.name,
        "design": cohort.design,
        "dose": json_dose(cohort.dose) or "selected",
        "looks": list(cohort.looks),
        "stop_at_most": list(cohort.stop_at_most),
        "response": cohort.response and cohort.response._asdict(),
        "alpha": alpha,
        "power": power,
        "by_response_rate": _by_response_rate(cohort),
        "intervals": [] if cohort.tests_response else _intervals(cohort.size),
        "monitoring": _monitoring(cohort),
    }


def _around(*rates: float) -> list[float]:
    every = {round(rate, 12) for rate in (min(rates) - _STEP, *rates, max(rates) + _STEP)}
    return sorted(rate for rate in every if 0 < rate < 1)


def _by_response_rate(cohort: Expansion) -> Rows:
    """With no DLT, and then with the monitoring's acceptable DLT rate, independent of response."""
    if not cohort.response:
        return []
    rates, watch = _around(*cohort.response, sum(cohort.response) / 2), cohort.monitoring
    alone, monitored = (
        cohort.course([TrueRates(dlt, rate) for rate in rates])
        for dlt in (0, watch.acceptable if watch else 0)
    )
    return [
        {
            "rate": rate,
            "promising": min(float(alone.passes[row]), 1),
            "stops_early": float(alone.stops_early[row]),
            "mean_size": float(alone.mean_size[row]),
            "promising_with_monitoring": float(monitored.passes[row]) if watch else None,
        }
        for row, rate in enumerate(rates)
    ]


def _intervals(size: int) -> Rows:
    counts = dict.fromkeys(int(share * size + 0.5) for share in _SHARES)
    return [{"events": count, "interval": exact_interval(count, size)} for count in counts]


def _monitoring(cohort: Expansion) -> Json | None:
    if not (watch := cohort.monitoring):
        return None
    rates = _around(*(min(watch.acceptable + step * _STEP, 0.9) for step in range(3)))
    rates = sorted({*rates, watch.acceptable})
    return {
        "looks": list(watch.looks),
        "stop_at_least": list(watch.stop_at_least),
        "acceptable": watch.acceptable,
        "alpha": watch.chance_of_stopping(watch.acceptable),
        "by_dlt_rate": [{"rate": rate, "stops": watch.chance_of_stopping(rate)} for rate in rates],
    }


def comparison_plan(plan: Comparison) -> Json:
    """`boundaries.comparison`, with the chances that it attains."""
    sizes = (plan.patients_per_arm,) * 2
    found: Json = {"design": plan.design, "patients_per_arm": plan.patients_per_arm}
    if isinstance(plan, Rose):
        return found | {"lead": plan.lead, **plan.errors(sizes)}
    assert isinstance(plan, Merit)
    return found | {
        "most_dlts": plan.most_dlts,
        "fewest_responses": plan.fewest_responses,
        **plan.errors(sizes),
        "alpha_if_independent": replace(plan, correlation=0).errors(sizes)["alpha"],
        "error_elsewhere": plan.error_elsewhere(),
        "cases": [
            {
                "toxicity": [rates.dlt for rates in plan.rates_in(case)],
                "response": [rates.response for rates in plan.rates_in(case)],
                "good": list(case.good),
                "chance": chance,
            }
            for case, chance in plan.by_case(sizes).items()
        ],
    }


def plans_of(programme: Programme) -> Json:
    """What `boundaries` gains; nothing for a trial that ends with escalation."""
    found = {
        "expansion": list(map(cohort_plan, programme.expansions)),
        "comparison": programme.comparison and comparison_plan(programme.comparison),
    }
    return found if programme else {}


def for_documents(programme: Programme) -> Json | None:
    """Those plans, each with what was `asked` of it."""
    if not programme:
        return None
    found = plans_of(programme)
    plans = filter(None, [found["comparison"], *found["expansion"]])
    found["by_name"] = dict(zip(programme.stages, plans, strict=True))
    for name, stage in programme.stages.items():
        found["by_name"][name]["asked"] = asked_of(stage)
    return found | {"size": programme.size, "tests_response": programme.tests_response}


def asked_of(stage: Comparison | Expansion) -> Json:
    """The stage as the spec's keys, with defaults filled in."""
    values = {name: getattr(stage, name, None) for name in _ASKED[stage.design]}
    if isinstance(stage, Merit):
        values["utility"] = {"neither": stage.utility.neither, "both": stage.utility.both}
    if isinstance(stage, Rose):
        values["response"] = {"acceptable": stage.response}
    if isinstance(stage, Expansion):
        values = {"name": stage.name, "dose": json_dose(stage.dose) or "selected"} | values
        values |= {} if stage.tests_response else {"patients": stage.size}
        watch = asdict(stage.monitoring) if stage.monitoring else {}
        values["monitoring"] = {k: x for k, x in watch.items() if k != "stop_at_least"} or None
    rates = {name: x._asdict() for name, x in values.items() if isinstance(x, Limits)}
    return {"design": stage.design} | values | rates


_ASKED = {
    "simon": ("response", "alpha", "power", "criterion"),
    "bop2": ("response", "alpha", "looks"),
    "fixed": (),
    "merit": ("toxicity", "response", "alpha", "power", "power_kind", "pooling", "correlation"),
    "rose": ("margin", "correct_low", "correct_high"),
}


def boundary_rows(programme: Programme) -> Rows:
    """A row for each look of each stage, for tables/."""
    rows: list[Json] = []
    if plan := programme.comparison:
        kept = ("most_dlts", "fewest_responses", "lead")
        cutoffs = {name: getattr(plan, name) for name in kept if hasattr(plan, name)}
        rows.append({"stage": "comparison", "n": plan.patients_per_arm, **cutoffs})
    for cohort in programme.expansions:
        watched = cohort.monitoring.looks if cohort.monitoring else ()
        futile, toxic = cohort.response_cutoffs, cohort.dlt_cutoffs
        rows += [
            {
                "stage": cohort.name,
                "n": n,
                "stop_at_most_responses": futile.get(n),
                "stop_at_least_dlts": toxic.get(n),
            }
            for n in sorted({*cohort.looks, *watched})
        ]
    return rows
