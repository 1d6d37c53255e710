"""An override may be older than something that the data now need said. It is said all the same."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from reportgen.document import model
from reportgen.inputs.specs.house_style import HouseStyle
from reportgen.inputs.specs.spec import Spec
from reportgen.inputs.specs.wording import bundled_wording
from reportgen.problems import Problem
from reportgen.results.release_1_1 import LATER_CAUTIONS

Context = Mapping[str, Any]  # the names that the templates are given
# The templates that must know of a model: in any design of the spec, and as the study design.
_OF_ANY_MODEL = (
    *("appendix", "terminal/surprises", "parts/settings", "parts/characteristics"),
    "parts/caution-rates",
)
_OF_THE_MODEL = (
    *("protocol", "sap", "decision", "report", "options/lowest_closed", "parts/trial"),
    *("parts/cautions", "parts/committee", "parts/evaluability", "parts/pathways"),
    *("parts/record", "parts/selection", "parts/software", "parts/sample-size"),
)
_OF_THE_STAGES = (
    *("protocol", "sap", "appendix", "decision", "report", "listing", "amendment"),
    *("terminal/decision", "terminal/record"),
)


def _needs(spec: Spec, context: Context) -> Iterator[tuple[str, str]]:
    """Each part that has to word a case which has arisen, and the name that the case goes by."""
    if results := context.get("results"):
        arising = [kind for kind in results["cautions_arising"] if kind in LATER_CAUTIONS]
        yield from (("caution-rates", kind) for kind in arising)
    if (decision := context.get("decision")) is None:
        return
    if decision.wait_reason == "newer_data":
        yield from (("trial", "newer_data"), ("waiting", "newer_data"))
    if decision.meetings or decision.action == "fill":
        yield from (("trial", "parts/record"), ("waiting", "parts/record"))
    for kind in (caution.kind for caution in decision.cautions if caution.is_new):
        yield "cautions", "stage_" if kind.startswith("stage_") else kind
    if (account := context.get("account")) and account.has_more_than_1_1_told:
        yield "reading", "dlts_left_out"
    if decision.backfill_doses and decision.next_doses and not spec.expected_data.told_as_in_1_1:
        yield "waiting", "decision.next_doses"


def _outdated(spec: Spec, context: Context) -> list[str]:
    sources = spec.style.wording.templates | spec.style.templates
    needs = [(f"parts/{part}.md.j2", word.encode()) for part, word in _needs(spec, context)]
    if any(design.model for design in spec.designs.values()):
        # A template that is older than the models would describe a decision table.
        needs += [(f"{name}.md.j2", b"model_terms") for name in _OF_ANY_MODEL]
        needs += [(f"{name}.md.j2", b"by_model") for name in _OF_THE_MODEL if spec.design.model]
    needs += [(f"{name}.md.j2", b"next_stage") for name in _OF_THE_STAGES if spec.programme]
    names = [name for name, word in needs if name in sources and word not in sources[name].content]
    return list(dict.fromkeys(names))


def up_to_date(spec: Spec, context: Context) -> HouseStyle:
    """The spec's style, with our own text for each part that would get these results wrong.

    That text may import files which the stored wording of a lock does not have.
    """
    style, names = spec.style, _outdated(spec, context)
    ours = bundled_wording().templates if names else {}
    names += [name for name in ours if name not in style.wording.templates | style.templates]
    return replace(style, templates=style.templates | {name: ours[name] for name in names})


def passed_over(spec: Spec, context: Context) -> list[str]:
    """A warning for each override that `up_to_date` does not use."""
    message = (
        "was copied from an earlier release and lacks text that this trial needs, so the bundled "
        "template is used instead; copy it again with `reportgen templates` and redo your changes"
    )
    overrides = spec.style.templates
    names = [name for name in _outdated(spec, context) if name in overrides]
    return [str(Problem(overrides[name].name, message)) for name in names]


def add_to_box(memo: model.Document, sentences: Sequence[str]) -> None:
    """Put into the recommendation's box each paragraph that the memo's own template left out."""
    paragraphs = [block for block in model.walk(memo.blocks) if isinstance(block, model.Paragraph)]
    text = " ".join(" ".join(model.plain_text(block.content) for block in paragraphs).split())
    missing = [each for each in sentences if " ".join(each.split()) not in text]
    styles = [block.style if isinstance(block, model.Paragraph) else "" for block in memo.blocks]
    wanted = ("callout",) if "callout" in styles else ("title", "subtitle")
    place = next((index for index, style in enumerate(styles) if style in wanted), 0)
    while place < len(styles) and styles[place] in wanted:
        place += 1
    memo.blocks[place:place] = [model.Paragraph([model.Text(each)], "callout") for each in missing]
