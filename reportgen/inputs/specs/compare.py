"""The designs under `compare`: the primary design with overrides, and grids of them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from designs.design import Design
from designs.rules import RULES
from reportgen import limits
from reportgen.inputs.specs import design_keys, schema
from reportgen.inputs.specs.designs import build_design
from reportgen.inputs.specs.report import Report
from reportgen.inputs.specs.yaml_tree import KeyPath
from reportgen.problems import quoted

PRIMARY = "primary"
# A list is an ordinary value of these keys, so only a list of lists makes a grid.
_LIST_VALUED = frozenset({"candidates", "mixture_prior", "boundaries", "interval"})

Overrides = dict[str, dict[str, Any] | None]


def compared_designs(
    report: Report,
    spec: schema.SpecFile,
    raw: dict[str, Any],
    levels: tuple[float, ...] | None,
    doses: schema.Doses | None,
) -> dict[str, Design | None]:
    designs: dict[str, Design | None] = {}
    count = 0
    for index, entry in enumerate(spec.compare or []):
        axes = axes_of({"design": entry.design, "insertion": entry.insertion})
        count += math.prod(map(len, axes.values()))
        if count > limits.COMPARED_DESIGNS:
            message = f"makes more than the limit of {limits.COMPARED_DESIGNS} designs; list fewer"
            report.error(("compare", index), message)
            break
        for name, overrides in _variants(entry, axes):
            if entry.name and (name == PRIMARY or name in designs):
                report.error(("compare", index, "name"), f"{quoted(name)} is taken; choose another")
            designs[name] = _design(report, index, raw, overrides, levels, doses)
    return designs


Axes = dict[tuple[str, ...], list[Any]]  # by the key's path


def axes_of(sections: Mapping[str, Any], path: tuple[str, ...] = ()) -> Axes:
    """The keys, at any depth, that are given a list of values to try."""
    axes: Axes = {}
    for name, value in sections.items():
        if isinstance(value, dict) and name != "prior":
            axes |= axes_of(value, (*path, name))
        elif (
            isinstance(value, list)
            and value
            and (name not in _LIST_VALUED or isinstance(value[0], list))
        ):
            axes[(*path, name)] = value
    return axes


def with_value(sections: Mapping[str, Any], path: Sequence[str], value: Any) -> dict[str, Any]:
    first, *rest = path
    return {
        **sections,
        first: with_value(sections.get(first) or {}, rest, value) if rest else value,
    }


def _variants(entry: schema.Comparison, axes: Axes) -> Iterator[tuple[str, Overrides]]:
    for values in product(*axes.values()):
        overrides: Overrides = {"design": entry.design or {}, "insertion": entry.insertion}
        if entry.insertion == {} and "insertion" in entry.model_fields_set:
            # Written out, an empty section asks for insertion even where the primary has none.
            overrides["insertion"] = {"blrm": {}}
        name = entry.name or ""
        for path, value in zip(axes, values, strict=True):
            overrides, setting = with_value(overrides, path, value), path[-1]
            shown = "/".join(map(str, value)) if isinstance(value, list) else str(value or "none")
            slot = f"{{{setting}}}"
            name = name.replace(slot, shown) if slot in name else f"{name}, {setting} {shown}"
        yield name, overrides


def _merge(base: Any, override: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(override, dict)):
        return override
    return base | {name: _merge(base.get(name), value) for name, value in override.items()}


def _design(
    report: Report,
    index: int,
    raw: dict[str, Any],
    overrides: Overrides,
    levels: tuple[float, ...] | None,
    doses: schema.Doses | None,
) -> Design | None:
    own, own_insertion = overrides["design"] or {}, overrides["insertion"]
    inherited = raw["design"] if isinstance(raw.get("design"), dict) else {}
    base_insertion = raw["insertion"] if isinstance(raw.get("insertion"), dict) else None

    def locate(path: KeyPath) -> KeyPath:
        overridden = overrides.get(str(path[0])) or {}
        is_own = path[1] in overridden if len(path) > 1 else bool(overridden)
        needed_by_new_type = len(path) > 1 and "type" in overridden and path[1] not in inherited
        return ("compare", index, *path) if is_own or needed_by_new_type else path

    report = report.relocated(locate)
    kind = report.read(design_keys.Design, _merge(inherited, own), ("design",)).type
    if kind:
        # What another type of design has no use for is not inherited.
        dropped = RULES[kind].unused_keys | set(RULES[kind].fixed_keys)
        inherited = {name: value for name, value in inherited.items() if name not in dropped}
        if isinstance(guards := inherited.get("safeguards"), dict):
            inherited["safeguards"] = {key: on for key, on in guards.items() if key not in dropped}
        if base_insertion is not None and not RULES[kind].may_borrow:
            base_insertion = base_insertion | {"borrowing": "none"}
        base_insertion = None if "insertion" in dropped else base_insertion
    design = report.read(design_keys.Design, _merge(inherited, own), ("design",))
    insertion = None
    if own_insertion is not None and (own_insertion or base_insertion is not None):
        insertion = report.read(
            design_keys.Insertion, _merge(base_insertion, own_insertion), ("insertion",)
        )
    return build_design(report, design, insertion, levels, doses)
