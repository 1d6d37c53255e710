"""The search over designs, against evaluating each design alone."""

import json
import re
from itertools import product

import pytest

import reportgen
from reportgen.inputs.specs.editing import REMOVED, with_values
from reportgen.inputs.specs.spec import load_spec
from reportgen.results import grid
from reportgen.results.calibration import calibration_of
from reportgen.results.workers import Workers
from tests.support.specs import ET, spec_dict, timed_sections, write_spec

SCENARIOS = [
    {"name": "Low", "toxicity": [0.05, 0.15, 0.5], "efficacy": [0.1, 0.3, 0.6]},
    {"name": "Toxic", "toxicity": [0.5, 0.6, 0.7], "efficacy": [0.3, 0.4, 0.5]},
]
SIZES, THRESHOLDS = [6, 9, 11, 15], [0, 1]
VARY = {"design": {"max_patients": SIZES}, "insertion": {"discard_threshold": THRESHOLDS}}
REQUIRE = [
    {"measure": "correct_mtd", "over": "mean", "at_least": 0.4},
    {"measure": "toxic_next_dose", "over": "Toxic", "at_most": 5},
    {"measure": "above_mtd", "over": "worst", "at_most": 0.6},
]


@pytest.fixture
def spec(tmp_path):
    def write(design=None, insertion=None, **more):
        sections = {"insertion": {"max_patients": 12} | (insertion or {}), "scenarios": SCENARIOS}
        return write_spec(
            tmp_path, {"max_patients": 9} | (design or {}), (10, 20, 40), **sections | more
        )

    return write


@pytest.mark.parametrize(
    ("design", "borrowing"), [({}, "fixed"), ({}, "none"), (ET | {"max_per_dose": 4}, "hedge")]
)
def test_a_search_equals_oc_on_each_design(spec, design, borrowing):
    search = {"vary": VARY, "require": REQUIRE}
    found = reportgen.calibrate(spec(design, {"borrowing": borrowing}, calibrate=search))
    assert [point["settings"]["design.max_patients"] for point in found.skipped] == [15, 15]
    merits = []
    for point, (size, threshold) in zip(found.designs, product(SIZES[:3], THRESHOLDS), strict=True):
        assert point.settings == {
            "design.max_patients": size,
            "insertion.discard_threshold": threshold,
        }
        insertion = {"borrowing": borrowing, "discard_threshold": threshold}
        low, toxic = reportgen.oc(spec(design | {"max_patients": size}, insertion)).results
        values = [
            (low.correct_mtd + toxic.no_mtd) / 2,
            toxic.cautions["toxic_next_dose"],
            max(low.above_mtd, toxic.above_mtd),
        ]
        assert [outcome.value for outcome in point.requirements] == pytest.approx(values, abs=1e-12)
        assert point.meets == (values[0] >= 0.4 and values[1] <= 5 and values[2] <= 0.6)
        costs = [(low.sample_size + toxic.sample_size) / 2, -values[0], *values[1:]]
        merits.append([round(cost, 10) for cost in costs])
    for point, own in zip(found.designs, merits, strict=True):
        beaten = any(other != own and all(map(float.__le__, other, own)) for other in merits)
        assert point.efficient != beaten
    meeting = [(own[0], index) for index, own in enumerate(merits) if found.designs[index].meets]
    assert found.best is (found.designs[min(meeting)[1]] if meeting else None)


def test_when_none_meets_the_nearest_is_named(cli, spec):
    search = {"vary": VARY, "require": [{"measure": "correct_mtd", "at_least": "99%"}]}
    result = cli("calibrate", spec(calibrate=search), "--json", "--write", "best.yaml")
    assert (result.code, result.json["best"]) == (1, None)
    most = max(point["measures"]["correct_mtd"]["mean"] for point in result.json["designs"])
    assert result.json["nearest"]["measures"]["correct_mtd"]["mean"] == pytest.approx(most)
    assert (
        "It misses the requirement for correct selection of the MTD of at least 99%"
        in result.json["summary"][0]
    )
    assert "not written" in result.err


def test_a_simulated_result_near_a_limit_is_undecided(spec):
    limit = reportgen.oc(spec()).results[0].correct_mtd
    require = [{"measure": "correct_mtd", "over": "Low", "at_least": x} for x in (limit, 0.01)]
    search = {"vary": {"design": {"max_patients": [9]}}, "require": require}
    found = reportgen.calibrate(spec(calibrate=search, characteristics={"method": "simulation"}))
    assert [outcome.undecided for outcome in found.designs[0].requirements] == [True, False]


@pytest.mark.parametrize(
    ("search", "words"),
    [
        ({"vary": {"design": {key: list(range(20)) for key in "abc"}}}, "8,000 designs"),
        ({"vary": {"design": {"max_patient": [9, 12]}}}, 'did you mean "max_patients"'),
        ({"vary": {}}, "varies nothing"),
        ({"vary": VARY, "maximise": "corect_mtd"}, 'did you mean "correct_mtd"'),
        ({"vary": VARY, "maximise": "correct_obd"}, "needs a design that uses efficacy"),
        ({"vary": VARY, "maximise": "accuracy", "minimise": "no_mtd"}, "keep one"),
        ({"vary": VARY, "require": [{"measure": "no_mtd"}]}, "sets no limit"),
        ({"vary": VARY, "require": [{"measure": "no_mtd", "at_most": 30}]}, "from 0 to 1"),
        ({"vary": VARY, "require": [REQUIRE[0] | {"over": "S9"}]}, "Low, Toxic"),
        (None, "is missing"),
    ],
)
def test_a_search_that_cannot_run_is_refused(spec, search, words):
    with pytest.raises(reportgen.InputError, match=words):
        reportgen.calibrate(spec(calibrate=search))


def test_the_best_settings_are_written_with_the_comments_kept(cli, tmp_path):
    sections = spec_dict(calibrate={"vary": {"design": {"max_patients": [6, 9]}}})
    del sections["design"]
    design = "design:\n  type: boin  # as agreed\n  target_toxicity: 0.30\n  cohort_size: 3\n  max_patients: 18\n"
    text = "".join(f"{name}: {json.dumps(keys)}\n" for name, keys in sections.items())
    (tmp_path / "a.yaml").write_text(f"# Ours\n{design}{text}")
    assert "best" in cli("calibrate", "a.yaml", "--write", "b.yaml").out
    assert (tmp_path / "b.yaml").read_text().startswith("# Ours\n" + design.replace("18", "6"))


def test_removing_a_key_keeps_the_comments_after_it():
    text = "a:\n  b: 1  # one\n  c: 2  # two\n  # about d\n  d: 3\n"
    assert with_values(text, {("a", "c"): REMOVED}) == "a:\n  b: 1  # one\n  # about d\n  d: 3\n"


@pytest.mark.drawn
def test_a_build_remembers_the_search_and_verify_runs_it_again(spec, tmp_path, monkeypatch):
    path = spec(calibrate={"vary": VARY, "require": REQUIRE}, documents={"formats": "md"})
    reportgen.calibrate(path)
    runs, measure = [], grid._measure
    monkeypatch.setattr(grid, "_measure", lambda *task: runs.append(1) or measure(*task))
    built = reportgen.build(path, out=tmp_path / "out", workers=1)
    assert runs == [] and len(built.results["calibration"]["designs"]) == 6
    assert "search over 6 designs" in (built.folder / "protocol.md").read_text("utf-8")
    assert "Efficient designs" in (built.folder / "appendix.md").read_text("utf-8")
    reportgen.lock(built.folder)
    assert reportgen.verify(built.folder, workers=1).ok and runs


@pytest.mark.parametrize("caution", [[], ["toxic_next_dose"]])
@pytest.mark.parametrize(
    ("design", "insertion"),
    [
        ({}, {"max_patients": 12}),
        ({"titration": True, "max_per_dose": 5}, {"max_patients": None}),
        (ET | {"cohort_size": 2}, {"max_patients": None, "borrowing": "none"}),
    ],
)
def test_designs_that_share_a_walk_equal_each_alone(spec, design, insertion, caution):
    names = ["correct_mtd", "over_60_above_mtd", "no_mtd", "insertion", "sample_size", *caution]
    require = [{"measure": name, "at_least": 0} for name in names]
    search = {"vary": {"design": {"max_patients": [3, 6, 8, 9, 12]}}, "require": require}
    for point in reportgen.calibrate(spec(design, insertion, calibrate=search)).designs:
        size = {"max_patients": point.settings["design.max_patients"]}
        alone = reportgen.oc(spec(design | size, insertion)).results
        for name in names:
            expected = {r.scenario: (vars(r) | r.cautions)[name] for r in alone}
            assert point.measures[name]["by_scenario"] == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    "alter",
    [
        lambda text: re.sub(r"0\.\d{6}", "0.999999", text, count=1),
        lambda text: text[:-20],
        lambda text: text.partition("\n")[2],
        lambda text: "[1, 2, 3, 4, 5, 6]",
        lambda text: "",
    ],
    ids=["a number", "cut short", "no checksum", "another shape", "empty"],
)
def test_a_remembered_search_that_was_altered_is_run_again(spec, alter):
    path = spec(calibrate={"vary": VARY})
    first = reportgen.calibrate(path).to_dict()
    [file] = grid.user_cache_path("reportgen").iterdir()
    sound = file.read_text()
    assert alter(sound) != sound
    file.write_text(alter(sound))
    assert reportgen.calibrate(path).to_dict() == first
    assert file.read_text() == sound


def test_the_results_of_another_search_are_not_taken_for_this_one(spec):
    reportgen.calibrate(spec({"stop_at": 3}, calibrate={"vary": VARY}))
    [other] = grid.user_cache_path("reportgen").iterdir()
    path = spec(calibrate={"vary": VARY})
    first = reportgen.calibrate(path).to_dict()
    [own] = set(other.parent.iterdir()) - {other}
    own.write_bytes(other.read_bytes())
    assert reportgen.calibrate(path).to_dict() == first


@pytest.mark.parametrize(
    ("design", "sections", "measure", "method"),
    [
        ({}, {}, "correct_mtd", "exact"),
        ({}, {}, "accuracy", "exact"),
        ({}, {}, "toxic_next_dose", "exact"),
        ({}, timed_sections(), "duration_months", "exact"),
        ({"pending": {}}, timed_sections(), "insertion", "simulation"),
        (
            ET,
            {"scenarios": [SCENARIOS[0] | {"correlation": 0.5}, SCENARIOS[1]]},
            "no_obd",
            "simulation",
        ),
    ],
)
def test_a_search_takes_the_method_that_oc_would(spec, design, sections, measure, method):
    sections = sections | {"characteristics": {"trials": 200}}
    alone = reportgen.oc(spec(design | {"max_patients": 6}, **sections)).results
    expected = {result.scenario: (vars(result) | result.cautions)[measure] for result in alone}
    require = [{"measure": measure, "over": "Low", "at_most": round(expected["Low"] + 1e-4, 6)}]
    search = {"vary": {"design": {"max_patients": [6]}}, "require": require}
    [found] = reportgen.calibrate(spec(design, calibrate=search, **sections)).designs
    assert found.measures[measure]["by_scenario"] == pytest.approx(expected, abs=1e-12)
    is_estimate = method == "simulation" or measure == "duration_months"
    assert (found.method, found.undecided) == (method, is_estimate)


def test_a_search_is_remembered_unless_it_must_be_run_again(spec, monkeypatch):
    loaded = load_spec(spec(calibrate={"vary": {"design": {"max_patients": [6]}}}))
    runs, measure = [], grid._measure
    monkeypatch.setattr(grid, "_measure", lambda *task: runs.append(1) or measure(*task))
    found = []
    for remember in (True, True, False):
        found.append((calibration_of(loaded, Workers(1), remember), len(runs)))
    assert found == [(found[0][0], count) for count in (1, 1, 2)]


def test_designs_with_other_limits_after_an_insertion_do_not_share_a_walk(spec):
    vary = {"design": {"max_patients": [6, 9]}, "insertion": {"max_patients": [12, 15]}}
    for point in reportgen.calibrate(spec(calibrate={"vary": vary})).designs:
        design, insertion = ({"max_patients": size} for size in point.settings.values())
        alone = {r.scenario: r.sample_size for r in reportgen.oc(spec(design, insertion)).results}
        assert point.measures["sample_size"]["by_scenario"] == pytest.approx(alone, abs=1e-12)
