"""The designs under `compare`: the primary design with overrides, and grids of them."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any, TypeVar

from designs.design import Design
from designs.rules import RULES
from reportgen import limits
from reportgen.inputs.specs import design_keys, schema
from reportgen.inputs.specs.applicable import unusable_keys
from reportgen.inputs.specs.designs import build_design
from reportgen.inputs.specs.models import without_rival_keys
from reportgen.inputs.specs.report import Report
from reportgen.inputs.specs.section import Section
from reportgen.inputs.specs.stages import is_merit, without_scores
from reportgen.inputs.specs.timing import TimeKeys, windows_of
from reportgen.inputs.specs.yaml_tree import KeyPath
from reportgen.problems import quoted

PRIMARY = "primary"
# A list is an ordinary value of these keys, so only a list of lists makes a grid.
_LIST_VALUED = frozenset(
    {"candidates", "mixture_prior", "boundaries", "interval", "time_prior"}
    | {"skeleton", "prior", "target_interval", "further_doses"}
)
SECTIONS = ("design", "insertion", "backfill", "timing")

Model = TypeVar("Model", bound=Section)
Overrides = dict[str, dict[str, Any] | None]


def compared_designs(
    report: Report,
    spec: schema.SpecFile,
    raw: dict[str, Any],
    levels: tuple[float, ...] | None,
    study_design: Design | None,
) -> dict[str, Design | None]:
    designs: dict[str, Design | None] = {}
    count = 0
    for index, entry in enumerate(spec.compare or []):
        axes = axes_of({name: getattr(entry, name) for name in SECTIONS})
        count += math.prod(map(len, axes.values()))
        if count > limits.COMPARED_DESIGNS:
            message = f"makes more than the limit of {limits.COMPARED_DESIGNS} designs; list fewer"
            report.error(("compare", index), message)
            break
        for name, overrides in _variants(entry, axes):
            if entry.name and (name == PRIMARY or name in designs):
                report.error(("compare", index, "name"), f"{quoted(name)} is taken; choose another")
            designs[name] = overridden(report, ("compare", index), spec, raw, overrides, levels)
            if study_design and (design := designs[name]):
                _doubt(report, ("compare", index), name, design, study_design)
    return designs


def _doubt(report: Report, place: KeyPath, name: str, design: Design, study_design: Design) -> None:
    if design == study_design:
        message = f"{quoted(name)} is the same as the study design, since a name changes nothing"
        mend = "give the settings that differ, such as `design: {type: 3+3}`, or remove it"
        report.warn(place, f"{message}; {mend}")
    elif (named := _type_named(name)) not in (None, design.settings.type):
        message = f"{quoted(name)} is a {design.settings.type} design, since a name changes nothing"
        report.warn(place, f"{message}; add `design: {{type: {named}}}`, or rename it")
    elif design.insertion and not study_design.insertion:
        message = (
            f"{quoted(name)} inserts a dose and the study design does not, so the appendix judges "
            "the study design against doses that it cannot give, while the protocol does not"
        )
        report.warn(place, f"{message}; if that is not meant, remove its `insertion`")
    if design.settings.target_toxicity != study_design.settings.target_toxicity:
        message = f"{quoted(name)} has another target DLT rate, and so may have another true MTD"
        report.warn(place, f"{message}; its chance of a correct MTD then answers another question")


def _type_named(name: str) -> str | None:
    """The type of design that a name such as "3 + 3" or "Standard CRM design" promises."""
    letters = re.sub(r"standard|traditional|classic(al)?|design|the|[\s_-]", "", name.lower())
    return next((kind for kind in RULES if kind.replace("-", "") == letters), None)


Axes = dict[tuple[str, ...], list[Any]]  # by the key's path


def axes_of(sections: Mapping[str, Any], path: tuple[str, ...] = ()) -> Axes:
    """The keys, at any depth, that are given a list of values to try."""
    axes: Axes = {}
    for name, value in sections.items():
        if isinstance(value, dict) and name not in ("prior", "skeleton"):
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
        overrides: Overrides = {
            s: getattr(entry, s) for s in SECTIONS if s in entry.model_fields_set
        }
        name = entry.name or ""
        for path, value in zip(axes, values, strict=True):
            overrides, setting = with_value(overrides, path, value), path[-1]
            shown = _in_a_name(value, axes[path])
            slot = f"{{{setting}}}"
            name = name.replace(slot, shown) if slot in name else f"{name}, {setting} {shown}"
        yield name, overrides


def _in_a_name(value: Any, tried: list[Any]) -> str:
    if not isinstance(value, list):
        return str(value or "none")
    has_keys = any(isinstance(item, dict) for item in value)
    return str(1 + tried.index(value)) if has_keys else "/".join(map(str, value)) or "none"


def _merge(base: Any, override: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(override, dict)):
        return override
    return base | {name: _merge(base.get(name), value) for name, value in override.items()}


def overridden(
    report: Report,
    place: KeyPath,
    spec: schema.SpecFile,
    raw: dict[str, Any],
    overrides: Overrides,
    levels: tuple[float, ...] | None,
) -> Design | None:
    """A section that the overrides lack is inherited; one that they give as None is removed."""
    base = {name: raw[name] if isinstance(raw.get(name), dict) else None for name in SECTIONS}
    base["backfill"] = base["backfill"] or ({} if spec.backfill else None)
    own, inherited = overrides.get("design") or {}, base["design"] or {}

    def locate(path: KeyPath) -> KeyPath:
        given = overrides.get(str(path[0])) or {}
        is_own = path[1] in given if len(path) > 1 else bool(given)
        needed_by_new_type = len(path) > 1 and "type" in given and path[1] not in inherited
        return (*place, *path) if is_own or needed_by_new_type else path

    report = report.relocated(locate)
    kind = report.read(design_keys.Design, _merge(inherited, own), ("design",)).type
    if rule := RULES.get(kind):
        # What another type of design has no use for is not inherited.
        dropped = unusable_keys(kind)
        inherited = {name: value for name, value in inherited.items() if name not in dropped}
        inherited = without_rival_keys(inherited, own)
        if isinstance(guards := inherited.get("safeguards"), dict):
            inherited["safeguards"] = {key: on for key, on in guards.items() if key not in dropped}
        if base["insertion"] is not None and not rule.may_borrow:
            base["insertion"] = base["insertion"] | {"borrowing": "none"}
        base["insertion"] = None if "insertion" in dropped else base["insertion"]
        base["backfill"] = None if "backfill" in dropped else base["backfill"]

    def section(model: type[Model], name: str) -> Model | None:
        keys = _merge(base[name], overrides[name]) if name in overrides else base[name]
        return None if keys is None else report.read(model, keys, (name,))

    design = report.read(design_keys.Design, _merge(inherited, own), ("design",))
    design = without_scores(design) if is_merit(spec) and "utility" not in own else design
    insertion = section(design_keys.Insertion, "insertion")
    time = TimeKeys(
        windows_of(spec.study),
        section(design_keys.Backfill, "backfill"),
        section(design_keys.Timing, "timing"),
    )
    return build_design(report, design, insertion, levels, spec.doses, time, is_compared=True)
