"""What the documents state is so, over a seeded spread of designs, options and data.

Each test reads the printed page, and checks it against a calculation of its own or another page.
"""

import csv
import io
import random
import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import optimize, stats

import reportgen
from reportgen.builds.compose import compose
from reportgen.inputs.specs.spec import load_spec
from reportgen.inputs.trial_data.data import load_data
from reportgen.inputs.trial_data.trial import Trial
from reportgen.render.markdown import render_markdown
from reportgen.results.workers import Workers
from tests.support.printed import Printed, fraction, share
from tests.support.records import Running, day, people
from tests.support.site import Site
from tests.support.specs import ET, ROOT, timed_sections

BOIN12 = {"type": "boin12", "target_efficacy": 0.25, "target_toxicity": 0.35}
NO_BORROWING = {"insertion": {"borrowing": "none", "max_patients": 24}}
KINDS = {
    "boin": ({}, {}),
    "boin, inserting": ({}, NO_BORROWING),
    "boin, borrowing": ({}, {"insertion": {}}),
    "keyboard": ({"type": "keyboard"}, NO_BORROWING),
    "mtpi": ({"type": "mtpi"}, {}),
    "i3+3": ({"type": "i3+3"}, {}),
    "3+3": ({"type": "3+3"}, {}),
    "boin-et": (ET, {}),
    "boin-et, inserting": (ET, NO_BORROWING),
    "boin12": (BOIN12, {}),
    "boin12, futile": (BOIN12 | {"futility_rate": 0.5, "futility_cutoff": 0.8}, {}),
    "pending": ({"pending": {}}, {"insertion": {}}),
    "pending keyboard": ({"type": "keyboard", "pending": {"min_complete": 0.3}}, {}),
    "pending boin-et": (ET | {"pending": {}}, {}),
    "backfill": ({}, {"backfill": {"needs_response": False}}),
    "backfill, never bolder": ({}, {"backfill": {"needs_response": False, "never_bolder": True}}),
}
CASES = [(kind, seed) for kind in KINDS for seed in (1, 2)]


def options_for(kind, rng):
    if kind == "3+3":
        return {}
    options = {"cohort_size": rng.choice([2, 3, 3, 4]), "max_patients": 18}
    options |= {} if "boin12" in kind else {"target_toxicity": rng.choice([0.2, 0.25, 0.3, 0.35])}
    if "pending" in kind:
        return options | {"max_patients": 30}
    more = [{"max_per_dose": 12}, {"stop_at": 9}, {"extra_safe_offset": 0.1}]
    if "boin12" not in kind and "backfill" not in kind:
        more += [{"safeguards": {"min_to_escalate": 4}}, {"safeguards": {"close_if_blocked": True}}]
    return options | {key: value for each in rng.sample(more, 2) for key, value in each.items()}


def rows_of(rng, design, has_backfill):
    """Cohorts at any doses, with pending, backfill and not evaluable participants."""
    rows = []
    for number, dose in enumerate([10, 20, 40, rng.choice([20, 40])]):
        for place in range(design.get("cohort_size", 3) + 2 * (has_backfill and dose > 10)):
            start, is_backfill = 50 * number + 6 * place, place >= design.get("cohort_size", 3)
            dlts = [start + 1] * (rng.random() < (0.2 if is_backfill else dose / 150))
            responds, flag = rng.random() < 0.4, "N" if place == 1 and rng.random() < 0.3 else "Y"
            more = {"response": "NY"[responds], "response_date": day(start + 1) if responds else ""}
            more |= {"backfill": "NY"[is_backfill]} if has_backfill else {"cohort": number + 1}
            rows += people(10 if is_backfill else dose, start, dlts=dlts, evaluable=flag, **more)
    return rows


@pytest.fixture(scope="module")
def documents(tmp_path_factory):
    @cache
    def written(kind, seed):
        rng, (design, sections) = random.Random(f"{kind} {seed}"), KINDS[kind]
        design = design | options_for(kind, rng)
        sections = timed_sections(characteristics={"trials": 100}, **sections)
        if "pending" not in kind and "backfill" not in kind:
            del sections["timing"]
        trial = Running(tmp_path_factory.mktemp("truth"), design, **sections)
        if kind == "3+3":
            trial.amend(design={"max_patients": None})
        rows, spec = rows_of(rng, design, "backfill" in kind), load_spec(trial.spec)
        as_of = max(row["start_date"] for row in rows) + (day(rng.choice([8, 20, 60])) - day(0))
        data = load_data(spec, trial.given(rows)["data"], as_of)
        built = compose(spec, Trial(spec, data), False, Workers(1))
        pages = {
            w.document.name: Printed(render_markdown(w.document).decode()) for w in built.written
        }
        tables = {n: list(csv.DictReader(io.StringIO(t.decode()))) for n, t in built.tables.items()}
        return SimpleNamespace(**pages, tables=tables, rows=rows, trial=trial, spec=spec, rng=rng)

    return written


def cases(*words, without="(?!)"):
    chosen = [c for c in CASES if re.search("|".join(words), c[0]) and not re.search(without, c[0])]
    return pytest.mark.parametrize(("kind", "seed"), chosen)


pytestmark = pytest.mark.xdist_group("truth")


@cases()
def test_every_dlt_and_participant_in_the_data_is_in_the_memos_table(documents, kind, seed):
    found = documents(kind, seed)
    cells = [
        cell
        for column in found.decision.columns("Counts by cohort").values()
        for cell in column.items()
    ]
    backfill = [fraction(cell) for row, cell in cells if "DLTs / participants" in row]
    dlts = sum(int(cell) for row, cell in cells if row.startswith("DLTs"))
    treated = sum(
        int(cell)
        for row, cell in cells
        if re.fullmatch(r"(?i)(evaluable |backfill )?participants.*", row)
    )
    assert dlts + sum(t for t, _ in backfill) == sum(row["dlt"] == "Y" for row in found.rows)
    assert treated + sum(n for _, n in backfill) == len(found.rows)


@cases()
def test_each_estimate_in_the_memo_follows_from_the_counts_beside_it(documents, kind, seed):
    found = documents(kind, seed)
    rows = [row for row in found.decision.records("Counts and estimated") if "/" in row["cells"][1]]
    for row in rows:
        cells = row["cells"]
        for place in (index for index, cell in enumerate(cells) if "/" in cell):
            limits = stats.binomtest(*fraction(cells[place])).proportion_ci()
            interval = next(cell for cell in cells[place:] if " to " in cell)
            assert list(map(share, interval.split(" to "))) == pytest.approx(
                100 * np.array(limits), abs=0.1
            )
        [(limit, chance)] = [(name.split()[-2], row[name]) for name in row if "Chance" in name]
        t, n = fraction(cells[1])
        assert share(chance) == pytest.approx(
            100 * stats.beta.sf(float(limit), 1 + t, 1 + n - t), abs=0.1
        )

    column = next(name for name in rows[0] if "Estimate" in name)
    fitted = [row for row in rows if row[column] != "–"]
    t, n = np.array([fraction(row["cells"][1]) for row in fitted]).reshape(-1, 2).T
    expected, weights = t / n, np.ones(len(n))
    if "slightly smoothed" in found.decision:
        expected = (t + 0.05) / (n + 0.1)
        weights = 1 / stats.beta.var(t + 0.05, n - t + 0.05)
    if "isotonic" in found.decision and fitted:
        expected = optimize.isotonic_regression(expected, weights=weights).x
    printed = [share(row[column]) for row in fitted]
    assert printed == pytest.approx(100 * expected, abs=0.06)
    is_pooled = any(
        abs(estimate - rate) > 0.04 for estimate, rate in zip(expected, t / n, strict=True)
    )
    assert not is_pooled or "The regression pools" in found.decision


@cases()
def test_shares_that_should_sum_to_100_do(documents, kind, seed):
    appendix = documents(kind, seed).appendix
    selection, by_dose = appendix.records("Selection, as"), appendix.records("Results by dose")
    for aim in ("MTD", "OBD"):
        chosen = [row["cells"][1:] for row in by_dose if row["Measure"] == f"Selected as {aim} (%)"]
        assert len(chosen) == len(selection) * (aim == "MTD" or "No OBD" in selection[0])
        for cells, overall in zip(chosen, selection, strict=False):
            none = [overall[name] for name in overall if name.startswith(f"No {aim}")]
            assert sum(map(share, (*cells, *none))) == pytest.approx(100, abs=0.5)


@cases("inserting", "borrowing", "^keyboard", "^pending$")
def test_the_states_at_insertion_are_distinct_and_the_most_likely(documents, kind, seed):
    found = documents(kind, seed)
    listed = found.tables["tables/insertion-states.csv"]
    keys = [
        tuple(row[name] for name in row if "_at_" in name or name == "inserted_dose")
        for row in listed
    ]
    assert len(set(keys)) == len(keys) == found.sap.number(r"([\d,]+) distinct states?")
    chances = sorted((100 * float(row["chance"]) for row in listed), reverse=True)
    assert sum(chances) == pytest.approx(100)
    [(_, shares, *rows)] = found.sap.grids("The most likely states")
    assert len({*zip(*(row[1:] for row in rows), strict=True)}) == len(shares) - 1
    assert list(map(share, shares[1:])) == pytest.approx(chances[: len(shares) - 1], abs=0.051)
    together = found.sap.number(r"together account for >?([\d.]+)%")
    assert together == pytest.approx(sum(chances[: len(shares) - 1]), abs=0.11)


@cases("borrowing", "^pending$")
def test_the_share_of_insertions_with_a_surprising_table_is_that_of_the_file(documents, kind, seed):
    found = documents(kind, seed)
    listed = found.tables["tables/insertion-states.csv"]
    first = next(name for name in listed[0] if name.startswith("table_n"))
    expected = 100 * sum(float(row["chance"]) for row in listed if row[first][0] == "D")
    printed = found.sap.number(r"in <?([\d.]+)% of all insertions, the table de-escalates even")
    assert (printed or 0) == pytest.approx(expected, abs=0.11)


@cases()
def test_at_worst_is_the_worst_and_the_protocol_shows_it(documents, kind, seed):
    found = documents(kind, seed)
    protocol = found.protocol
    rows = protocol.records("Operating characteristics of the design")
    rows += protocol.records("Operating characteristics of the design in stress")
    worst = max(share(row["MTD too high (%)"]) for row in rows if row["True MTD (mg)"] != "None")
    toxic = [row for row in rows if row["True MTD (mg)"] == "None"]
    assert toxic
    for page in (protocol, found.appendix):
        assert (page.number(r"a dose above it is at worst <?([\d.]+)%") or 0) == worst
        for row in toxic:
            none, one = row["No MTD (%)"], row["MTD too high (%)"]
            assert (
                f"correctly selects none in {none}% of trials, but still selects an MTD in {one}%"
                in page
            )
        for row in (row for row in rows if row["cells"][0] == "No active dose"):
            named = page.number(r"still selects an OBD in [<>]?([\d.]+)% of trials")
            assert named + share(row["No OBD (%)"]) == pytest.approx(100, abs=0.11)


@cases()
def test_a_file_that_the_text_describes_is_as_described(documents, kind, seed):
    found = documents(kind, seed)
    named = re.findall(r"`(tables/.*?)`(.*)", found.sap.text + found.appendix.text)
    assert named
    for name, words in named:
        rows = found.tables[name]
        if most := re.search(r"for up to (\d+) (participants|events)", words):
            column = "n" if most[2] == "participants" else "events"
            assert max(int(row[column]) for row in rows) == int(most[1])
        if count := re.search(r"lists all ([\d,]+) state", words):
            assert len(rows) == int(count[1].replace(",", ""))
            assert ("toxicity_skeleton" in rows[0]) == ("skeleton" in words)
            assert any(column.startswith("table_n") for column in rows[0]) == (
                "decision table" in words
            )


@cases(".", without="pending|borrowing")
def test_a_site_that_follows_the_protocol_gives_the_dose_that_decide_gives(documents, kind, seed):
    found, rng = documents(kind, seed), random.Random(seed)
    full = found.protocol.number(r"for the next cohort already has (\d+)") or 99
    for _ in range(8):
        site = Site(found.protocol, found.tables.get("tables/desirability-table.csv", ()))
        rows, scale, active = [], rng.uniform(0.2, 1), rng.random()
        site.table = found.sap.columns("Decision table") | site.table
        doses = {site.doses[0]}
        while doses:
            dose = rng.choice(sorted(doses))
            groups = [
                (
                    dose,
                    int(min(site.size, site.most - site.enrolled, full - site.patients[dose])),
                    False,
                )
            ]
            lower = [d for d in site.doses if d < dose and site.is_open(d) and site.patients[d] < 8]
            groups += [(rng.choice(lower), 2, True)] if lower and "backfill" in kind else []
            for given, size, is_backfill in groups:
                dlts = sum(
                    rng.random() < scale * (0.6 if is_backfill else (given / 100) ** 0.5)
                    for _ in range(size)
                )
                responses = sum(rng.random() < active * (given / 80) ** 0.5 for _ in range(size))
                site.treat(given, size, dlts, responses, is_backfill)
                rows.append(
                    {"dose": f"{given:g}", "patients": size, "dlts": dlts, "responses": responses}
                )
                rows[-1] |= {"backfill": "NY"[is_backfill]} if "backfill" in kind else {}
            doses = site.after(dose)
            assert set(found.trial.decide(rows).next_doses) == doses, str(rows)


@cases("^pending$", "pending keyboard")
@pytest.mark.slow
def test_the_protocols_table_for_pending_outcomes_is_what_decide_follows(documents, kind, seed):
    found, rng = documents(kind, seed), random.Random(seed)
    site, seen = Site(found.protocol), set()
    bands = found.protocol.records("Decisions while outcomes are pending")
    sizes = sorted({int(row["band"].split()[0]) for row in bands})
    assert all(size % site.size == 0 for size in sizes)
    found.trial.amend(insertion=None)
    for _ in range(60):
        treated = rng.choice(sizes[:4])
        dlts = rng.randint(0, treated // 2)
        days = sorted(
            rng.sample(range(1, 28), rng.randint(0, min(treated - dlts, 4))), reverse=True
        )
        starts = [*range(50, 50 + treated - len(days)), *(200 - each for each in days)]
        rows = people(10, *range(site.size)) + people(20, *starts, dlts=[70] * dlts)
        decided, expected = found.trial.decide(rows, 200), site.while_pending(treated, dlts, days)
        moves = {"escalate": "up", "de-escalate": "down"}
        assert expected in (None, moves.get(decided.action, decided.action)), (treated, dlts, days)
        seen.add(expected)
    assert seen >= {"up", "down", "wait"}


def test_boin12_stops_where_its_documents_say_that_it_does(documents):
    found = documents("boin12", 1)
    assert "if every lower dose is closed, enrolment ends with no OBD" in found.sap
    assert "stays at the current dose unless" not in found.sap
    decided = reportgen.decide(
        ROOT / "specs/boin12-trial.yaml", outcomes="1NNN 2TTN 1NNN 1NNN 2TNN"
    )
    assert (decided.action, decided.obd) == ("stop", None)
    assert "do not allow the trial to stay" in decided.reason
    for page in (found.protocol, found.sap, found.appendix):
        assert not re.search(r"target( DLT rate)?( of)? 0\.35", page.text)
