"""Builds, verifications, summaries of changes and qualifications, for a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from itertools import groupby
from typing import TYPE_CHECKING, Any

from reportgen.cli.terminal import say

if TYPE_CHECKING:
    from reportgen import Build, Changes, Qualification, Verification

_MOST_LINES = 12  # for one file or table; --json has them all
_CONTEXT_WORDS = 5
_KINDS = {
    "edited": "Edited since the lock",
    "missing": "Missing",
    "added": "Added since the lock",
    "rebuild": "The stored inputs no longer build",
    "result": "Comes out differently now",
}


def build(found: Build) -> None:
    say(f"Wrote {'a draft to ' if found.draft else ''}{found.folder}", bold=True)
    for name in found.documents:
        say("  " + "  ".join(file for file in found.files if file.startswith(f"{name}.")))
    say(
        f"  results.json, and {sum(file.startswith('tables/') for file in found.files)} tables in tables/"
    )


def _change(before: Any, after: Any) -> str:
    """Both values; of two long texts, only the part that differs."""
    if isinstance(before, str) and isinstance(after, str) and len(before) > 80:
        old, new = before.split(" "), after.split(" ")
        edits = [
            edit
            for edit in SequenceMatcher(None, old, new, False).get_opcodes()
            if edit[0] != "equal"
        ]
        before, after = (
            _excerpt(old, edits[0][1], edits[-1][2]),
            _excerpt(new, edits[0][3], edits[-1][4]),
        )
    return " -> ".join(
        "(none)" if x is None else f'"{x}"' if isinstance(x, str) else str(x)[:200]
        for x in (before, after)
    )


def _excerpt(words: Sequence[str], first: int, end: int) -> str:
    first, end = first - _CONTEXT_WORDS, end + _CONTEXT_WORDS
    return "... " * (first > 0) + " ".join(words[max(first, 0) : end]) + " ..." * (end < len(words))


def _some(lines: Iterable[str]) -> None:
    listed = list(lines)
    for line in listed[:_MOST_LINES]:
        say(f"    {line}")
    if len(listed) > _MOST_LINES:
        say(f"    and {len(listed) - _MOST_LINES} more (--json lists all)")


def verification(found: Verification) -> None:
    for kind, title in _KINDS.items():
        differences = [difference for difference in found.differences if difference.kind == kind]
        if differences:
            say(f"{title}:", bold=True)
        for file in dict.fromkeys(difference.file for difference in differences):
            say(f"  {file}")
            _some(
                f"{d.place}: {_change(d.locked, d.found)}" if d.place else str(d.found)
                for d in differences
                if d.file == file and (d.place or d.found)
            )
    if found.versions:
        changed = (f"{name} {was} -> {now}" for name, (was, now) in found.versions.items())
        say(f"Software since the lock: {', '.join(changed)}.")
    if found.ok:
        say(f"Verified: {found.folder}", bold=True)
        say(
            f"All {found.files} files are as locked. A rebuild gives the same decisions and text, numbers "
            f"within {found.tolerance:g}, and any MCMC figures within Monte Carlo error."
        )
        return
    say(f"Not verified: {found.folder}", bold=True)
    if found.intact:
        say(f"All {found.files} files are intact, as they were locked.")
    for correction in found.corrections:
        say(f"Corrected in release {correction['release']}: {correction['reason']}")
    if found.corrections:
        say(f"Release {found.written_by} reproduces this lock.")
    elif found.intact:
        say(
            f"No listed correction explains the difference. Release {found.written_by} wrote the "
            "build; run `reportgen qualify` to check this installation."
        )


def changes(found: Changes) -> None:
    if found.identical:
        say("The two builds have the same settings, text and tables.")
    if found.settings:
        say("Settings:", bold=True)
        for setting in found.settings:
            say(f"  {setting.key}: {_change(setting.before, setting.after)}")
    for title, listed in (("Text", found.text), ("Table cells", found.cells)):
        if listed:
            say(f"{title}:", bold=True)
        for (document, table), group in groupby(
            listed, lambda change: (change.document, change.table)
        ):
            say(f"  {document}" + f", {table}" * bool(table))
            _some(
                f"{c.place.removeprefix(f'{table}, ')}: {_change(c.before, c.after)}" for c in group
            )
    for title, names in (("Added", found.documents_added), ("Removed", found.documents_removed)):
        if names:
            say(f"{title}: {', '.join(names)}", bold=True)
    if found.files:
        say(f"Wrote {', '.join(found.files)}.")


def qualification(found: Qualification, folder: object) -> None:
    for check in found.failures:
        worst = check["worst"]
        say(
            f"FAILED {check['id']} {check['case']}: expected {worst['expected']}, observed {worst['observed']}"
        )
    for name in found.integrity.changed:
        say(f"CHANGED since installation: {name}")
    if not found.integrity.checked:
        say("File integrity was not checked: this copy runs from a source checkout.")
    if not found.mcmc:
        say("The MCMC checks were not run.")
    passed = len(found.checks) - len(found.failures)
    say(
        f"Qualification {'passed' if found.ok else 'FAILED'}: {passed} of {len(found.checks)} checks.",
        bold=True,
    )
    say(f"Wrote qualification.docx, qualification.pdf and qualification.json to {folder}")
