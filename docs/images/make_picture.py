"""Makes the README's picture: the demo report's summary, above its charts of what drives the risk."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import graphrisk as gr

HERE = Path(__file__).parent
_ONLY_THE_HIGHLIGHTS = """
body { padding: 1.2rem 1.5rem .4rem; }
nav, section:not(#drivers), #drivers > :not(.pair), body > p:last-child { display: none; }
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report = gr.write_report(gr.run(HERE.parents[1] / "examples" / "production_unit"), folder)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(report.as_uri())
        page.add_style_tag(content=_ONLY_THE_HIGHLIGHTS)
        page.locator("body").screenshot(path=HERE / "report.png")


if __name__ == "__main__":
    main()
