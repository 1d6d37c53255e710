"""One CRM or BLRM trial at a time, written from docs/models.md, with its own integration."""

from collections import Counter
from functools import cache
from math import comb

from tests.support.plain_posteriors import blrm_posterior, crm_posterior, crm_rate


@cache
def _crm(crm, target, counts):
    data = [(s, n, t) for s, (n, t) in zip(crm.skeleton, counts, strict=True) if n]
    mean, chance = crm_posterior(crm.model, crm.prior_sd, target, crm.skeleton[0], data)
    return [crm_rate(crm.model, s, mean) for s in crm.skeleton], chance


@cache
def _blrm(blrm, doses, counts):
    data = [(dose, n, t) for dose, (n, t) in zip(doses, counts, strict=True) if n]
    found = blrm_posterior(blrm, doses, data)
    return found[:, 2] - found[:, 1], 1 - found[:, 2]


def after(design, cohorts, closed_from=None):
    """The next level, or why the trial stops; and the level selected. A cohort is (level, n, DLTs)."""
    settings, doses = design.settings, design.levels
    levels = range(len(doses) if closed_from is None else closed_from)
    counts = tuple(
        tuple(sum(cohort[part] for cohort in cohorts if cohort[0] == level) for part in (1, 2))
        for level in range(len(doses))
    )
    (current, size, dlts), total = cohorts[-1], sum(n for n, _ in counts)
    is_held = counts[current][0] < (settings.min_to_escalate or 0)
    selectable = [level for level in levels if counts[level][0] or settings.select_untried]
    declared = False
    if crm := settings.crm:
        target = settings.target_toxicity
        estimates, chance = _crm(crm, target, counts)
        if chance > crm.stop_cutoff:
            return "toxicity", None

        def closest(among):
            if all(estimates[level] <= target for level in among):
                return max(among, default=None)
            return min(among, key=lambda level: abs(estimates[level] - target))

        most = current + (0 if is_held or dlts / size >= target else 1)
        chosen, selected = min(closest(levels), most), closest(selectable)
    else:
        blrm = settings.blrm
        on_target, over = _blrm(blrm, doses, counts)
        admissible = [
            level
            for level in levels
            if over[level] < blrm.overdose_limit
            and doses[level] <= blrm.max_step * doses[current] + 1e-9
        ]
        if not admissible:
            return "toxicity", None

        def best(among):
            return max(
                among, key=on_target.__getitem__ if blrm.choose == "target" else None, default=None
            )

        chosen, selected = (
            best([k for k in admissible if k <= current or not is_held]),
            best([k for k in admissible if k in selectable]),
        )
        if (
            (declare := blrm.declare)
            and chosen == current
            and counts[current][0] >= declare.at_dose
        ):
            declared = on_target[current] > declare.on_target or total >= (declare.total or 999)
    while selected is not None and counts[selected][0] < (settings.min_at_selection or 0):
        selected = selected - 1 if selected else None
    if total >= settings.max_patients:
        return "sample_size", selected
    if declared:
        return "settled", selected
    if counts[chosen][0] >= (settings.max_per_dose or 999):
        return "dose_full", selected
    if chosen == current and counts[chosen][0] >= (settings.stop_at or 999):
        return "settled", selected
    return chosen, selected


def size_of_next(design, cohorts, level):
    settings, at_dose = design.settings, sum(n for k, n, _ in cohorts if k == level)
    left = settings.max_patients - sum(n for _, n, _ in cohorts)
    return min(settings.cohort_size, left, (settings.max_per_dose or 999) - at_dose)


def by_every_path(design, rates, cohorts=(), level=None):
    """The chance of each selection and stop, and the mean participants at each level."""
    level = design.levels.index(design.start) if level is None else level
    size, totals = size_of_next(design, cohorts, level), Counter()
    totals["patients", level] = size
    for dlts in range(size + 1):
        chance = comb(size, dlts) * rates[level] ** dlts * (1 - rates[level]) ** (size - dlts)
        now = (*cohorts, (level, size, dlts))
        then, selected = after(design, now)
        ends = Counter({("selected", selected): 1, ("stop", then): 1})
        for name, value in (
            ends if isinstance(then, str) else by_every_path(design, rates, now, then)
        ).items():
            totals[name] += chance * value
    return totals
