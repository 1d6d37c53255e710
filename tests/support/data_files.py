"""Read made-up data files against a spec with doses of 10 to 160 mg."""

import pytest

from reportgen import InputError
from reportgen.inputs.files import Source
from reportgen.inputs.trial_data.data import read_table
from reportgen.inputs.trial_data.trial import Trial
from reportgen.results.decision import decision_in
from tests.support.specs import make_spec

LEVELS = [10, 20, 40, 80, 160]
LABELLED = {"levels": [5, 10, 20, 40], "labels": ["DL-1", "DL1", "DL2", "DL3"], "start": "DL1"}


def spec_for(data=None, doses=None, design=None, **sections):
    doses = {"levels": LEVELS, "unit": "mg"} | (doses or {})
    return make_spec(design, doses=doses, data=data or {}, **sections)


def decide(content, *arguments, **sections):
    spec = spec_for(*arguments, **sections)
    source = Source("data", content if isinstance(content, bytes) else content.encode())
    return decision_in(Trial(spec, read_table(spec.expected_data, source)))


def counts(content, *arguments, **sections):
    doses = decide(content, *arguments, **sections).doses
    return {dose.dose: (dose.dlts, dose.patients) for dose in doses if dose.patients}


def refusal(content, *arguments, **sections):
    with pytest.raises(InputError) as caught:
        decide(content, *arguments, **sections)
    return str(caught.value)


def table(head, *rows):
    return "\n".join([head, *rows]) + "\n"
