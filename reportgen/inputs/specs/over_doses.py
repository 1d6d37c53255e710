"""Values that a spec gives for each planned dose."""

from collections.abc import Sequence

from reportgen.inputs.specs.report import Report
from reportgen.inputs.specs.yaml_tree import KeyPath
from reportgen.numbers import plain


def listed(doses: Sequence[float]) -> str:
    return ", ".join(map(plain, doses))


def over_planned(
    report: Report, path: KeyPath, rates: list[float] | dict[float, float], levels: Sequence[float]
) -> dict[float, float]:
    """Rates as a map from dose, covering every planned dose."""
    if isinstance(rates, dict):
        if missing := [dose for dose in levels if dose not in rates]:
            report.error(
                path, f"has no rate for {listed(missing)}; give one for every planned dose"
            )
        return rates
    if len(rates) != len(levels):
        report.error(
            path,
            f"has {len(rates)} rates for {len(levels)} planned doses; give one for each, or a map "
            "from dose to rate to include a candidate dose",
        )
    return dict(zip(levels, rates, strict=False))
