"""An override may be older than something that the data now need said. It is said all the same."""

from collections.abc import Sequence
from dataclasses import replace

from reportgen.document import model
from reportgen.inputs.specs.house_style import HouseStyle
from reportgen.inputs.specs.wording import bundled_wording
from reportgen.inputs.trial_data.account import Account
from reportgen.problems import Problem
from reportgen.results.decision import Decision


def _outdated(style: HouseStyle, decision: Decision, account: Account | None) -> list[str]:
    """The parts that have never heard of a case that has arisen, by the name that it goes by."""
    needs = {"parts/trial.md.j2": "newer_data", "parts/waiting.md.j2": "newer_data"}
    needs = needs if decision.wait_reason == "newer_data" else {}
    if any(caution.kind == "dlt_left_out" for caution in decision.cautions):
        needs["parts/cautions.md.j2"] = "dlt_left_out"
    if account and account.has_more_than_1_1_told:
        needs["parts/reading.md.j2"] = "dlts_left_out"
    sources = style.wording.templates | style.templates
    return [
        name
        for name, word in needs.items()
        if name in sources and word.encode() not in sources[name].content
    ]


def up_to_date(style: HouseStyle, decision: Decision, account: Account | None) -> HouseStyle:
    """The style, with our own text for each part that would get this decision wrong."""
    names = _outdated(style, decision, account)
    ours = bundled_wording().templates if names else {}
    return replace(style, templates=style.templates | {name: ours[name] for name in names})


def passed_over(style: HouseStyle, decision: Decision, account: Account | None) -> list[str]:
    """A warning for each override that `up_to_date` does not use."""
    message = (
        "is older than something that these data need said, so our own text stands in for it; copy "
        "it again with `reportgen templates` and redo your changes"
    )
    names = [name for name in _outdated(style, decision, account) if name in style.templates]
    return [str(Problem(style.templates[name].name, message)) for name in names]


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
