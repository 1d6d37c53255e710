from types import SimpleNamespace

import pytest

import reportgen
from tests.support.specs import spec_dict, write_spec


@pytest.fixture(scope="session")
def versions(tmp_path_factory):
    """Two builds of one study. The amendment changes numbers, a list, a table's columns and figures."""
    folders = {}
    for name, design, levels, study in (
        ("first", {}, (10, 20, 40, 80), {"dlt_definition": "Any of:\n- anaemia\n- rash\n- fever"}),
        (
            "second",
            {"target_toxicity": 0.25, "max_patients": 21, "max_per_dose": 9},
            (10, 20, 40, 80, 120),
            {
                "version": "2",
                "date": "2026-05-06",
                "sponsor": "Sponsor & Co",
                "dlt_definition": "Any of:\n- anaemia\n- high fever\n- nausea\n- bleeding",
                "staggering": "One participant will be treated first.",
            },
        ),
    ):
        folder = tmp_path_factory.mktemp(name)
        spec = write_spec(
            folder,
            design,
            levels,
            study=spec_dict()["study"] | study,
            scenarios=[{"name": "S", "toxicity": [level / 200 for level in levels]}],
            documents={"formats": ["docx"]},
        )
        folders[name] = reportgen.build(spec, out=folder / "build").folder
    return SimpleNamespace(**folders)
