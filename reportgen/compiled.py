"""Keep compiled templates between runs, since compiling takes longer than a dosing decision."""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType
from typing import ClassVar

import jinja2
from jinja2.bccache import Bucket

from reportgen import resources

_MOST_IN_MEMORY = 500
_OURS = (str(resources.TEMPLATES), str(Path(__file__).with_name("app") / "parts"))


class _Cache(jinja2.FileSystemBytecodeCache):
    """In memory and, for our own templates, in a folder that only this user can write."""

    in_memory: ClassVar[dict[tuple[str, str], CodeType | None]] = {}

    def get_cache_key(self, name: str, filename: str | None = None) -> str:
        is_ours = (filename or "").startswith(_OURS)
        return ("" if is_ours else "user-") + super().get_cache_key(name, filename)

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self.in_memory.get((bucket.key, bucket.checksum))
        if bucket.code is None:
            with suppress(OSError, EOFError):  # it is only an economy
                super().load_bytecode(bucket)
                self._remember(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._remember(bucket)
        if not bucket.key.startswith("user-"):  # no copy of a user's text is left behind
            with suppress(OSError):
                super().dump_bytecode(bucket)

    def _remember(self, bucket: Bucket) -> None:
        if len(self.in_memory) > _MOST_IN_MEMORY:
            self.in_memory.clear()
        self.in_memory[bucket.key, bucket.checksum] = bucket.code


@cache
def compiled_templates(*setup: Path) -> jinja2.BytecodeCache | None:
    """What a template compiles to also depends on Jinja2, and on the files that set it up."""
    compiler = b"".join([*map(Path.read_bytes, setup), jinja2.__version__.encode()])
    try:
        return _Cache(pattern=f"reportgen-{hashlib.sha256(compiler).hexdigest()[:16]}-%s.cache")
    except (OSError, RuntimeError):
        return None
