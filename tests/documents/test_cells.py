"""Every cell of a decision table, read back from the DOCX, is the decision for those counts."""

import re
from itertools import product

import pytest

import reportgen
from designs.conduct.meetings import Ruling
from designs.conduct.replay import replay
from designs.decisions.offers import offers_of
from designs.rules.base import Move
from designs.trial.cohort import Cohort
from reportgen.inputs.specs.spec import load_spec
from reportgen.inputs.trial_data.data import load_data
from tests.support.reading import blocks_of, counts
from tests.support.specs import BOIN, BOIN_ET, COHORTS, ET, EXAMPLE_OUTCOMES, write_spec

DOCX = {"formats": ["docx"]}
QUICK = {"method": "simulation", "trials": 50}
WORDS = {Move.UP: "Escalate", Move.STAY: "Stay", Move.DOWN: "De-escalate", Move.COMPARE: "Compare"}


def decided(design, cohorts):
    """What the real decision makes of the last cohort, in the words of the tables."""
    conduct = replay(design, cohorts, Ruling(no_insert=True))
    dose, state = conduct.design.index(cohorts[-1].dose), conduct.state
    if state.ceiling[0] <= dose:
        return "De-escalate and close"
    futile = len(state.futile) and state.futile[dose, 0]
    return WORDS[Move(conduct.decided.move[0])] + "; close for futility" * bool(futile)


def by_cutoffs(lines, dlts, responses, at_lowest):
    def holds(label, count):
        return any(
            cutoff != "–" and (count >= int(cutoff) if name.endswith("≥") else count <= int(cutoff))
            for name, cutoff in lines.items()
            if re.search(label, name)
        )

    if holds("^Close (the dose|for toxicity" + "|the lowest" * at_lowest + ")", dlts):
        return "De-escalate and close"
    steps = [
        ("^De-escalate", dlts, "De-escalate"),
        ("stay if", responses, "Stay"),
        ("^(Otherwise, e|E)scalate", dlts, "Escalate"),
    ]
    otherwise = "Compare" if any("stay if" in name for name in lines) else "Stay"
    move = next((word for label, count, word in steps if holds(label, count)), otherwise)
    return move + "; close for futility" * holds("futility", responses)


@pytest.mark.parametrize(
    "design",
    [
        {"max_patients": 45, "target_toxicity": 0.25, "extra_safe_offset": 0.1},
        {"type": "keyboard", "max_patients": 12},
        {"type": "mtpi", "max_patients": 12},
        {"type": "3+3"},
        {"max_patients": 9, "prior": {"toxicity": [0.05, 0.6], "ess": 6}},
        ET | {"max_patients": 9},
        ET
        | {
            "max_patients": 6,
            "informative_boundaries": "joint",
            "prior": {"toxicity": [0.1, 0.4], "efficacy": [0.2, 0.7], "ess": 4},
        },
    ],
    ids=["boin", "keyboard", "mtpi", "3+3", "iboin", "boin-et", "j-iboin-et"],
)
def test_the_planned_doses_table(tmp_path, design):
    spec = write_spec(tmp_path, design, levels=(10, 20), documents=DOCX, characteristics=QUICK)
    reportgen.build(spec, out=tmp_path / "out")
    design, sizes = load_spec(spec).design, set()
    short, whole = (
        blocks_of(tmp_path / f"out/{n}.docx", "Decision table") for n in ("protocol", "sap")
    )
    assert short == whole or (design.most_at_a_dose > 30 and short[-1][0][-1] == "24")
    for head, *rows in whole + short * (short != whole):
        for dose, (column, size) in product(design.levels, enumerate(map(int, head[1:]), 1)):
            lines, applies = {}, True
            for row in rows:
                applies = row[0] == f"At {dose:g} mg" if row[0].startswith("At ") else applies
                lines |= {row[0]: row[column]} if applies else {}
            sizes.add(size)
            for dlts, responses in product(
                range(size + 1), range(size + 1 if design.endpoints == 2 else 1)
            ):
                expected = decided(design, [Cohort(dose, size, dlts, responses)])
                assert by_cutoffs(lines, dlts, responses, dose == 10) == expected, (
                    dose,
                    size,
                    dlts,
                    responses,
                )
    assert sizes == set(range(1, design.most_at_a_dose + 1))


def example(path):
    spec = load_spec(path)
    return spec, list(load_data(spec, COHORTS).cohorts)


def test_the_inserted_doses_table_beside_the_ordinary_one(example_build):
    spec, cohorts = example(BOIN)
    [[_, head, *rows]] = blocks_of(
        example_build.folder / "amendment.docx", "Decision table for 2100 mg"
    )
    assert [row[0] for row in rows] == [str(size) for size in range(1, 13)]
    for row in rows:
        size = int(row[0])
        for design, columns in (
            (spec.design, (1, 2, 3, 4)),
            (spec.designs["No borrowing"], (5, 6, 7, 4)),
        ):
            printed = sorted(
                (dlts, head[column]) for column in columns for dlts in counts(row[column])
            )
            assert printed == [
                (t, decided(design, [*cohorts, Cohort(2100, size, t)])) for t in range(size + 1)
            ]
        assert ["†" in cell for cell in row[1:4]] == [
            counts(a) != counts(b) for a, b in zip(row[1:4], row[5:], strict=True)
        ]
    assert any("†" in cell for row in rows for cell in row)


def response_cells(blocks):
    for head, *rows in blocks:
        for row, column in product(rows, range(1, len(head))):
            for dlts, responses in product(counts(row[0]), counts(head[column])):
                yield counts(head[0])[-1], dlts, responses, row[column]


def test_the_dlt_by_response_table(efficacy_build):
    design = load_spec(BOIN_ET).design
    cells = list(
        response_cells(blocks_of(efficacy_build.folder / "protocol.docx", "DLTs and responses"))
    )
    assert len(cells) == sum((size + 1) ** 2 for size in (3, 6, 9, 12))
    for size, dlts, responses, printed in cells:
        assert printed == decided(design, [Cohort(900, size, dlts, responses)])


@pytest.mark.parametrize("borrowing", ["fixed", "hedge"])
def test_the_inserted_doses_dlt_by_response_table_after_its_first_cohort(tmp_path, borrowing):
    path = tmp_path / "spec.yaml"
    text = BOIN_ET.read_text().replace("borrowing: mixture", f"borrowing: {borrowing}")
    text = re.sub(r"(?s)  - name: T1-E2.*(?=compare:)", "", text)
    path.write_text(text + f"documents: {DOCX}\ncharacteristics: {QUICK}\n")
    reportgen.build(path, outcomes=f"{EXAMPLE_OUTCOMES} 2100:TEN", out=tmp_path / "out", mcmc=False)
    spec, cohorts = example(path)
    cells = list(response_cells(blocks_of(tmp_path / "out/amendment.docx", "Decision table for")))
    assert len(cells) == (
        16 if borrowing == "hedge" else sum((size + 1) ** 2 for size in range(1, 13))
    )
    for size, dlts, responses, printed in cells:
        later = [Cohort(2100, size, dlts, responses)]
        if borrowing == "hedge":
            later = [Cohort(2100, 3, 1, 1), Cohort(2100, size - 3, dlts - 1, responses - 1)]
        move, ordinary = (decided(design, [*cohorts, *later]) for design in spec.designs.values())
        assert printed == (
            move if move == ordinary else f"{move} † ({ordinary.split(';')[0].lower()})"
        )


def test_the_likeliest_states_tables(example_build):
    design, path = load_spec(BOIN).design, example_build.folder / "sap.docx"
    [states] = blocks_of(path, "The most likely states")
    [[_, head, *rows]] = blocks_of(path, "Decision tables of the inserted dose")
    for row in rows:
        if row[0].startswith("State "):
            column = states[0].index(row[0][6])
            observed = [
                (counts(line[0])[0], *counts(line[column]))
                for line in states
                if line[0].startswith("At ")
            ]
            cohorts = [Cohort(dose, size, dlts) for dose, dlts, size in observed]
            continue
        for index in range(1, 5):
            for dlts in counts(row[index]):
                assert head[index] == decided(design, [*cohorts, Cohort(2100, int(row[0]), dlts)])


def test_the_memos_pathways(example_build):
    spec, cohorts = example(BOIN)
    [[_, _, *rows]] = blocks_of(
        example_build.folder / "decision.docx", "would follow the next cohort"
    )

    def following(*later):
        conduct = replay(spec.design, [*cohorts, *later])
        return f"{offers_of(conduct.design, conduct.decided)[0].dose:g}"

    assert [row[0] for row in rows] == ["0", "1", "2", "3"]
    for dlts, then, *after in rows:
        first = Cohort(2100, 3, int(dlts))
        assert [then, *after] == [
            following(first),
            *(following(first, Cohort(int(then), 3, t)) for t in range(4)),
        ]
