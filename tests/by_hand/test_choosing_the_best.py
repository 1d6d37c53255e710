"""Which design a search prefers, on made-up results under two scenarios, A and B."""

import pytest

from reportgen.results import calibration
from reportgen.results.grid import Estimate, MeasuredDesign
from reportgen.results.workers import Workers
from tests.support.specs import make_spec

SCENARIOS = [{"name": name, "toxicity": [0.1, 0.2, 0.3, 0.4]} for name in "AB"]
# By max_patients. The means of correct_mtd are 0.5, 0.6, 0.7 and 0.65.
RESULTS = {
    9: {"correct_mtd": (0.3, 0.7), "above_mtd": (0.1, 0.4), "sample_size": (9, 9)},
    12: {"correct_mtd": (0.5, 0.7), "above_mtd": (0.1, 0.3), "sample_size": (12, 10)},
    15: {"correct_mtd": (0.8, 0.6), "above_mtd": (0.2, 0.0), "sample_size": (15, 15)},
    18: {"correct_mtd": (0.6, 0.7), "above_mtd": (0.2, 0.2), "sample_size": (18, 18)},
}


@pytest.fixture
def search(monkeypatch):
    def run(*require, error=0.0, vary=None, **objective):
        def measured(design):
            by_measure = RESULTS[design.settings.max_patients].items()
            return {
                m: {s: Estimate(x, error) for s, x in zip("AB", xs, strict=True)}
                for m, xs in by_measure
            }

        def measure_all(spec, designs, *_):
            return [MeasuredDesign("exact", measured(design)) for design in designs]

        monkeypatch.setattr(calibration, "measure_all", measure_all)
        keys = ("measure", "over")
        require = [dict(zip(keys, each[:2], strict=True)) | {each[2]: each[3]} for each in require]
        vary = {"design": {"max_patients": list(RESULTS)} | (vary or {})}
        spec = make_spec(
            scenarios=SCENARIOS, calibrate={"vary": vary, "require": require} | objective
        )
        return calibration.calibration_of(spec, Workers(1))

    return run


def size(design):
    return design and design.settings["design.max_patients"]


@pytest.mark.parametrize(
    ("requirement", "values", "best"),
    [
        (("correct_mtd", "mean", "at_least", 0.6), [0.5, 0.6, 0.7, 0.65], 12),
        (("correct_mtd", "mean", "at_least", 0.601), [0.5, 0.6, 0.7, 0.65], 15),
        (("correct_mtd", "worst", "at_least", 0.6), [0.3, 0.5, 0.6, 0.6], 15),
        (("above_mtd", "worst", "at_most", 0.3), [0.4, 0.3, 0.2, 0.2], 12),
        (("above_mtd", "B", "at_most", 0), [0.4, 0.3, 0.0, 0.2], 15),
    ],
)
def test_the_smallest_design_that_meets_a_requirement(search, requirement, values, best):
    found = search(requirement)
    assert [design.requirements[0].value for design in found.designs] == pytest.approx(values)
    assert (size(found.best), found.nearest, found.best.requirements[0].side) == (
        best,
        None,
        requirement[2],
    )
    assert found.objective == {"minimise": "sample_size"}


def test_the_worst_of_each_measure_is_given(search):
    worst = {name: found["worst"] for name, found in search().best.measures.items()}
    assert worst == {"sample_size": 9, "correct_mtd": 0.3, "above_mtd": 0.4}


def test_the_efficient_designs_come_best_first_then_by_the_objective(search):
    found = search(("correct_mtd", "mean", "at_least", 0.6))
    assert list(map(size, found.efficient)) == [12, 15, 9]  # 15 beats 18 on both counts
    assert list(map(size, search(("correct_mtd", "mean", "at_least", 0.7)).efficient)) == [
        15,
        9,
        12,
    ]
    most = search(("sample_size", "mean", "at_most", 20), maximise="correct_mtd")
    assert (most.objective, list(map(size, most.efficient))) == (
        {"maximise": "correct_mtd"},
        [15, 12, 9],
    )


def test_the_nearest_design_has_the_least_misses_as_shares_of_their_limits(search):
    # 9 misses by 0.2/0.7, 12 by 0.1/0.7 + 2/9, and 15 by 6/9.
    found = search(("correct_mtd", "mean", "at_least", 0.7), ("sample_size", "mean", "at_most", 9))
    assert (found.best, size(found.nearest)) == (None, 9)
    # 12 misses by 0.1/0.7 + 1/10, and 9 as before.
    found = search(("correct_mtd", "mean", "at_least", 0.7), ("sample_size", "mean", "at_most", 10))
    assert list(map(size, found.efficient)) == [12, 9, 15]
    # A limit of 0 counts as 0.01, so 12 misses by 10 + 0.3/0.8, and 15 by 20.
    found = search(("above_mtd", "A", "at_most", 0), ("correct_mtd", "A", "at_least", 0.8))
    assert size(found.nearest) == 12


def test_a_result_within_two_standard_errors_of_a_limit_is_undecided(search):
    requirements = ("correct_mtd", "A", "at_least", 0.5), ("sample_size", "A", "at_most", 99)
    for error, expected in ((0.1, [False, True, False, True]), (0.101, [True, True, False, True])):
        assert [d.undecided for d in search(*requirements, error=error).designs] == expected
    found = search(("above_mtd", "B", "at_most", 0.2), error=0.06)
    assert [design.undecided for design in found.designs] == [False, True, False, True]


def test_the_table_has_a_row_for_each_design(search):
    vary = {"type": "keyboard", "interval": [[0.2, 0.4]], "stop_at": [9, -1]}
    found = search(("correct_mtd", "mean", "at_least", 0.6), vary=vary)
    assert [point["settings"]["design.stop_at"] for point in found.skipped] == [-1] * 4
    assert calibration.calibration_rows(found)[1] == {
        **{
            "design.max_patients": 12,
            "design.type": "keyboard",
            "design.interval": "[0.2, 0.4]",
            "design.stop_at": 9,
        },
        **{
            "correct_mtd_mean": 0.6,
            "correct_mtd_worst": 0.5,
            "above_mtd_mean": 0.2,
            "above_mtd_worst": 0.3,
        },
        **{"sample_size_mean": 11, "sample_size_worst": 12, "method": "exact"},
        **{"meets": True, "undecided": False, "efficient": True, "best": True},
    }


def test_the_chosen_design_is_listed_first_although_another_is_as_small_and_better(
    search, monkeypatch
):
    monkeypatch.setitem(RESULTS, 18, RESULTS[12] | {"correct_mtd": (0.9, 0.9)})
    found = search(("correct_mtd", "mean", "at_least", 0.6))
    assert [(size(d), d.efficient) for d in found.efficient] == [(12, False), (18, True), (9, True)]


def test_a_setting_that_is_a_mapping_is_one_cell_of_the_table(search):
    [row, *_] = calibration.calibration_rows(search(vary={"titration": [{}]}))
    assert row["design.titration"] == "{}"
