"""Headless Chromium for the HTML report."""

import shutil
from pathlib import Path

NEXT_FRAME = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def launch_chromium(playwright):
    """Start the system's browser or Playwright's own; return None if there is neither."""
    names = ("chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path)
    found = next(filter(None, map(shutil.which, names)), None)
    return found and playwright.chromium.launch(executable_path=Path(found))
