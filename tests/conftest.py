import os
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data and tools beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the reference data is not at ../shared/data")
    return folder


@pytest.fixture
def cli():
    """Run a railflow command; the result has exit_code, stdout and stderr."""
    from railflow.cli.main import main

    def run(*arguments):
        return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)

    return run


@pytest.fixture(scope="module")
def browser():
    """Chromium, with none of its own traffic."""
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    program = os.environ.get("CHROMIUM") or next(filter(None, found), None)
    if not program:
        pytest.skip("no Chromium on the PATH or in $CHROMIUM")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=quiet)
