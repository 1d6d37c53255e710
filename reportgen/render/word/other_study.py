"""Notice a company template whose header or footer still names the study that it was made for."""

import re
from collections.abc import Iterator
from typing import Any

from reportgen.render.word.markup import named

_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013", "-"))
_LABELLED = re.compile(
    r"\b(?:protocol|study|trial)\b(?:\s+(?:number|no|nr|id|identifier|code|ref|reference)\b\.?)?"
    r"[\s:#-]*(?P<name>(?-i:[A-Z]{2,6} (?=\d{3}))?[a-z0-9]+(?:[-_/.][a-z0-9]+)*)",
    re.IGNORECASE,
)
_NO_STUDY = re.compile(
    r"(.*[-_/ ])?(form|frm|sop|tpl|tmp|tmpl|temp|template|wi|qms|doc)([-_/ .\d].*)?"  # a form
    r"|(v|ver|version|rev|amendment|page)[-_ .]?[\d.]+|\d{1,3}(\.\d+)*|(19|20)\d\d"  # a version
    r"|\d{4}[-/.]\d\d[-/.]\d\d|\d\d?[-/.](\d\d?|[a-z]{3})[-/.](\d\d){1,2}|\d\d?[a-z]{3}\d{2,4}"  # a date
    r"|nct\d{8}|isrctn\d+|\d{4}-\d{6}-\d\d(-\d\d)?",  # a registry's number
    re.IGNORECASE,
)


def other_studies(margin: Any, study_id: str) -> Iterator[str]:
    """Each name with its label, such as "Protocol ABC-123"."""
    letters = "".join(map(_character, named(margin, "p t tab br noBreakHyphen")))
    text = " ".join(letters.translate(_DASHES).split())
    own = re.compile(r"[\W_]*".join(re.findall(r"[^\W_]", study_id)) + r"(?![^\W_])", re.IGNORECASE)
    for match in _LABELLED.finditer(text):
        is_name = len(re.findall(r"\d", match["name"])) > 1 and not _NO_STUDY.fullmatch(
            match["name"]
        )
        is_own = own.match(text, match.start("name")) or own.match(text, match.start())
        if is_name and not is_own:
            yield match[0]


def _character(node: Any) -> str:
    return "-" if node.tag.endswith("Hyphen") else str(node.text or " ")
