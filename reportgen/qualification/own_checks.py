"""Checks against second calculations made here: plain, slow and separate from the engine."""

import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

import docx
import numpy as np
from scipy import stats

from designs.borrowing.blrm_mcmc import sample_blrm
from designs.characteristics.evaluate import Method
from designs.decisions.tables import ordinary_table
from designs.models.mcmc import MOST_STANDARD_ERRORS
from reportgen import numbers as printed
from reportgen.inputs.specs.spec import Spec
from reportgen.qualification.check import Check, Value, evaluated, numbers, reference_rows, spec_of
from reportgen.qualification.worked_example import example_trial
from reportgen.render.formats import render_all
from reportgen.results.study import gather
from reportgen.results.workers import Workers
from reportgen.writing.context import study_writer

_SKELETON, _ESS, _SIZES = 0.45, 6, (3, 6, 9)


def three_plus_three() -> Iterator[Check]:
    """Two doses, by the closed form."""
    low, high = 0.15, 0.35

    def chances(rate: float) -> tuple[float, float, float]:
        none, one = (1 - rate) ** 3, 3 * rate * (1 - rate) ** 2
        return none, one * none, none + one  # 0 of 3; 1 of 3 then 0 of 3; at most 1 of 3

    clear, second_try, at_most_one = chances(low)
    top_clear, top_second_try, top_at_most_one = chances(high)
    top_holds = top_clear * top_at_most_one + top_second_try
    expected = [
        (clear * at_most_one + second_try) * (1 - top_holds),
        (clear + second_try) * top_holds,
    ]
    design = {"type": "3+3", "target_toxicity": 0.3}
    [found] = evaluated(spec_of(2, design, scenarios=[{"name": "S", "toxicity": [low, high]}]))
    case = "3+3: chance of selecting each of two doses"
    yield Check(6, "formula", case, expected, found.mtd_selection, [1e-12])


def informative_intervals() -> Iterator[Check]:
    keys = [0, *np.arange(0.05, 1, 0.1), 1]
    for name, edges, target in (("keyboard", keys, 3), ("mtpi", [0, 0.25, 0.35, 1], 1)):
        expected: list[Value] = []
        for n, dlts in [(size, count) for size in _SIZES for count in range(size + 1)]:
            posterior = stats.beta(_ESS * _SKELETON + dlts, _ESS * (1 - _SKELETON) + n - dlts)
            mass = [(posterior.cdf(b) - posterior.cdf(a)) / (b - a) for a, b in pairwise(edges)]
            expected.append(1 + int(np.sign(np.argmax(mass) - target)))
        design = {"type": name, "target_toxicity": 0.3, "elimination_cutoff": 1}
        spec = spec_of(1, design | {"prior": {"toxicity": [_SKELETON], "ess": _ESS}})
        yield Check(6, "formula", f"Moves with a prior: {name}", expected, _moves(spec))


def joint_boundaries() -> Iterator[Check]:
    """J-iBOIN-ET, by trying every three cut-offs."""
    toxicity, efficacy, skeletons = (0.03, 0.3, 0.42), (0.3, 0.5), (0.2, 0.55)
    events = np.arange(_ESS + 1)

    def weights(rates: tuple[float, ...], skeleton: float) -> list[float]:
        likelihood = np.array([stats.binom.pmf(events, _ESS, rate) for rate in rates])
        return list(likelihood / likelihood.sum(axis=0) @ stats.binom.pmf(events, _ESS, skeleton))

    on_toxicity, on_efficacy = weights(toxicity, skeletons[0]), weights(efficacy, skeletons[1])
    expected: list[Value] = []
    for n in _SIZES:
        below = {
            rate: stats.binom.cdf(np.arange(-1, n + 1), n, rate) for rate in (*toxicity, *efficacy)
        }
        errors = {}
        for weak, down, up in product(range(-1, n + 1), range(n + 1), range(-1, n)):
            error = 0.0
            for k, m, right in ((0, 0, 0), (0, 1, 1), (1, 1, 1), (2, 0, 2), (2, 1, 2)):
                a, b = below[toxicity[k]][[up + 1, down]]
                e = below[efficacy[m]][weak + 1]
                chance = (a * e, b * (1 - e), 1 - b)[right] + (b - a) * e / 3
                error += on_toxicity[k] * on_efficacy[m] * (1 - chance)
            if up < down:
                errors[up, down, weak + 1] = round(error, 11)
        up, down, effective = min(errors, key=errors.__getitem__)
        for dlts, responses in product(range(n + 1), repeat=2):
            expected.append(
                2 if dlts >= down else 1 if responses >= effective else 0 if dlts <= up else 3
            )
    prior = {"toxicity": skeletons[:1], "efficacy": skeletons[1:], "ess": _ESS}
    design = {"type": "boin-et", "target_toxicity": 0.3, "target_efficacy": 0.5}
    design |= {"elimination_cutoff": 1, "informative_boundaries": "joint"}
    spec = spec_of(1, design | {"prior": prior})
    yield Check(5, "formula", "J-iBOIN-ET moves", expected, _moves(spec))


def _moves(spec: Spec) -> list[Value]:
    """0 escalate, 1 stay, 2 de-escalate, 3 compare."""
    table = ordinary_table(spec.design, _SIZES, 1)
    return [move for cells in table for move in cells.move.ravel().tolist()]


def simulation() -> Iterator[Check]:
    spec = example_trial("insertion-boin.yaml").spec
    simulated = evaluated(replace(spec, method=Method("simulation", 100_000, 1)))
    for exact, found in list(zip(evaluated(spec), simulated, strict=True))[: len(spec.scenarios)]:
        errors = [
            4 * float(np.sqrt(chance * (1 - chance) / 100_000)) for chance in exact.mtd_selection
        ]
        case = f"Simulated against exact selection: scenario {exact.scenario}"
        yield Check(10, "exact", case, exact.mtd_selection, found.mtd_selection, errors)


def mcmc() -> Iterator[Check]:
    conduct = example_trial("insertion-boin.yaml").conduct
    design = conduct.design
    assert design.insertion is not None
    patients, dlts = conduct.state.counts[:, design.planned, 0]
    sampled = sample_blrm(
        design.insertion.blrm, design.levels, design.candidates[0], patients, dlts, 1
    )
    summaries = sampled.summaries.values()
    errors = [MOST_STANDARD_ERRORS * summary.standard_error for summary in summaries]
    expected, observed = [s.mean for s in summaries], [s.quadrature for s in summaries]
    yield Check(11, "PyMC", "BLRM posterior means by quadrature", expected, observed, errors)
    yield Check(11, "PyMC", "The sampler converges (1 is yes)", [1], [int(sampled.converged)])


def documents() -> Iterator[Check]:
    reference = reference_rows("boin-boundaries.csv")
    rows = [row for row in reference if (row["target"], row["low"]) == ("0.3", "0.18")][:12]
    spec = spec_of(2, {"target_toxicity": 0.3, "max_patients": len(rows)})
    written = study_writer(gather(spec, None, False, Workers(1))).write("protocol")
    files, _ = render_all([written], ["docx", "pdf"])
    table = docx.Document(io.BytesIO(files["protocol.docx"])).tables[0]
    observed = numbers(cell.text.strip("–") for row in table.rows[1:] for cell in row.cells[1:])
    expected = numbers(
        row[name] for name in ("escalate", "deescalate", "eliminate") for row in rows
    )
    case = "Decision table, read back from a written DOCX file"
    yield Check(12, "BOIN", case, expected, observed)
    is_pdf = files["protocol.pdf"].startswith(b"%PDF-1.7")
    case = "The same document is written as PDF 1.7 (1 is yes)"
    yield Check(12, "formula", case, [1], [int(is_pdf)])
    rounded = [printed.fixed(1.25, 1), printed.fixed(2.675, 2), printed.fixed(0.5, 0)]
    yield Check(12, "formula", "Rounding of 1.25, 2.675 and 0.5", [1.3, 2.68, 1], numbers(rounded))
