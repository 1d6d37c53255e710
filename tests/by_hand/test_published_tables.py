"""The reference checks that are quick, one by one, so that a failure names its source."""

from itertools import islice

import pytest

from reportgen.qualification import choice_checks, outside_checks, own_checks, time_checks


def boin_et_boundaries():
    return islice(outside_checks.boin_et(), 4)  # the rest are operating characteristics


def iboin_table():
    return islice(outside_checks.iboin(), 10)


@pytest.mark.parametrize(
    "checks",
    [
        boin_et_boundaries,
        iboin_table,
        outside_checks.boin_boundaries,
        outside_checks.boin_selection,
        outside_checks.keyboard_and_mtpi,
        own_checks.informative_intervals,
        own_checks.joint_boundaries,
        own_checks.three_plus_three,
        time_checks.pending_tables,
        choice_checks.utilities,
    ],
    ids=lambda checks: checks.__name__,
)
def test_the_reference_is_met(checks):
    passed = {check.case: check.passed for check in checks()}
    assert passed == dict.fromkeys(passed, True) != {}
