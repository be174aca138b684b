"""Bytes to text, in the encodings that editors and spreadsheets save."""

import codecs
import re

from graphrisk.errors import InputError, Place, refusal

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE_BYTES = 4096
ASSUMED_ENCODING = "cp1252"

_NAME_THE_ENCODING = (
    "Save the file as UTF-8. For a table you can instead name its encoding with --encoding "
    "(`encoding` in a study), such as cp1250, cp1251 or cp1252."
)
# Western words have few accented letters in a row, no signs between letters and no capital accent after a small
# letter. Cyrillic, Greek, Polish, Asian, Mac and DOS text that is read as Windows-1252 has.
_NOT_WESTERN = re.compile(
    "[À-ÖØ-öø-ÿ]{4}|[^\x00-\x7f\xa0]{6}|[¡-¿]{3}|(ƒ.){2}|[a-z][¹³¾¼¿¡£¥¯ª‚„†‡ˆ‰‹›˜™ƒ]+[a-z]|[a-z][ŠŽŸ][a-z]"
)


def decode(content: bytes, place: Place, encoding: str | None = None) -> str:
    """The text of a file, without a byte-order mark."""
    return decode_and_name(content, place, encoding)[0]


def decode_and_name(content: bytes, place: Place, encoding: str | None = None) -> tuple[str, str]:
    """The text of a file and the encoding that gave it.

    A byte-order mark outranks `encoding`. With neither, the text is UTF-16 if its zero bytes say so, else UTF-8 if
    it is valid as that, else `ASSUMED_ENCODING` if the result reads like a Western European language.
    """
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    declared = marked or encoding or _unmarked_utf16(content)
    used = declared or "utf-8"
    try:
        text = content.decode(used)
    except UnicodeDecodeError as error:
        if declared:
            raise _undecodable(error, used, place) from None
        text, used = _western(error, place), ASSUMED_ENCODING
    except (LookupError, ValueError):
        raise refusal(f'"{encoding}" is no known text encoding.', _NAME_THE_ENCODING, place) from None
    if "\0" in text:
        raise refusal("is not a text file: it holds zero bytes.", "Save it again as UTF-8 text.", place)
    return text.lstrip("\ufeff"), used


def _unmarked_utf16(content: bytes) -> str | None:
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(len(sample) // 20, 4 * min(even, odd)):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _western(utf8_error: UnicodeDecodeError, place: Place) -> str:
    content = utf8_error.object
    if b"\0" in content:
        return "\0"
    # Accents that are valid UTF-8 do not arise by chance: such a file is damaged or joined from two encodings.
    if re.search(rb"\xc3[\x80-\xbf]|\xe2\x82\xac", content):
        raise _undecodable(utf8_error, "utf-8", place)
    try:
        text = content.decode(ASSUMED_ENCODING)
    except UnicodeDecodeError as error:
        raise _undecodable(error, "UTF-8 or Windows-1252", place) from None
    if odd := _NOT_WESTERN.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        message = f'is not UTF-8, and in the Windows-1252 encoding it would read "{odd.group()}".'
        raise refusal(message, _NAME_THE_ENCODING, Place(place.file, line))
    return text


def _undecodable(error: UnicodeDecodeError, encoding: str, place: Place) -> InputError:
    line = error.object[: error.start].count(b"\n") + 1
    message = f"the byte 0x{error.object[error.start : error.start + 1].hex()} is not valid in the {encoding} encoding."
    return refusal(message, _NAME_THE_ENCODING, Place(place.file, line))
