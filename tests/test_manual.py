"""The manual's commands run, and print what it says that they print."""

import json
import re
import shlex
import shutil

import pytest
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML

import reportgen
from benchmarks import paper_study
from reportgen import limits
from reportgen.cli.main import app
from reportgen.inputs.specs.reference import reference_files
from tests.support.specs import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
BLOCK = re.compile(
    r"(?:(?:Save this as|Change) `(\S+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL
)


def text_of(path):
    return path.read_text(encoding="utf-8")


def apply_changes(path, diff):
    for change in diff.split("\n\n"):
        old, new = ("".join(re.findall(rf"^\{sign}(.*\n)", f"{change}\n", re.M)) for sign in "-+")
        assert old in text_of(path)
        path.write_text(text_of(path).replace(old, new), encoding="utf-8")


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.stem, marks=[pytest.mark.slow] * (page.stem == "tutorial"))
        for page in PAGES
        if re.search("```(console|python)", text_of(page))
    ],
)
def test_the_commands_of_a_page(page, cli, tmp_path):
    shutil.copytree(ROOT / "specs", tmp_path / "specs")
    for file, language, body in BLOCK.findall(text_of(page)):
        if language == "diff":
            apply_changes(tmp_path / file, body)
        elif file:
            (tmp_path / file).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, {})
        elif language == "console":
            for command, *shown in map(
                str.splitlines, re.split(r"^\$ ", body, flags=re.MULTILINE)[1:]
            ):
                if command.startswith("cp "):
                    shutil.copy(*command.split()[1:])
                    continue
                result = cli(*shlex.split(command)[1:])
                assert result.code == 0, result.err
                assert set(shown) <= set(result.out.splitlines()), command
    if page.stem == "meetings":
        assert text_of(tmp_path / "trial.yaml") == text_of(ROOT / "specs/whole-trial/final.yaml")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "x", text_of(page))
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
        assert (page.parent / target).exists(), target


def test_the_spec_reference_is_current():
    for name, text in reference_files(DOCS).items():
        assert text_of(DOCS / name) == text, "run: python -m reportgen.inputs.specs.reference docs"


def test_the_json_schema_accepts_our_specs_and_no_unknown_key():
    validator = Draft202012Validator(reportgen.schema())
    for path in (ROOT / "specs").rglob("*.yaml"):
        spec = json.loads(json.dumps(YAML(typ="safe").load(path), default=str))
        assert [error.message for error in validator.iter_errors(spec)] == [], path
        assert not validator.is_valid(spec | {"design": spec["design"] | {"cohortsize": 3}})


def test_every_command_and_limit_is_documented():
    assert all(
        f"`{command.name or command.callback.__name__}" in text_of(DOCS / "commands.md")
        for command in app.registered_commands
    )
    page = text_of(DOCS / "limits.md")
    for name in filter(str.isupper, vars(limits)):
        value = getattr(limits, name)
        assert (f"{value // 10**6} MB" if name.endswith("BYTES") else f" {value:,}") in page, name


def test_the_papers_page_has_todays_numbers(capsys, monkeypatch, cli):
    monkeypatch.setattr(paper_study, "run_command", lambda *arguments: (0, 0, cli(*arguments).out))
    paper_study.print_summary(paper_study.fixed_case("fixed-boin-et"))
    assert re.sub("<!--.*\n", "", capsys.readouterr().out) in text_of(DOCS / "paper.md")
