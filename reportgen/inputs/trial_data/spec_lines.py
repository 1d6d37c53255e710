"""The lines that a user can add to the spec to settle a doubt about a data file."""

import json
import re


def _yaml(text: str) -> str:
    is_plain = re.fullmatch(r"\w([\w .-]*\w)?", text) and text.lower() != "null"
    return text if is_plain else json.dumps(text, ensure_ascii=False)


def columns(role: str, header: str) -> str:
    return f"columns: {{{role}: {_yaml(header)}}}"


def where(header: str, value: str) -> str:
    return f"where: {{{_yaml(header)}: {_yaml(value)}}}"


def ignore(header: str) -> str:
    return f"ignore: [{_yaml(header)}]"


def blank_is_no(header: str) -> str:
    return f"blank_is_no: [{_yaml(header)}]"


def add(*settings: str) -> str:
    lines = "".join(f"\n  data: {{{setting}}}" for setting in settings)
    return f"add {'this' if len(settings) == 1 else 'one of these'} to the spec:{lines}"
