"""Random scenarios after Yamada et al. (2026): each simulated trial has true rates of its own."""

from dataclasses import dataclass, replace

import numpy as np

from designs.characteristics import summary
from designs.characteristics.scenarios import true_mtd, true_obd
from designs.characteristics.simulation import SingleTrials, blocks, random_stream
from designs.characteristics.timed import calendar_of
from designs.characteristics.walk import Collector, Origin, levels
from designs.design import Design
from designs.numerics.arrays import NONE, Array
from designs.trial.states import TOXICITY

SHAPES = ("monotone", "unimodal")
_TRIALS_AT_ONCE = 10_000
_TOXICITY_STREAM, _EFFICACY_STREAM, _OUTCOME_STREAM = 101, 102, 103


@dataclass(frozen=True)
class Generator:
    """The keys of `random_scenarios`, for one shape of efficacy."""

    count: int
    target_toxicity: float
    target_efficacy: float | None
    efficacy_shape: str
    mean_below: float
    mean_above: float
    target_sd: float = 0.05
    sd_below: float = 0.5
    sd_above: float = 0.5
    inserted_sd: float = 0.05
    max_efficacy: float = 0.9
    as_printed: bool = False


def draw(design: Design, generator: Generator, count: int, seed: int, block: int = 0) -> Array:
    """True rates, indexed [endpoint, dose, scenario]."""
    # A model's further doses lie in the gaps, so that every design meets the same curves.
    design = replace(design.with_doses(design.doses), levels=design.stated_levels)
    rates = [_toxicity(design, generator, count, random_stream(seed, block, _TOXICITY_STREAM))]
    if generator.target_efficacy is not None:
        stream = random_stream(seed, block, _EFFICACY_STREAM)
        rates.append(_efficacy(design, generator, generator.target_efficacy, count, stream))
    return np.array(rates)


def _toxicity(
    design: Design, generator: Generator, count: int, stream: np.random.RandomState
) -> Array:
    """A curve with one level more than the plan; the level that is near the target is left out."""
    from scipy.special import ndtr, ndtri  # slow to import

    planned, target = len(design.levels), generator.target_toxicity
    first_above = stream.randint(1, planned, count, dtype=np.int64)
    centre = stream.normal(ndtri(target), generator.target_sd, count)
    mirrored = ndtri(np.clip(2 * target - ndtr(centre), 1e-12, 1 - 1e-12))
    drops = stream.normal(generator.mean_below, generator.sd_below, (planned, count)) ** 2
    rises = stream.normal(generator.mean_above, generator.sd_above, (planned, count)) ** 2
    above = np.arange(planned)[:, None] >= first_above
    probits = np.where(
        above,
        np.maximum(centre, mirrored) + np.cumsum(rises * above, axis=0),
        np.minimum(centre, mirrored) - np.cumsum((drops * ~above)[::-1], axis=0)[::-1],
    )
    noise = stream.normal(0, generator.inserted_sd, (planned - 1, count))
    lower, upper = probits[:-1], probits[1:]
    if generator.as_printed:
        gaps = (ndtr(upper) - ndtr(lower)) / 2 + noise
    else:
        gaps = np.clip((lower + upper) / 2 + noise, lower, upper)
    return _over_doses(design, ndtr(probits), ndtr(gaps))


def _efficacy(
    design: Design, generator: Generator, target: float, count: int, stream: np.random.RandomState
) -> Array:
    planned, most, columns = len(design.levels), generator.max_efficacy, np.arange(count)
    anchor, peak = stream.randint(0, planned, (2, count), dtype=np.int64)
    at_anchor = stream.uniform(target, most, count)
    shares = stream.random_sample((planned, count))
    dose = np.arange(planned)[:, None]

    def shrinking(away: Array, upward: bool) -> Array:
        """Each dose keeps a uniform share of what its neighbour nearer the start had."""
        factors = np.where(away, shares, 1.0)
        return np.cumprod(factors, axis=0) if upward else np.cumprod(factors[::-1], axis=0)[::-1]

    if generator.efficacy_shape == "monotone":
        rising = most - (most - at_anchor) * shrinking(dose > anchor, upward=True)
        rates = rising * shrinking(dose < anchor, upward=False)
    else:
        at_peak = np.where(peak == anchor, at_anchor, stream.uniform(at_anchor, most))
        first, last = np.minimum(anchor, peak), np.maximum(anchor, peak)
        # From the peak to the anchor the rate falls, but no lower than the anchor's.
        excess = np.where(
            peak < anchor,
            shrinking((dose > peak) & (dose < anchor), upward=True) * (dose < anchor),
            shrinking((dose < peak) & (dose > anchor), upward=False) * (dose > anchor),
        )
        between = at_anchor + (at_peak - at_anchor) * excess
        rates = between[np.clip(dose, first, last), columns]
        rates *= shrinking(dose < first, upward=False) * shrinking(dose > last, upward=True)
    gaps = rates[:-1] + (rates[1:] - rates[:-1]) * stream.random_sample((planned - 1, count))
    return _over_doses(design, rates, gaps)


def _over_doses(design: Design, planned: Array, gaps: Array) -> Array:
    position = np.cumsum(design.planned) - 1
    in_gap = gaps[np.minimum(position, len(gaps) - 1)]
    return np.asarray(np.where(design.planned[:, None], planned[position], in_gap))


def evaluate_random(design: Design, generator: Generator, seed: int) -> dict[str, summary.Tally]:
    """The measures of the trials that inserted a dose, and of all.

    As in the paper, a trial is judged among the doses that it had: planned, and inserted.
    """
    every_trial, with_insertion = summary.Tally(), summary.Tally()
    for block, count in enumerate(blocks(generator.count, _TRIALS_AT_ONCE)):
        rates = draw(design, generator, count, seed, block)[: 1 + design.uses_responses]
        origin, collector = Origin.start_of(design), Collector()
        if design.overlaps:
            walk = calendar_of(design, origin, rates, 0, count, seed, block).levels()
        else:
            sampler = SingleTrials(rates, seed, block, _OUTCOME_STREAM)
            walk = levels(design, origin, sampler, np.ones(count, int))
        for level in walk:
            collector.add(level)
        endings = collector.endings(design)
        rates, inserted = rates[:, :, endings.states.label], endings.states.inserted
        had = design.position(endings.states).in_trial
        mtd = true_mtd(design, rates[TOXICITY], had)
        obd = true_obd(design, rates, mtd, had) if design.rule.uses_efficacy else NONE
        measures = summary.judged_measures(design, endings, [mtd], obd) | {
            "correct_mtd_any_dose": endings.mtd
            == true_mtd(design, rates[TOXICITY], np.ones_like(had)),
            "no_mtd": endings.mtd == NONE,
            "insertion": inserted != NONE,
            "sample_size": endings.states.treated,
        }
        every_trial.add(measures, endings.weight)
        with_insertion.add(measures, endings.weight * (inserted != NONE))
    return {"inserted": with_insertion, "all": every_trial}
