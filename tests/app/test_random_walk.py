"""After any sequence of changes, the form, the spec and the results agree.

The spec is read here by a plain YAML reader, and its results are computed by the public calls.
"""

import json
import random
import re
from itertools import chain

import pytest
from ruamel.yaml import YAML

import reportgen
from tests.support.specs import spec_dict
from tests.support.workbench import rows_of

pytestmark = pytest.mark.browser

CONTROLS = """() => [...document.querySelectorAll("#form [data-kind]:not(button, .adder)")].map(c => ({
  ...c.dataset, path: JSON.parse(c.dataset.path), value: c.value, checked: c.checked, type: c.type}))"""
STEPS = ["Design"] * 4 + ["Doses", "Scenarios", "Comparators"] * 2 + ["Study", "After", "Search"]
TYPED = {
    "text": ["", "2", "6", "12", "0.2", "25%", "0,3", "x", "a: b", "#1", "'"],
    "numbers": ["", "10, 20, 40, 80", "5 15 45 90", "30", "5, 15, 45,, 90", "1,5, 3", "[1", "1: 2"],
    "words": ["", "A, B, C, D", "A,, B", '"A'],
    "cell": ["", "0.1", "0.35", "60%", "7", "x"],
    "range": ["", "3", "6", "12", "x"],
}
WORD = re.compile(r"[^\s,;:\[\]{}\"]+")


def words_of(value):
    if isinstance(value, dict):
        return [word for pair in value.items() for word in words_of(list(pair))]
    if isinstance(value, list):
        return [word for item in value for word in words_of(item)]
    return WORD.findall(value or "")


def held_at(spec, path):
    for name in path:
        is_item = isinstance(spec, list) and int(name) < len(spec)
        spec = spec[int(name)] if is_item else spec.get(name) if isinstance(spec, dict) else None
    return spec


def check_the_form(controls, spec):
    for control in controls:
        kind, shown, held = control["kind"], control["value"], held_at(spec, control["path"])
        if control["type"] == "radio":
            assert control["checked"] == (shown == held), control
        elif kind == "switch" or (kind == "flag" and held is not None):
            assert control["checked"] == (held not in (None, "false")), control
        elif kind == "cell" and isinstance(held, list):
            levels = spec["doses"]["levels"]
            rates = dict(
                zip([*levels, *(f"#{n}" for n in range(len(levels) + 1, 20))], held, strict=False)
            )
            assert shown == rates.get(control["within"], ""), control
        elif kind == "cell":
            assert shown == (held or {}).get(control["within"], ""), control
        elif kind in ("text", "long", "numbers", "words", "override") or (
            kind == "choice" and held
        ):
            assert words_of(shown.replace("\\", "")) == words_of(held), control
        elif kind == "ticks":
            assert control["checked"] == (shown in held), control


def check_the_results(bench, path):
    """Whether the spec is sound."""
    is_unfinished = re.search(r"from .* to .* by |borrowing: \[\]", path.read_text("utf-8"))
    try:
        table = reportgen.boundaries(path).to_dict()["table"]
    except reportgen.InputError:
        table = None
    is_sound = table is not None and not is_unfinished
    assert bench.page.locator("#design-results").is_visible() == is_sound
    assert bench.page.locator('[data-run="documents"]').is_enabled() == is_sound
    if not is_sound:
        return False
    cells = [row[1:] for row in rows_of(bench.result("table")) if row[0] == "De-escalate if DLTs ≥"]
    assert [*chain(*cells)][: len(table)] == [
        str(row["deescalate"]).replace("None", "–") for row in table
    ]
    found = reportgen.oc(path, workers=1).results
    shown = rows_of(bench.result("characteristics").get_by_label("Operating characteristics"))
    column = shown[0].index("Mean size")
    sizes = sorted(float(row[column]) for row in shown[1:] if row[1:])
    assert sizes == pytest.approx(sorted(result.sample_size for result in found), abs=0.0501)
    return True


def take_a_step(bench, chance):
    bench.step(chance.choice(STEPS))
    control = chance.choice(bench.page.locator("#form [data-kind]").filter(visible=True).all())
    kind, tag = control.get_attribute("data-kind"), control.evaluate("c => c.type")
    if tag == "select-one":
        control.select_option(index=chance.randrange(control.locator("option").count()))
    elif tag in ("text", "textarea"):
        control.fill(chance.choice(TYPED.get(kind, TYPED["text"])))
        bench.settle().page.evaluate("document.activeElement.blur()")
    else:
        control.click()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_a_seeded_walk(bench, tmp_path, seed):
    chance, path, sound = random.Random(seed), tmp_path / "spec.yaml", []
    first = spec_dict(
        {"max_patients": 9, "target_efficacy": 0.5},
        insertion={},
        timing={"accrual_per_month": 2},
        scenarios=[
            {"name": "S", "toxicity": [0.1, 0.2, 0.3, 0.5], "efficacy": [0.2, 0.4, 0.5, 0.5]}
        ],
        characteristics={"trials": 20},
    )
    first["study"]["dlt_window_days"] = 28
    bench.open(text=json.dumps(first, indent=1) if seed % 2 == 0 else _as_yaml(first, path))
    for _ in range(40):
        if (sound[-1:] == [False] and chance.random() < 0.7) or sound[-2:] == [False] * 2:
            bench.press("Undo")
        else:
            take_a_step(bench, chance)
        path.write_text(bench.text, "utf-8")
        check_the_form(bench.page.evaluate(CONTROLS), YAML(typ="base").load(path))
        sound.append(check_the_results(bench, path))
    assert sound.count(True) >= 10 and sound.count(False) >= 3


def _as_yaml(values, path):
    YAML().dump(values, path)
    return path.read_text("utf-8")
