"""Refuse a protocol or SAP from which someone's own templates leave out a rule in force."""

from collections.abc import Sequence
from dataclasses import replace

from designs.options.catalogue import OPTIONS
from reportgen.inputs.specs.house_style import HouseStyle
from reportgen.problems import InputError, Problem
from reportgen.results.study import Study
from reportgen.writing.context import study_writer

_DOCUMENTS = {"protocol": "protocol", "sap": "SAP"}
# Rules that the sponsor words in the spec.
_PASSAGES = {
    "protocol": (
        *("evaluability", "toxicity_grading", "staggering", "dose_changes", "pause_rules"),
        *("target_rationale", "phase2_dose"),
    ),
    "sap": ("evaluability", "toxicity_grading"),
}
_DOSING = "parts/dosing.md.j2"
# Release 1.0 let a document word these itself, with no sign that we could read; that must go on.
_RULES_OF_1_0 = ("titration", "extra_safe_offset", "max_per_dose", "stop_at")
_ALWAYS = [option.name for option in OPTIONS if option.always]  # no setting shows these either


def require_every_rule(study: Study) -> list[str]:
    """Returns warnings, of rules that a document may or may not state in words of its own."""
    style = study.spec.style
    if not style.templates and not style.wording.is_stored:
        return []
    problems, warnings = [], []
    unstyled = replace(study, spec=replace(study.spec, style=HouseStyle()))
    for document, title in _DOCUMENTS.items():
        # New writers, since an imported part is run only once.
        writer, ours = study_writer(study), study_writer(unstyled)
        writer.write(document)
        ours.write(document)
        used = writer.templates.names_loaded
        assert writer.fragments and ours.fragments
        passages = [
            (name, [name])
            for name in _PASSAGES[document]
            if getattr(study.spec.study, name) and name not in writer.fragments.settings_read
        ]
        for rule, macros in [*writer.fragments.left_out(document, ours.fragments), *passages]:
            holder = (
                "study"
                if hasattr(study.spec.study, rule)
                else "settings"
                if hasattr(study.spec.design.settings, rule)
                else "insertion"
            )
            file = _at_fault(style, list(used), rule, macros)
            mend = (
                "copy that template again with `reportgen templates` and redo your changes, or "
                f"state the rule in your own words within {{% if {holder}.{rule} %}}"
            )
            if rule in _ALWAYS:
                message = f"nothing shows that the {title} states the stopping rule {rule}"
                warnings.append(str(Problem(file, f"{message}; if it does not, restore its text")))
            elif rule in _RULES_OF_1_0 and _DOSING not in used:
                message = f"nothing shows that the {title} states the rule {rule}; if it does not"
                warnings.append(str(Problem(file, f"{message}, {mend}")))
            else:
                message = f"the {title} would leave out the rule {rule}, which is in force"
                problems.append(Problem(file, f"{message}; {mend}"))
    if problems:
        raise InputError(problems)
    return warnings


def _at_fault(style: HouseStyle, used: Sequence[str], rule: str, macros: Sequence[str]) -> str:
    """The override whose bundled version would have printed the rule; else all that were used."""
    overrides = {name: style.templates[name] for name in used if name in style.templates}
    places = [macro.encode() for macro in macros]
    suspects = [
        source.name
        for name, source in overrides.items()
        if name == f"options/{rule}.md.j2"
        or (
            (ours := style.wording.templates.get(name))
            and any(place in ours.content and place not in source.content for place in places)
        )
    ]
    everything = [source.name for source in overrides.values()]
    return ", ".join(suspects or everything) or style.wording.templates[used[0]].name
