"""Run the simulation study of Yamada et al. (2026): python -m benchmarks.paper_study

Prints its tables, the first of which is that of docs/paper.md, and the time and memory that each part took.
"""

import json
import re
from collections.abc import Mapping
from typing import Any

from benchmarks.measuring import ROOT, print_row, run_command
from reportgen.numbers import fixed

Columns = Mapping[str, Mapping[str, float]]  # column, then design
IN_BRIEF = (
    *("primary", "fixed 0", "fixed 0.1", "hedge 0.1", "mixture 0.1", "mixture-best 0"),
    *("mixture-best 0.1", "none, futility 0.3", "mixture 0.1, futility 0.3"),
)


def results_of(name: str, *options: object) -> Any:
    seconds, megabytes, output = run_command(
        "oc", ROOT / f"specs/paper/{name}.yaml", *options, "--json"
    )
    print(f"<!-- {name}: {seconds:.1f} s, {megabytes:.0f} MB in the largest process -->")
    return json.loads(output)


def print_table(title: str, columns: Columns) -> None:
    print(f"\n### {title}\n")
    print_row("Borrowing, c", *columns)
    print_row("---", *["--:"] * len(columns))
    for design in next(iter(columns.values())):
        name = "none" if design == "primary" else re.sub(r"^([a-z-]+) ", r"\1, ", design)
        print_row(name, *(fixed(100 * column[design], 1) for column in columns.values()))


def fixed_columns(results: Any, measure: str, suffix: str = "") -> dict[str, dict[str, float]]:
    columns: dict[str, dict[str, float]] = {}
    for result in results:
        columns.setdefault(result["scenario"] + suffix, {})[result["design"]] = result[measure]
    return columns


def random_columns(results: Any, population: str) -> dict[str, dict[str, float]]:
    columns: dict[str, dict[str, float]] = {}
    for result in (result for result in results if result["population"] == population):
        kind = result["efficacy_shape"] or "BOIN"
        for measure, label in (
            ("correct_mtd", "MTD"),
            ("correct_obd", "OBD"),
            ("above_mtd", "too high"),
        ):
            if measure in result["estimates"]:
                columns.setdefault(f"{kind}: {label}", {})[result["design"]] = result["estimates"][
                    measure
                ]
    return columns


def fixed_case(name: str) -> Any:
    return results_of(name, "--data", ROOT / "specs/insertion-cohorts.csv")["results"]


def print_summary(efficacy: Any) -> None:
    shown = [r for r in efficacy if r["design"] in IN_BRIEF and r["scenario"].endswith("E2")]
    third = [result for result in shown if result["scenario"].startswith("T3")]
    columns = fixed_columns(shown, "correct_mtd", ": MTD")
    columns |= fixed_columns(third, "above_mtd", ": too high")
    print_table("BOIN-ET in brief", columns | fixed_columns(third, "correct_obd", ": OBD"))


def main() -> None:
    boin, efficacy = fixed_case("fixed-boin"), fixed_case("fixed-boin-et")
    print_summary(efficacy)
    random = [
        row
        for name in ("random-boin", "random-boin-et")
        for row in results_of(name, "--random-only")["random"]
    ]
    for row in random:
        if (row["design"], row["population"]) == ("primary", "inserted"):
            error = fixed(100 * row["standard_errors"]["correct_mtd"], 1)
            print(
                f"<!-- {row['efficacy_shape'] or 'BOIN'}: {row['trials']} trials inserted, SE {error} -->"
            )
    both = fixed_columns(boin, "correct_mtd", ": MTD") | fixed_columns(
        boin, "above_mtd", ": too high"
    )
    print_table("Fixed case, BOIN", both)
    print_table("Fixed case, BOIN-ET: correct MTD", fixed_columns(efficacy, "correct_mtd"))
    print_table("Fixed case, BOIN-ET: correct OBD", fixed_columns(efficacy, "correct_obd"))
    print_table("Fixed case, BOIN-ET: MTD too high", fixed_columns(efficacy, "above_mtd"))
    print_table("Random case: trials that inserted a dose", random_columns(random, "inserted"))
    print_table("Random case: all trials", random_columns(random, "all"))


if __name__ == "__main__":
    main()
