"""The size of a plan's page, and the time until Chromium has drawn it.

python benchmarks/page_drawing.py NETWORK SCENARIO.toml [--time-limit 30]
"""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import railflow

DRAWN = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("network")
    parser.add_argument("scenario")
    parser.add_argument("--time-limit", type=float, default=30)
    arguments = parser.parse_args()
    network = railflow.load(arguments.network)
    scenario = railflow.load_scenario(arguments.scenario)
    plan = railflow.divert(network, scenario, time_limit=arguments.time_limit)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        path = Path(folder, "plan.html")
        seconds = []
        railflow.write_report(plan, path)
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(5):
            page = browser.new_page()
            start = time.perf_counter()
            page.goto(path.as_uri())
            page.evaluate(DRAWN)
            seconds.append(time.perf_counter() - start)
            page.close()
        size = path.stat().st_size / 1e6
    print(f"{len(plan.moves):,} moves, {size:.1f} MB, drawn in {statistics.median(seconds):.1f} s")


if __name__ == "__main__":
    main()
