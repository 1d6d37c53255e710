"""The summary of changes between two builds."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from reportgen.builds import records
from reportgen.builds.text_changes import TextChange, text_changes
from reportgen.results.plain_data import Frame, Result, frame


@dataclass(frozen=True)
class SettingChange:
    key: str
    before: Any
    after: Any


@dataclass(frozen=True)
class Changes(Result):
    before: dict[str, Any]  # the study's id, version and date in each build
    after: dict[str, Any]
    settings: list[SettingChange]
    text: list[TextChange]
    cells: list[TextChange]
    documents_added: list[str]
    documents_removed: list[str]
    files: list[str] = field(default_factory=list)  # written to the folder `out`
    warnings: tuple[str, ...] = ()

    @property
    def identical(self) -> bool:
        documents = self.documents_added or self.documents_removed
        return not (self.settings or self.text or self.cells or documents)

    @property
    def table(self) -> Frame:
        """A row for each changed table cell."""
        return frame([asdict(cell) for cell in self.cells])


def changes_between(first: Path, second: Path) -> Changes:
    (old_settings, old_text), (new_settings, new_text) = _read(first), _read(second)
    found = [
        change
        for name in old_text
        if name in new_text
        for change in text_changes(name, old_text[name], new_text[name])
    ]
    old_study, new_study = (
        {name: settings["study"][name] for name in ("id", "version", "date")}
        for settings in (old_settings, new_settings)
    )
    return Changes(
        old_study,
        new_study,
        _without_echoes(list(_setting_changes(old_settings, new_settings, ""))),
        [change for change in found if change.table is None],
        [change for change in found if change.table is not None],
        [name for name in new_text if name not in old_text],
        [name for name in old_text if name not in new_text],
    )


def _read(folder: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    hashes = records.read_build_record(folder)["files"]
    needed = {name: hashes.get(name, "") for name in (records.RESULTS, records.TEXT_RECORD)}
    records.require_unchanged(folder, needed, "restore it, or build again")
    results, text = (records.read_json(folder / name) for name in needed)
    return results["settings"], text["documents"]


def _setting_changes(before: Any, after: Any, key: str) -> Iterator[SettingChange]:
    if isinstance(before, dict) and isinstance(after, dict):
        for name in before | after:
            yield from _setting_changes(
                before.get(name), after.get(name), f"{key}.{name}".lstrip(".")
            )
    elif before != after:
        yield SettingChange(key, before, after)


def _without_echoes(changes: list[SettingChange]) -> list[SettingChange]:
    """A compared design inherits the primary's changes; those need saying only once."""
    own = [change for change in changes if not change.key.startswith("compare.")]
    return [
        change
        for change in changes
        if not any(
            change.key.endswith(f".{other.key}")
            and (change.before, change.after) == (other.before, other.after)
            for other in own
        )
    ]
