"""Small specs for tests."""

import json
from pathlib import Path

from reportgen.inputs.files import Source
from reportgen.inputs.specs.spec import parse_spec

ROOT = Path(__file__).resolve().parents[2]
BOIN = ROOT / "specs/insertion-boin.yaml"
BOIN_ET = ROOT / "specs/insertion-boin-et.yaml"
COHORTS = ROOT / "specs/insertion-cohorts.csv"
EXAMPLE_OUTCOMES = "1NNN 2NNN 3TNN 3NNN 4BEN 4BTN"

ET = {"type": "boin-et", "target_efficacy": 0.5}


def spec_dict(design=None, levels=(10, 20, 40, 80), **sections):
    return {
        "study": {
            "id": "T-1",
            "title": "A test",
            "drug": "T",
            "version": "1",
            "date": "2026-01-02",
        },
        "doses": {"levels": list(levels), "unit": "mg"},
        "design": {"type": "boin", "target_toxicity": 0.3, "cohort_size": 3, "max_patients": 18}
        | (design or {}),
    } | sections


def write_spec(folder, *arguments, **sections):
    path = Path(folder, "spec.yaml")
    path.write_text(
        json.dumps(spec_dict(*arguments, **sections), ensure_ascii=False, indent=1), "utf-8"
    )
    return path


def from_text(text):
    return parse_spec(
        Source("spec.yaml", text if isinstance(text, bytes) else text.encode()), Path()
    )


def make_spec(*arguments, **sections):
    return from_text(json.dumps(spec_dict(*arguments, **sections)))


def make_design(*arguments, **sections):
    return make_spec(*arguments, **sections).design


def timed_sections(window=28, **sections):
    study = spec_dict()["study"] | {"dlt_window_days": window, "response_window_days": 42}
    return {"study": study, "timing": {"accrual_per_month": 4}} | sections


def timed_design(design=None, **sections):
    return make_design(design, **timed_sections(**sections))
