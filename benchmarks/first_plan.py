"""The time on the page of `railflow serve` from a click to the first plan drawn.

python benchmarks/first_plan.py NETWORK... [--links 4]

The busiest link, and others at even steps down the busiest third, are each closed and then cut by
half. Each click cancels the solve before it, as a planner's would.
"""

import argparse
import shutil
import signal
import statistics
import subprocess
import sys
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

import railflow

PICK = """async (link) => {
  const { map, pickOnMap } = await import("/static/the_map.js");
  pickOnMap({ line: map.data.ids.indexOf(link) });
}"""
# The second frame after the plan is in the page comes once that plan has been painted.
TIMED_CLICK = """(button) => new Promise((done) => {
  const start = performance.now();
  const painted = () => done((performance.now() - start) / 1000);
  const watcher = new MutationObserver(() => {
    watcher.disconnect();
    requestAnimationFrame(() => requestAnimationFrame(painted));
  });
  watcher.observe(document.body, { attributeFilter: ["data-shown"] });
  button.click();
})"""
SETTLED = "body[data-shown=today]:not(.stale) #tab-content[aria-busy=false]"


def busy_links(network: str, number: int) -> list[str]:
    loads = railflow.assign(railflow.load(network)).loads.groupby("id")["load"].sum()
    busiest_first = loads[loads > 0].sort_values(ascending=False, kind="stable").index
    return busiest_first[np.linspace(0, len(busiest_first) // 3, number).astype(int)].tolist()


def seconds_to_plan(page: Page, link: str, cut: bool) -> float:
    page.wait_for_selector(SETTLED)
    page.evaluate(PICK, link)
    page.wait_for_selector(SETTLED)
    if cut:
        page.get_by_role("button", name="Cut", exact=True).click()
    button = page.get_by_role("button", name="Add" if cut else "Close", exact=True)
    seconds = button.evaluate(TIMED_CLICK)
    assert page.get_attribute("body", "data-shown") == "plan"
    page.get_by_role("button", name="Undo").click()
    return seconds


def measure(page: Page, network: str, number: int) -> list[float]:
    links = busy_links(network, number)
    program = Path(sys.executable).with_name("railflow")
    command = [program, "serve", "--no-browser", "--network", network]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            page.goto(server.stdout.readline().decode().strip())
            return [seconds_to_plan(page, link, cut) for link in links for cut in (False, True)]
        finally:
            server.send_signal(signal.SIGINT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("networks", nargs="+")
    parser.add_argument("--links", type=int, default=4)
    arguments = parser.parse_args()
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(120_000)
        for network in arguments.networks:
            seconds = measure(page, network, arguments.links)
            each = " ".join(f"{one:.2f}" for one in seconds)
            median = statistics.median(seconds)
            print(
                f"{Path(network).name}: median {median:.2f} s, worst {max(seconds):.2f} s ({each})"
            )


if __name__ == "__main__":
    main()
