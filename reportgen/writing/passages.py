"""A user's text of several lines, as Markdown with the same nesting and numbering."""

import re
from dataclasses import dataclass, field

from reportgen.document.escaping import escape
from reportgen.document.marks import Mark, read_mark
from reportgen.writing.markup import Markdown

_BULLET = re.compile(r"(?:([-*+–—])\s+|([•◦▪‣·])\s*|(o)\s+(?=\w{3}))(.*)")
_LONG_LINE = 45  # a shorter one was not broken for want of room


@dataclass
class _Block:
    indent: int
    kind: str  # "" for a paragraph, the bullet, or the shape of the mark
    text: str
    mark: Mark | None = None
    children: list["_Block"] = field(default_factory=list)


def passage(text: str) -> Markdown:
    path, previous = [_Block(-1, "root", "")], ""
    for raw in text.expandtabs(4).splitlines():
        if line := raw.strip():
            _place(path, len(raw) - len(raw.lstrip()), line, previous)
        previous = line
    return Markdown("\n\n".join(_lines(path[0].children, "")))


def _place(path: list[_Block], indent: int, line: str, previous: str) -> None:
    """`path` runs from the root to the block that the previous line went into."""
    block, last = _item(path, indent, line, previous), path[-1]
    if block is None and previous and _is_wrapped(path, indent, line, previous):
        last.text += f" {line}"
        return
    block = block or _Block(indent, "", line)
    introduced = last.indent == indent and last.kind and (last.mark or last.text[-1] == ":")
    while path[-1].indent > indent:
        path.pop()
    level = [index for index, other in enumerate(path) if other.indent == indent]
    siblings = [index for index in level if path[index].kind == block.kind]
    if siblings:
        del path[siblings[-1] :]
    elif level and not (block.kind and introduced):
        del path[level[0] :]  # else it is a list of another kind, under an item that introduces it
    path[-1].children.append(block)
    path.append(block)


def _item(path: list[_Block], indent: int, line: str, previous: str) -> _Block | None:
    if (bullet := _BULLET.fullmatch(line)) and bullet[4]:
        return _Block(indent, bullet[1] or bullet[2] or bullet[3], bullet[4])
    word, _, rest = line.partition(" ")
    marks = [block.mark for block in reversed(path) if block.mark]
    mark = read_mark(word, marks) if rest else None
    if mark is None:
        return None
    follows = any(mark.follows(other) for other in marks)
    # "28. Then" and "1.5 times" can begin a wrapped line.
    if mark.before.endswith(".") and not follows:
        parents = [other.text.rstrip(".)") + "." for other in marks]
        is_item = mark.number == 1 and (mark.before in parents or not marks)
    else:
        is_item = follows or mark.number == 1 or previous[-1:] in ("", ":", ".", ";")
        is_item |= any(b.indent == indent and b.kind == mark.shape for b in path)
    return _Block(indent, mark.shape, rest.strip(), mark) if is_item else None


def _is_wrapped(path: list[_Block], indent: int, line: str, previous: str) -> bool:
    last, parent = path[-1], path[-2]
    if previous.endswith(":"):
        return False
    if last.kind and indent > last.indent:
        return True
    runs_on = not line[0].isupper() and previous[-1] not in ".;"
    if last.kind:
        return runs_on
    before = parent.children[-2] if parent.children[1:] else parent
    # Unmarked lines under "Any of the following:" are a criterion each.
    is_listed = any(b.text.endswith(":") for b in (parent, before, *parent.children[:1]))
    return runs_on and (indent > last.indent or (len(previous) >= _LONG_LINE and not is_listed))


def _lines(blocks: list[_Block], margin: str, under_paragraph: bool = False) -> list[str]:
    lines = []
    for block in blocks:
        if block.kind or under_paragraph:
            mark = f"[{escape(block.mark.text)}](mark) " if block.mark else ""
            lines += [
                f"{margin}- {mark}{escape(block.text)}",
                *_lines(block.children, f"{margin}  "),
            ]
        else:
            lines += [margin + escape(block.text), *_lines(block.children, margin, True)]
    return lines
