"""An export with dates is never read in the workbench without the day of the decision."""

from reportgen.app.workspace import Files, Given
from reportgen.inputs.specs.spec import load_spec
from reportgen.inputs.trial_data.data import load_data
from reportgen.problems import InputError, Problem


def day_of_decision(given: Given, files: Files) -> str | None:
    """Without it, a "no" that was entered early in the window would count as final."""
    if given.as_of or not (given.upload and files.data):
        return (given.as_of or None) if files.data else None
    spec = load_spec(files.spec)
    if spec.expected_data.windows and any(
        each.start_date for each in load_data(spec, files.data).participants
    ):
        message = "is missing; this export has dates, and the day says whose outcomes are final"
        raise InputError(Problem("--as-of", message))
    return None
