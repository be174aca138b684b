"""YAML for people to read and edit."""

import io
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq


def _styled(value: Any, depth: int) -> Any:
    """Below the top two levels, a part without parts of its own stands on one line."""
    if isinstance(value, Mapping):
        styled: Any = CommentedMap((key, _styled(item, depth + 1)) for key, item in value.items())
    elif isinstance(value, list | tuple):
        styled = CommentedSeq(_styled(item, depth + 1) for item in value)
    else:
        return value
    parts = styled.values() if isinstance(value, Mapping) else styled
    if depth > 1 and not any(isinstance(part, CommentedMap | CommentedSeq) for part in parts):
        styled.fa.set_flow_style()
    return styled


def yaml_text(data: Mapping[str, Any], comments: Iterable[str] = (), notes: Mapping[str, str] | None = None) -> str:
    """`comments` open the file, and `notes` stand above the top-level keys that they explain."""

    def remark(text: str) -> str:
        plain = "".join(character if character.isprintable() else " " for character in text)
        return textwrap.fill(plain, 118, initial_indent="# ", subsequent_indent="#   ") + "\n"

    writer, text = YAML(), io.StringIO()
    writer.width = 4096
    writer.indent(mapping=2, sequence=4, offset=2)
    text.writelines(map(remark, comments))
    for key, value in data.items():
        if notes and key in notes:
            text.write("\n" + remark(notes[key]))
        writer.dump(_styled({key: value}, 0), text)
    return text.getvalue()
