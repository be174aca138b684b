"""The peers' own environment. They are never dependencies of graphrisk."""

import json
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
PACKAGES = ("aggregate==2.1.0", "gemact==1.3.0", "lossmodels==0.8.2")


@dataclass(frozen=True)
class Peers:
    python: Path

    @classmethod
    def installed(cls, folder: Path, python: str | None = None) -> "Peers":
        """Makes the environment in `folder`, with `python`, unless it is there."""
        own = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
        if not own.exists():
            subprocess.run([python or _recent_python(), "-m", "venv", folder], check=True)
        subprocess.run([own, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *PACKAGES], check=True)
        return cls(own)

    def ask(self, race: str, **job: Any) -> dict[str, Any]:
        command, question = [str(self.python), "-m", "benchmarks.peers"], json.dumps({"race": race, **job})
        done = subprocess.run(command, input=question, stdout=subprocess.PIPE, text=True, cwd=ROOT, check=True)
        return json.loads(done.stdout)


def _recent_python() -> str:
    if sys.version_info >= (3, 12):
        return sys.executable
    for minor in range(12, 20):
        if found := shutil.which(f"python3.{minor}"):
            return found
    sys.exit("The peer `aggregate` needs Python 3.12 or later. Name one with --python.")
