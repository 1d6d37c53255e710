"""Replace a user's spec with an edited text: wholly, or not at all."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from reportgen import limits
from reportgen.builds.folder import holding, is_locked
from reportgen.inputs.files import Source, read_file


def as_saved(source: Source, text: str) -> bytes:
    """The edited text in UTF-8, with the line ends that the spec had."""
    return text.replace("\n", "\r\n" if b"\r\n" in source.content else "\n").encode()


def replace_spec(source: Source, content: bytes) -> None:
    """Refused if the file is no longer as `source` read it."""
    path = Path(source.name).resolve()  # a link goes on pointing to the spec
    if is_locked(path.parent):
        raise source.fail(
            "lies in a build that is locked, and so never changes; use the trial's own spec"
        )
    if len(content) > limits.SPEC_BYTES:
        raise source.fail(f"would pass the limit of {limits.SPEC_BYTES / 1e6:g} MB; shorten it")
    with holding(path.parent):
        if read_file(path, limits.SPEC_BYTES).content != source.content:
            raise source.fail(
                "has been changed by another command or program meanwhile, so this one changed "
                "nothing; look at the spec, and then run the command again"
            )
        mode = path.stat().st_mode
        if not mode & 0o222 or not os.access(path, os.W_OK):
            raise source.fail("is read-only; allow writing to it, and run the command again")
        # One rename, so that even a power cut leaves the old spec or the new.
        staged = path.with_name(f".reportgen-{secrets.token_hex(4)}")
        try:
            with staged.open("wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            staged.chmod(mode)
            staged.replace(path)
        finally:
            with suppress(OSError):
                staged.unlink()
