"""The bytes of a file to import, unpacked bit by bit if it is gzipped."""

import gzip
import io
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from graphrisk import limits
from graphrisk.errors import Place, refusal
from graphrisk.files import read_bytes


@dataclass(frozen=True)
class Source:
    """A file as it is stored. `encoding` is the user's word on how to read it."""

    path: Path
    stored: bytes
    encoding: str | None = None

    @classmethod
    def read(cls, path: Path, encoding: str | None = None) -> "Source":
        return cls(path, read_bytes(path, limits.TABLE_BYTES), encoding)

    @property
    def title(self) -> str:
        """The file's name without its endings."""
        return Path(self.path.stem).stem if self.path.suffix.lower() == ".gz" else self.path.stem

    def place(self, line: int | None = None) -> Place:
        return Place(str(self.path), line)

    def chunks(self, limit: int) -> Iterator[bytes]:
        """The content, which is refused once it passes `limit` bytes."""
        stored = io.BytesIO(self.stored)
        with gzip.GzipFile(fileobj=stored) if self.stored.startswith(b"\x1f\x8b") else stored as stream:
            try:
                while chunk := stream.read(limits.MEGABYTE):
                    if stream.tell() > limit:
                        message = f"holds more than the limit of {limit // limits.MEGABYTE:,} MB."
                        raise refusal(message, "Split it, or leave out parts.", self.place())
                    yield chunk
            except (OSError, EOFError, zlib.error) as error:
                raise refusal(f"cannot be unpacked: {error}.", "Fetch or pack it again.", self.place()) from None
