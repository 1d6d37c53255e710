"""Drive the workbench's page as a user does: by the words that it shows."""

import json
import re

from playwright.sync_api import expect
from ruamel.yaml import YAML

from tests.support.specs import spec_dict

QUICK = {"scenarios": [{"name": "S", "toxicity": [0.1, 0.2, 0.3, 0.5]}]}
_PASTE = """(field, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


class Workbench:
    def __init__(self, page):
        self.page = page

    def settle(self):
        self.page.wait_for_selector('body[data-sync="done"]')
        return self

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def step(self, name):
        rail = self.page.get_by_role("navigation")
        rail.get_by_role("button", name=re.compile(f"^{name}")).click()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).filter(visible=True)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def fill(self, fields):
        for label, value in fields.items():
            self.field(label).fill(value)
            self.settle()

    def choose(self, label, option):
        self.field(label).select_option(label=option)
        self.settle()

    def tick(self, label, on=True):
        self.field(label).set_checked(on)
        self.settle()

    def press(self, name):
        self.button(name).click()
        self.settle()

    def paste(self, label, text):
        self.field(label).focus()
        self.field(label).evaluate(_PASTE, text)
        self.settle()

    def give(self, button, file):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_text(button, exact=True).click()
        chooser.value.set_files(file)

    def open(self, design=None, text=None, **sections):
        text = text or json.dumps(spec_dict(design, **QUICK | sections))
        content = text if isinstance(text, bytes) else text.encode()
        self.give("Open a spec", {"name": "a.yaml", "mimeType": "text/plain", "buffer": content})
        expect(self.notice).to_contain_text("Opened a.yaml")
        self.settle()

    def result(self, name, state="current"):
        found = self.settle().page.locator(f"#{name}")
        expect(found).to_have_attribute("data-state", state)
        return found

    def download(self, control, folder):
        with self.page.expect_download() as download:
            control.click()
        download.value.save_as(folder / download.value.suggested_filename)
        return folder / download.value.suggested_filename

    @property
    def notice(self):
        return self.page.locator("#notice-text")

    @property
    def shown(self):
        """All the text that a user can see in the open tab."""
        return self.page.get_by_role("tabpanel").inner_text()

    @property
    def text(self):
        return self.settle().page.locator("#spec").input_value()

    @property
    def spec(self):
        return YAML(typ="safe").load(self.text)


def rows_of(table):
    rows = "table => [...table.querySelectorAll('tr')].map(r => [...r.cells].map(c => c.textContent.trim()))"
    return table.evaluate(rows)
