"""The models' keys: defaults, refusals, warnings, comparison and calibration."""

import pytest

import reportgen
from designs.characteristics.random_scenarios import draw
from reportgen.problems import InputError
from tests.support.specs import ROOT, make_design, make_spec, spec_dict, timed_sections, write_spec

CAREFUL = {"prior": {"alpha": {"mean": -1, "sd": 0.8}}}


def test_the_defaults():
    crm = make_design({"type": "crm"}).settings.crm
    assert (crm.prior_mtd, crm.half_width, crm.stop_cutoff, crm.model) == (20, 0.05, 0.9, "empiric")
    assert crm.skeleton == pytest.approx([0.2039560076, 0.3, 0.4018194361, 0.5013464478])
    design = make_design({"type": "blrm", "blrm": {"further_doses": [15, 200]}}, (10, 30, 45))
    blrm = design.settings.blrm
    assert (blrm.reference_dose, blrm.max_step, blrm.declare) == (45, 3, None)
    assert (blrm.prior[0].alpha.mean, blrm.prior[0].alpha.sd) == pytest.approx((-0.8472979, 2))
    assert design.levels == (10, 15, 30, 45, 200)


@pytest.mark.parametrize(
    ("kind", "keys", "place", "words"),
    [
        ("crm", {"skeleton": [0.1, 0.3, 0.3, 0.5]}, "skeleton", "must rise"),
        ("crm", {"skeleton": [0, 0.2, 0.3, 0.5]}, "skeleton", "above 0"),
        ("crm", {"skeleton": [0.1, 0.2, 0.3]}, "skeleton", "3 rates for 4"),
        ("crm", {"skeleton": {10: 0.1, 20: 0.2, 40: 0.3, 55: 0.4}}, "skeleton", "no rate for 80"),
        (
            "crm",
            {"skeleton": [0.1, 0.2, 0.3, 0.96], "model": "logistic"},
            "skeleton",
            "below 0.9526",
        ),
        ("crm", {"skeleton": [0.1, 0.2, 0.3, 0.4], "prior_mtd": 20}, "prior_mtd", "keep one"),
        ("crm", {"prior_mtd": 3}, "prior_mtd", "a dose, not its position"),
        ("crm", {"half_width": 0.3}, "half_width", "below 0.3"),
        ("crm", {"half_width": 0.2999, "prior_mtd": 80}, "half_width", "to 0 or 1"),
        ("crm", {"prior_sd": 0}, "prior_sd", "out of range"),
        ("blrm", {"target_interval": [0.33, 0.16]}, "target_interval", "the lower first"),
        ("blrm", {"target_interval": [0.2]}, "target_interval", "two DLT rates"),
        ("blrm", {"target_interval": [16, 0.33]}, "target_interval[1]", "write 0.16"),
        ("blrm", {"prior": []}, "prior", "0 parts"),
        ("blrm", {"prior": [{"weight": 0.5}, {"weight": 0.4}]}, "prior", "sum to 0.9"),
        ("blrm", {"prior": [{"correlation": 1}]}, "prior[1].correlation", "out of range"),
        ("blrm", {"prior": [{"alpha": {"sd": -1}}]}, "prior[1].alpha.sd", "out of range"),
        ("blrm", {"max_step": "100%"}, "max_step", "above 1"),
        ("blrm", {"further_doses": [20]}, "further_doses[1]", "already a dose"),
        ("blrm", {"further_doses": list(range(100, 150))}, "further_doses", "limit of 50"),
        ("blrm", {"declare": {"total": 21}}, "declare.total", "can never be met"),
    ],
)
def test_a_wrong_model_is_refused_at_its_key(kind, keys, place, words):
    with pytest.raises(InputError) as error:
        make_spec({"type": kind, kind: keys})
    [problem] = error.value.problems
    assert problem.place == f"design.{kind}.{place}"
    assert words in problem.message


DOSES = spec_dict()["doses"]
ADDED = {"doses": DOSES | {"added": [{"dose": 30, "after_cohort": 2}]}}


@pytest.mark.parametrize(
    ("design", "sections", "place"),
    [
        *(
            ({"type": kind} | design, sections, place)
            for kind in ("crm", "blrm")
            for design, sections, place in [
                ({}, {"insertion": {}}, "insertion"),
                ({}, timed_sections(backfill={}), "backfill"),
                ({"pending": {}}, timed_sections(), "design.pending"),
                ({"titration": True}, {}, "design.titration"),
                ({"cutoffs": {3: {"deescalate": 2}}}, {}, "design.cutoffs"),
                ({"prior": {"toxicity": [0.1] * 4, "ess": 3}}, {}, "design.prior"),
                ({"elimination_cutoff": 0.9}, {}, "design.elimination_cutoff"),
                (
                    {"safeguards": {"close_if_blocked": True}},
                    {},
                    "design.safeguards.close_if_blocked",
                ),
                (
                    {"select_untried": True, "safeguards": {"min_at_selection": 3}},
                    {},
                    "design.select_untried",
                ),
            ]
        ),
        ({"type": "crm"}, ADDED, "doses.added"),
        ({"type": "crm", "blrm": {}}, {}, "design.blrm"),
        ({"crm": {}}, {}, "design.crm"),
        ({"select_untried": True}, {}, "design.select_untried"),
        ({"type": "blrm", "blrm": {"further_doses": 30}}, ADDED, "doses.added[1].dose"),
        (
            {"type": "blrm", "blrm": {"further_doses": 99}},
            {"random_scenarios": {}},
            "random_scenarios",
        ),
        (
            {"type": "blrm", "blrm": {"declare": {}}, "safeguards": {"min_to_escalate": 9}},
            {},
            "design.safeguards.min_to_escalate",
        ),
    ],
)
def test_a_combination_that_is_not_defined_is_refused_by_name(design, sections, place):
    with pytest.raises(InputError) as error:
        make_spec(design, **sections)
    assert [problem.place for problem in error.value.problems] == [place]


@pytest.mark.parametrize(
    ("design", "expected"),
    [
        ({"type": "crm"}, []),
        ({"type": "blrm", "blrm": CAREFUL}, []),
        ({"type": "blrm"}, ["just 1 DLT"]),
        (
            {
                "type": "blrm",
                "blrm": {"prior": {"alpha": {"mean": 4, "sd": 0.3}, "log_beta": {"sd": 0.1}}},
            },
            ["is not admissible", "Even with no DLT"],
        ),
        (
            {"type": "blrm", "blrm": CAREFUL | {"max_step": 1.5, "further_doses": [15, 30]}},
            [
                "from 40 mg to 80 mg, so no trial can climb past 40 mg. Raise design.blrm.max_step to 2 "
            ],
        ),
        (
            {
                "type": "blrm",
                "blrm": {
                    "prior": {"alpha": {"mean": 0, "sd": 0.1}, "log_beta": {"mean": 0.5, "sd": 0.1}}
                },
            },
            ["would never give 80 mg"],
        ),
        ({"type": "crm", "crm": {"prior_sd": 0.05}}, ["would never give 40 mg"]),
        ({"type": "crm", "crm": {"stop_cutoff": 0.45}}, ["just 1 DLT"]),
        ({"type": "crm", "max_patients": 6}, []),
        (
            {"type": "blrm", "target_toxicity": 0.4, "blrm": CAREFUL},
            ["does not hold target_toxicity"],
        ),
    ],
)
def test_check_warns_of_what_would_end_or_stall_the_trial(design, expected, tmp_path):
    found = reportgen.check(write_spec(tmp_path, design))
    warnings = [each for each in found.warnings if "placeholder" not in each]
    assert found.ok
    assert len(warnings) == len(expected), warnings
    assert all(words in warning for words, warning in zip(expected, warnings, strict=True))


def test_a_compared_model_drops_what_it_cannot_take_and_a_compared_table_drops_the_model():
    compare = [{"name": kind, "design": {"type": kind}} for kind in ("crm", "blrm")]
    study = {"titration": True, "extra_safe_offset": 0.05, "stop_at": 9}
    study["safeguards"] = {"close_if_blocked": True, "count_every_dlt": True}
    designs = make_spec(study, insertion={}, compare=compare).designs
    for kind in ("crm", "blrm"):
        alone = make_design({"type": kind, "stop_at": 9, "safeguards": {"count_every_dlt": True}})
        assert (designs[kind].settings, designs[kind].insertion) == (alone.settings, None)

    compare = [
        {"name": "BOIN", "design": {"type": "boin"}},
        {"name": "stated", "design": {"crm": {"skeleton": [0.1, 0.2, 0.3, 0.4]}}},
    ]
    study = {"type": "crm", "crm": {"prior_mtd": 40, "prior_sd": 1}, "select_untried": True}
    designs = make_spec(study, compare=compare).designs
    assert designs["BOIN"].settings == make_design().settings
    stated = designs["stated"].settings.crm
    assert (stated.skeleton, stated.prior_sd) == ((0.1, 0.2, 0.3, 0.4), 1)


def test_lists_of_priors_and_skeletons_make_a_grid():
    priors = [[{"alpha": {"sd": 1}}], [{"weight": 0.5}, {"weight": 0.5}]]
    compare = [
        {
            "name": "B",
            "design": {"type": "blrm", "blrm": {"prior": priors, "target_interval": [0.2, 0.4]}},
        }
    ]
    designs = make_spec(compare=compare).designs
    assert {name: len(d.settings.blrm.prior) for name, d in designs.items() if d.model} == {
        "B, prior 1": 1,
        "B, prior 2": 2,
    }


def test_further_doses_do_not_change_the_random_scenarios_that_other_designs_meet():
    compare = [{"name": "B", "design": {"type": "blrm", "blrm": {"further_doses": 30}}}]
    spec = make_spec(compare=compare, random_scenarios={"count": 20})
    ours, theirs = (draw(design, spec.generators[0], 20, 1) for design in spec.designs.values())
    assert (ours == theirs).all()


@pytest.mark.parametrize(
    ("kind", "key", "values"),
    [("crm", "half_width", [0.04, 0.08]), ("blrm", "overdose_limit", [0.25, 0.4])],
)
def test_a_search_equals_each_design_alone_and_writes_the_best(kind, key, values, tmp_path):
    search = {
        "vary": {"design": {"max_patients": [9, 12], kind: {key: values}}},
        "maximise": "correct_mtd",
    }
    found = reportgen.calibrate(
        write_spec(tmp_path, {"type": kind}, calibrate=search), write=tmp_path / "best.yaml"
    )

    def mean_correct(spec):
        results = reportgen.oc(spec).results
        return sum(result.correct_mtd for result in results) / len(results)

    assert found.best.measures["correct_mtd"]["mean"] == pytest.approx(
        mean_correct(tmp_path / "best.yaml")
    )
    for point in found.designs:
        size, value = point.settings.values()
        alone = write_spec(tmp_path, {"type": kind, "max_patients": size, kind: {key: value}})
        assert point.measures["correct_mtd"]["mean"] == pytest.approx(mean_correct(alone))


def test_the_manuals_comparison_with_insertion_has_todays_numbers():
    results = reportgen.oc(ROOT / "specs/insertion-or-model.yaml").results
    page = (ROOT / "docs/paper.md").read_text("utf-8")
    for name in dict.fromkeys(result.design for result in results):
        rows = [result for result in results if result.design == name]
        scales = {"correct_mtd": 100, "above_mtd": 100, "treated_above_mtd": 100, "sample_size": 1}
        cells = [
            ", ".join(f"{scale * getattr(r, each):.1f}" for r in rows)
            for each, scale in scales.items()
        ]
        assert " | ".join(["BOIN with insertion" if name == "primary" else name, *cells]) in page
