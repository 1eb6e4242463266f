"""How quickly the HTML report answers: `scripts/run python benchmarks/report.py`."""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright
from scenarios import uniform

from ras_planner import plan
from ras_planner.report.page import render_page
from ras_planner.report.separations import measure

sys.path.insert(0, str(Path(__file__).parent.parent / "test"))
from support.browser import NEXT_FRAME, launch_chromium

ACTIONS = {
    "pan": "pan(i % 2 ? 9 : -9, 0)",
    "zoom": "zoom(i < 15 ? 1.25 : 0.8)",
    "slider": "setTime(makespan * i / 30)",
}
# One action a frame, as in a drag. Reading a pixel back makes the browser finish its drawing.
FRAME_TIMES = """async () => {
  const times = [];
  for (let i = 0, last = performance.now(); i < 30; i++) {
    ACTION;
    await new Promise(requestAnimationFrame);
    const probe = new OffscreenCanvas(1, 1).getContext("2d");
    for (const id of ["map", "traffic"]) probe.drawImage(byId(id), 0, 0);
    probe.getImageData(0, 0, 1, 1);
    times.push(-last + (last = performance.now()));
  }
  return times;
}"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--targets", type=int, default=5000)
    scenario = uniform(0, 20, parser.parse_args().targets, 60_000, 100, spaced=False)
    result = plan(scenario, "mva")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "report.html")
        path.write_text(render_page(scenario, result, measure(scenario, result)), encoding="utf-8")
        browser = launch_chromium(playwright) or sys.exit("Chromium is not installed")
        page = browser.new_page(viewport={"width": 1400, "height": 850})
        began = time.perf_counter()
        page.goto(path.as_uri())
        page.evaluate(NEXT_FRAME)
        print(f"{path.stat().st_size / 1e6:.1f} MB, shown in {time.perf_counter() - began:.2f} s\n")
        print("| Action | Median frame, ms | Slowest, ms |\n|---|---:|---:|")
        for name, action in ACTIONS.items():
            times = page.evaluate(FRAME_TIMES.replace("ACTION", action))
            print(f"| {name} | {statistics.median(times):.0f} | {max(times):.0f} |")


if __name__ == "__main__":
    main()
