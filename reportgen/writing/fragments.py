"""The text of the rules in force, one fragment a rule, and the record of which were printed."""

from collections.abc import Iterator
from typing import Any

from markupsafe import Markup

from designs.design import Design
from designs.options.catalogue import OPTIONS, options_in_force
from reportgen.writing.markup import Markdown
from reportgen.writing.sandbox import Templates

# A macro with this prefix states the rule itself: the protocol and the SAP must print it wherever
# our own templates do. The same goes for a macro whose name starts with the document's.
_STATES_THE_RULE = "rule_"


def _path(name: str) -> str:
    return f"options/{name}.md.j2"


class Fragments:
    """What the rules in force say, for one writer."""

    def __init__(self, templates: Templates, design: Design, study: object) -> None:
        self.templates, self.in_force = templates, options_in_force(design)
        self.printed: set[tuple[str, str]] = set()  # the rule, and its macro
        self.settings_read: set[str] = set()
        self._depth = 0
        templates.watch([design.settings, design.insertion, study], self._note_setting)

    def _note_setting(self, name: str) -> None:
        if not self._depth:  # outside a fragment: a template that words the rule itself
            self.settings_read.add(name)

    def _module(self, name: str) -> Any:
        return self.templates.get_template(_path(name)).module

    def say(self, macro: str, *arguments: Any) -> list[Markup]:
        """What each rule in force says in this place, if it has anything to say there."""
        said: list[Markup] = []
        self._depth += 1
        try:
            for option in self.in_force:
                write = getattr(self._module(option.name), macro, None)
                if write and (text := write(*arguments).strip()):
                    said.append(Markdown(text))
                    self.printed.add((option.name, macro))
        finally:
            self._depth -= 1
        return said

    def any_says(self, macro: str, *arguments: Any) -> Markup:
        """What one rule says here, in force or not, since it may have been before an amendment."""
        modules = (self._module(o.name) for o in OPTIONS if self.templates.source_of(_path(o.name)))
        write = next(getattr(module, macro) for module in modules if hasattr(module, macro))
        return Markdown(write(*arguments).strip())

    def titles(self) -> dict[str, str]:
        """Each option's name in words, whether it is in force or not."""
        named = [kind.name for kind in OPTIONS if self.templates.source_of(_path(kind.name))]
        return {name: getattr(self._module(name), "title", name) for name in named}

    def left_out(self, document: str, ours: "Fragments") -> Iterator[tuple[str, list[str]]]:
        """Each rule in force that lacks a statement which our own templates print, with its macros."""
        unprinted, stating = sorted(ours.printed - self.printed), (_STATES_THE_RULE, f"{document}_")
        for option in self.in_force:
            if option.always and _path(option.name) not in self.templates.overrides:
                continue  # any protocol in its authors' own words states these
            name = option.name
            missing = [m for rule, m in unprinted if rule == name and m.startswith(stating)]
            has_fragment = self.templates.source_of(_path(name))
            if name not in self.settings_read and (missing or not has_fragment):
                yield name, missing
