"""Whatever a release let its templates read, they can still read."""

import datetime
import json

import pytest

from reportgen.builds.lock import read_lock
from reportgen.builds.verify import rebuild
from reportgen.results.workers import Workers
from reportgen.writing.context import study_writer
from tests.support.released import released_lock
from tests.support.specs import ROOT

# By lock: every name and attribute that a template could reach in release 1.1, with its value there.
OFFERED = json.loads((ROOT / "tests/builds/locks-1.1/offered.json").read_text("utf-8"))


@pytest.mark.parametrize("name", OFFERED)
def test_each_name_of_1_1_has_the_value_that_it_had(name, tmp_path):
    folder = released_lock("1.1", name, tmp_path)
    templates = study_writer(rebuild(folder, read_lock(folder), Workers(1)).study).templates

    for expression, expected in OFFERED[name].items():
        found = templates.compile_expression(expression, undefined_to_none=False)()
        if isinstance(expected, float):
            expected = pytest.approx(expected, rel=1e-8, abs=1e-8)
        assert (str(found) if isinstance(found, datetime.date) else found) == expected, expression
