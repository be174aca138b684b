"""The files with which a user starts: the demo, and a commented study of their own."""

import os
from collections.abc import Iterable
from pathlib import Path

import process_models
from graphrisk.errors import refusal, suggest
from graphrisk.files import write_new_files
from graphrisk.study.json_schema import KINDS, json_schema
from graphrisk.study.load import STUDY_FILE

_STARTER = Path(__file__).parent / "starter"
_FIRST_WORKFLOWS = ("outgoing_payments", "returned_mail")
_DEMO_FILES = (STUDY_FILE, "assessments.csv", "losses.csv")


def _workflows(folder: Path, names: Iterable[str]) -> dict[Path, bytes]:
    return {folder / "workflows" / f"{name}.yaml": process_models.path(name).read_bytes() for name in names}


def write_demo(folder: Path) -> None:
    """Write the production unit of the examples, with its own copy of the workflows."""
    root = Path(__file__).parents[2]
    source = root / "graphrisk_demo"  # Where the wheel puts the example.
    source = source if source.is_dir() else root / "examples" / "production_unit"
    files = {folder / name: (source / name).read_bytes() for name in _DEMO_FILES}
    files[folder / STUDY_FILE] = files[folder / STUDY_FILE].replace(b"../../process_models", b"workflows")
    write_new_files(files | _workflows(folder, process_models.names()))


def init_study(folder: str | os.PathLike[str], workflows: str | Iterable[str] | None = None) -> list[Path]:
    """Write a study that runs as it is, with the library workflows of these names and schemas for editors."""
    folder, known = Path(folder), process_models.names()
    named = [workflows] if isinstance(workflows, str) else list(workflows or _FIRST_WORKFLOWS)
    chosen = known if "all" in named else named
    if unknown := [name for name in chosen if name not in known]:
        raise refusal(f'the library has no workflow "{unknown[0]}".', suggest(unknown[0], known))
    files = {folder / file.name: file.read_bytes() for file in sorted(_STARTER.iterdir())} | _workflows(folder, chosen)
    for path, content in files.items():
        if path.suffix == ".yaml":
            schema = "schemas/study.json" if path.name == STUDY_FILE else "../schemas/workflow.json"
            files[path] = f"# yaml-language-server: $schema={schema}\n".encode() + content
    files |= {folder / "schemas" / f"{kind}.json": json_schema(kind).encode() for kind in KINDS}
    write_new_files(files)
    return list(files)
