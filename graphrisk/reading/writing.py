"""YAML for people to read and edit."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real
from typing import Any

_PLAIN = re.compile(r"[^\W\d](?:[\w ./()'&+-]*[\w.)])?")
# Older YAML readers take these for flags or for nothing.
_RESERVED = frozenset({"true", "false", "yes", "no", "on", "off", "y", "n", "null"})


def _escaped(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    if character.isprintable():
        return character
    return f"\\u{ord(character):04x}" if ord(character) < 0x10000 else f"\\U{ord(character):08x}"


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_inline(key)}: {_inline(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return re.sub(r"^(-?\d+)e", r"\1.0e", repr(float(value)))  # Older readers take 1e-05 for text.
    text = str(value)
    return text if _PLAIN.fullmatch(text) and text.lower() not in _RESERVED else f'"{"".join(map(_escaped, text))}"'


def _fits_one_line(value: Any, depth: int) -> bool:
    """Below the top two levels, a part without parts of its own stands on one line."""
    if not isinstance(value, Mapping | list | tuple) or not value:
        return True
    parts = value.values() if isinstance(value, Mapping) else value
    return depth > 1 and not any(isinstance(part, Mapping | list | tuple) for part in parts)


def _block(value: Any, depth: int) -> Iterator[str]:
    keyed = isinstance(value, Mapping)
    for key, item in value.items() if keyed else enumerate(value):
        lead = f"{_inline(key)}:" if keyed else "-"
        if _fits_one_line(item, depth + 1):
            yield f"{lead} {_inline(item)}"
        else:
            lines = _block(item, depth + 1)
            yield lead if keyed else f"- {next(lines)}"
            yield from (f"  {line}" for line in lines)


def _remark(text: str) -> str:
    plain = "".join(character if character.isprintable() else " " for character in text)
    return textwrap.fill(plain, 118, initial_indent="# ", subsequent_indent="#   ")


def yaml_text(data: Mapping[str, Any], comments: Iterable[str] = (), notes: Mapping[str, str] | None = None) -> str:
    """`comments` open the file, and `notes` stand above the top-level keys that they explain."""
    lines = list(map(_remark, comments))
    for key, value in data.items():
        if notes and key in notes:
            lines += ["", _remark(notes[key])]
        lines += _block({key: value}, 0)
    return "\n".join(lines) + "\n"
