"""Time the engine beside the plain one-trial loop: python -m benchmarks.speed"""

import random
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.measuring import ROOT, best_seconds, print_row, run_command, write_spec
from designs.characteristics.evaluate import Method, evaluate
from designs.characteristics.scenarios import Scenario, truth_of
from designs.characteristics.walk import Origin
from designs.design import Design
from reportgen.inputs.specs.spec import load_spec
from tests.support.plain_trial import by_simulation

RATES = [0.05, 0.10, 0.20, 0.30, 0.45, 0.60]
PLAIN_TRIALS = 2_000


def seconds(design: Design, scenarios: list[Scenario], method: Method, repeats: int = 5) -> float:
    truths = [truth_of(design, scenario) for scenario in scenarios]
    return best_seconds(partial(evaluate, design, Origin.start_of(design), truths, method), repeats)


def within_the_process(folder: Path) -> None:
    design = load_spec(
        write_spec(folder / "case.yaml", 6, {"max_patients": 36, "stop_at": 12})
    ).design
    case = Scenario("S", dict(zip(design.doses, RATES, strict=True)))
    one = seconds(design, [case], Method("exact"))
    print_row("The case, exactly", "0.1 s", f"{one:.3f} s")
    scaled = [
        replace(
            case, toxicity={dose: rate * (0.5 + step / 100) for dose, rate in case.toxicity.items()}
        )
        for step in range(101)
    ]
    print_row(
        "Each further scenario",
        "1 ms",
        f"{10 * (seconds(design, scaled, Method('exact')) - one):.2f} ms",
    )

    spec = load_spec(ROOT / "specs/insertion-boin.yaml")
    for name, watched, scenarios in (
        ("case", design, [case]),
        ("example", spec.design, spec.scenarios),
    ):
        with_them, without = (
            seconds(watched, scenarios, Method("exact", cautions=on)) for on in (True, False)
        )
        print_row(
            f"The {name} exactly, with cautions", "1.3 times", f"{with_them / without:.2f} times"
        )

    million = seconds(design, [case], Method("simulation", 1_000_000))
    loop = best_seconds(
        lambda: by_simulation(design, case.toxicity, None, PLAIN_TRIALS, random.Random(1)), 3
    )
    print_row("1,000,000 simulated trials", "1 s", f"{million:.2f} s")
    print_row(f"{PLAIN_TRIALS:,} trials of the plain loop", "", f"{loop:.2f} s")
    print_row(
        "Simulation against that loop, per trial",
        "50 times",
        f"{loop / PLAIN_TRIALS * 1e6 / million:.0f} times",
    )

    boin12 = load_spec(ROOT / "specs/boin12-trial.yaml")
    taken = seconds(boin12.design, boin12.scenarios[:1], Method("simulation"), 3)
    print_row("10,000 BOIN12 trials", "0.5 s", f"{taken:.2f} s")

    example = load_spec(ROOT / "specs/insertion-boin-et.yaml")
    assert example.design.insertion is not None
    hedge = replace(example.design, insertion=replace(example.design.insertion, borrowing="hedge"))
    taken = seconds(hedge, example.scenarios[5:6], Method("auto"), 3)
    print_row(
        "10,000 trials of the BOIN-ET example with `hedge`, by `auto`", "15 s", f"{taken:.2f} s"
    )
    simulating = seconds(hedge, example.scenarios[5:6], Method("simulation"), 3)
    print_row(
        "Of that, finding out that it cannot be enumerated", "", f"{taken - simulating:.2f} s"
    )


def as_processes(folder: Path) -> None:
    scenarios = [{"name": "S", "toxicity": RATES[:5]}]
    large = write_spec(
        folder / "large.yaml",
        5,
        {"max_patients": 60, "stop_at": 18},
        scenarios=scenarios,
        characteristics={"method": "exact"},
    )
    example = [ROOT / "specs/insertion-boin.yaml", "--data", ROOT / "specs/insertion-cohorts.csv"]
    build = ["build", *example, "--out", folder / "build"]
    commands: list[tuple[str, str, list[object]]] = [
        ("`oc`: 5 doses, 60 participants, `stop_at` 18, exactly", "10 s, 2 GB", ["oc", large]),
        ("`--help`", "0.3 s", ["--help"]),
        ("`decide` on the example", "0.7 s", ["decide", *example]),
        ("`build` of the example, `--no-mcmc`", "6 s, 1 GB", [*build, "--no-mcmc"]),
        ("`build` of the example", "60 s, 1 GB", [*build]),
    ]
    for name, aim, arguments in commands:
        taken, megabytes, _ = min(run_command(*arguments) for _ in range(3))
        memory = f", {megabytes:.0f} MB" if "GB" in aim else ""
        print_row(name, aim, f"{taken:.2f} s{memory}")


def main() -> None:
    print_row("Work", "Aim", "Measured")
    print_row("---", "---", "---")
    with tempfile.TemporaryDirectory() as folder:
        as_processes(Path(folder))  # first, because a child starts with its parent's memory
        within_the_process(Path(folder))


if __name__ == "__main__":
    main()
