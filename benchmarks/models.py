"""Time the CRM and the BLRM beside "the case": python -m benchmarks.models"""

import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.measuring import print_row, run_command, write_spec
from benchmarks.speed import RATES, seconds
from designs.characteristics.evaluate import Method
from designs.characteristics.scenarios import Scenario
from designs.design import Design
from reportgen.inputs.specs.spec import load_spec

DOSES = {"levels": [10, 20, 40, 70, 100, 140], "unit": "mg"}
MODELS = {
    "crm": ({}, 5),
    "blrm": ({"target_toxicity": 0.33, "blrm": {"reference_dose": 100, "max_step": 2}}, 30),
}


def case_of(design: Design) -> Scenario:
    return Scenario("S", dict(zip(design.doses, RATES, strict=True)))


def main() -> None:
    print_row("Work", "Aim", "Measured")
    print_row("---", "---", "---")
    with tempfile.TemporaryDirectory() as folder:
        specs = {
            name: write_spec(
                Path(folder, f"{name}.yaml"),
                6,
                {"type": name, "max_patients": 30} | keys,
                doses=DOSES,
            )
            for name, (keys, _) in MODELS.items()
        }
        for name, spec in specs.items():  # first, because a child starts with its parent's memory
            taken, megabytes, _ = run_command("oc", spec)
            print_row(f"`oc` of the {name}", "500 MB", f"{taken:.2f} s, {megabytes:.0f} MB")
        keys = {"max_patients": 36, "stop_at": 12}
        boin = load_spec(write_spec(Path(folder, "case.yaml"), 6, keys)).design
        case = seconds(boin, [case_of(boin)], Method("exact"))
        print_row("The case, exactly", "", f"{case:.3f} s")
        for name, (_, times) in MODELS.items():
            design = load_spec(specs[name]).design
            one = seconds(design, [scenario := case_of(design)], Method("exact"))
            print_row(
                f"The {name}, exactly", f"{times} times", f"{one:.2f} s, {one / case:.1f} times"
            )
            scaled = [
                replace(
                    scenario,
                    toxicity={d: p * (0.5 + k / 2000) for d, p in scenario.toxicity.items()},
                )
                for k in range(2000)
            ]
            many = seconds(design, scaled, Method("exact"))
            print_row("Each further scenario", "1 ms", f"{1000 * (many - one) / 1999:.2f} ms")


if __name__ == "__main__":
    main()
