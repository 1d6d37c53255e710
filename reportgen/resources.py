"""Where the bundled templates and specs are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

TEMPLATES = _ROOT / "templates"
SPECS = _ROOT / "specs"
TEMPLATE_SUFFIXES = (".j2", ".yaml")


def bundled_templates() -> dict[str, Path]:
    """By path within the templates folder."""
    paths = sorted(path for path in TEMPLATES.rglob("*") if path.suffix in TEMPLATE_SUFFIXES)
    return {path.relative_to(TEMPLATES).as_posix(): path for path in paths}
