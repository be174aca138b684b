"""A library of bank workflows to start from. All figures are made up, and amounts are in CHF.

Each workflow is a YAML file in this folder, named after its `id`. Copy one, and put in your own steps and figures.
"""

from pathlib import Path

__all__ = ["names", "path"]

_FOLDER = Path(__file__).parent


def names() -> list[str]:
    """The names of the workflows, sorted."""
    return sorted(file.stem for file in _FOLDER.glob("*.yaml"))


def path(name: str) -> Path:
    """The file of the workflow `name`. An unknown name raises a KeyError that lists the known ones."""
    known = names()
    if name not in known:
        raise KeyError(f'"{name}" is no workflow of the library. Choose from: {", ".join(known)}.')
    return _FOLDER / f"{name}.yaml"
