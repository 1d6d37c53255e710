"""What each browser tab is working on. It is held here, so that the browser stores nothing."""

import itertools
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel, ConfigDict

_KEPT = 50


class Draft(BaseModel):
    """The page's state. `saved` is the spec as it was last opened or downloaded."""

    model_config = ConfigDict(extra="allow")

    spec: str
    saved: str
    name: str


class Drafts:
    def __init__(self) -> None:
        self._by_tab: dict[str, Draft] = {}  # the latest comes last
        self._taken_over: set[str] = set()

    def keep(self, tab: str, draft: Draft) -> None:
        self._by_tab.pop(tab, None)
        self._by_tab[tab] = draft
        self._taken_over.discard(tab)
        for old in sorted(self._by_tab, key=lambda each: each not in self._taken_over)[:-_KEPT]:
            del self._by_tab[old]
            self._taken_over.discard(old)

    def resume(self, tab: str | None) -> Draft | None:
        """The draft that an address names, or else the latest. The page goes on under a new name."""
        tab = tab or next(reversed(self._by_tab), "")
        self._taken_over |= {tab} & self._by_tab.keys()
        return self._by_tab.get(tab)

    def rescue(self, folder: Path) -> Iterator[Path]:
        """Write each spec that was changed and never downloaded, to a file that does not yet exist."""
        drafts = [draft for tab, draft in self._by_tab.items() if tab not in self._taken_over]
        saved = {draft.saved for draft in self._by_tab.values()}
        for text in dict.fromkeys(draft.spec for draft in drafts if draft.spec not in saved):
            names = (folder / f"unsaved-spec-{number}.yaml" for number in itertools.count(1))
            path = next(name for name in names if not name.exists())
            path.write_bytes(text.encode(errors="replace"))
            yield path
