"""Reading an input within its size limit, and writing output whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from graphrisk.errors import Place, refusal, suggest
from graphrisk.limits import MEGABYTE


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of an input file of at most `limit` bytes."""
    place = Place(str(path))
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            # A pipe reports no size, so the read is bounded too.
            content = b"" if size > limit else stream.read(size or limit + 1)
    except FileNotFoundError:
        raise refusal("there is no such file.", _nearest_file(path), place) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise refusal(f"cannot be read: {reason}.", "Name a file that you may read.", place) from None
    if max(size, len(content)) > limit:
        raise refusal(f"is larger than the limit of {limit // MEGABYTE:,} MB.", "Split it, or leave out parts.", place)
    return content


def _nearest_file(path: Path) -> str:
    try:
        hint = suggest(path.name, [other.name for other in path.parent.iterdir()])
    except (OSError, ValueError):
        hint = ""
    return hint if hint.startswith("Did") else "Check the path. Paths in a study are relative to the study file."


def write_files(contents: Mapping[Path, bytes | str], inputs: Iterable[Path] = ()) -> None:
    """Write every file beside its target, and only then move them all into place.

    A full disk or a kill therefore leaves the earlier files whole. A target that is one of `inputs` is refused.
    """
    protected = list(inputs)
    staged: dict[Path, Path] = {}
    target = Path()
    try:
        for target in contents:
            real = Path(os.path.realpath(target))
            if real.is_dir():
                raise refusal("cannot be written: it is a folder.", "Name a file.", Place(str(target)))
            if real.exists() and any(source.exists() and real.samefile(source) for source in protected):
                raise refusal("is an input and would be overwritten.", "Choose another output.", Place(str(target)))
            if real.is_file():  # A workbook that is open in Excel would otherwise fail with the report already moved.
                real.open("r+b").close()
        for target, content in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
            with staged[target].open("wb") as stream:
                stream.write(_encoded(content))
                stream.flush()
                os.fsync(stream.fileno())
        for target, draft in staged.items():
            draft.replace(target)
    except OSError as error:
        remedy = "Close it if it is open in another program, free some space, or choose another folder."
        raise refusal(f"cannot be written: {error.strerror}.", remedy, Place(str(target))) from None
    finally:
        for draft in staged.values():
            with suppress(OSError):
                draft.unlink()


def _encoded(content: bytes | str) -> bytes:
    """A report may quote a file's name, which need not be valid Unicode."""
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def write_new_files(contents: Mapping[Path, bytes | str]) -> None:
    """Write files that a user will go on to edit. If one exists with other content, none is written."""
    for target, content in contents.items():
        real = Path(os.path.realpath(target))
        if os.path.exists(real) and not _holds(real, _encoded(content)):
            raise refusal(
                "exists already and would be overwritten.", "Choose a new place, or delete it.", Place(str(target))
            )
    write_files(contents)


def _holds(path: Path, content: bytes) -> bool:
    try:
        return path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False
