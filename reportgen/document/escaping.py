"""Keep text as text when it is written into Markdown."""

import re

_MARKUP = re.compile(r"([\\`*_\[\]<>&$#|~{}!:])")
_STARTS_A_BLOCK = re.compile(r"^(\s*\d{1,9})([.)])(?=\s|$)|^(\s*)([-+=])")


def escape(text: str, markup: re.Pattern[str] = _MARKUP) -> str:
    escaped = markup.sub(r"\\\1", re.sub(r"\s*[\n\r\t\v\f\x85\u2028\u2029]\s*", " ", text))
    return _STARTS_A_BLOCK.sub(lambda m: f"{m[1] or m[3]}\\{m[2] or m[4]}", escaped)
