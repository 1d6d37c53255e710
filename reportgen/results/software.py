"""The versions of the software that computed and wrote a build."""

import platform
from importlib import metadata

from reportgen.version import __version__

DISTRIBUTION = "boin-reportgen"
STATISTICAL = ("numpy", "scipy", "statsmodels", "pymc")
_OTHERS = (
    "arviz",
    "pytensor",
    "joblib",
    "pandas",
    "pydantic",
    "ruamel.yaml",
    "openpyxl",
    "pyreadstat",
    "jinja2",
    "markdown-it-py",
    "matplotlib",
    "python-docx",
    "latex2mathml",
    "tex2typst",
    "typst",
    "pikepdf",
)


def versions() -> dict[str, str]:
    """Each program's version, by name."""
    found = {"reportgen": __version__, "Python": platform.python_version()}
    for name in (*STATISTICAL, *_OTHERS):
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            found[name] = "not installed"
    return found
