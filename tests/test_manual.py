"""The manual's commands and examples run, and print what it shows."""

import re
import shlex
import tomllib
from pathlib import Path

import make_reference
import pytest

ROOT = Path(__file__).resolve().parent.parent


def blocks(page):
    """Each block's language and text, and the file that the line before it names, if any."""
    pattern = r"(?:`([\w./-]+)`:\n\n)?^```(\w+)\n(.*?)^```"
    return re.findall(pattern, (ROOT / page).read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize(
    "page", ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
)
def test_the_page_runs(cli, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = ""
    variables = {}
    for file, language, text in blocks(page):
        if language in ("csv", "toml") and file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(text, "utf-8")
        elif language == "sh":
            for line in text.splitlines():
                result = cli(*shlex.split(line)[1:])
                if extra := re.search(r"needs railflow's `(\w+)` extra", result.stderr):
                    pytest.skip(f"needs the {extra[1]} extra")
                assert result.exit_code == 0, result.stderr
                printed = result.stdout
        elif language == "text":
            for paragraph in text.split("\n\n"):
                assert " ".join(paragraph.split()) in " ".join(printed.split())
        elif language == "python":
            exec(text, variables)


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name}: {target}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
                slugs = [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
                assert anchor in slugs, f"{page.name}: {target}#{anchor}"


def test_the_references_are_those_of_todays_code():
    for path, text in make_reference.pages().items():
        assert path.read_text("utf-8") == text, "run tools/make_reference.py"


def test_every_command_of_the_reference_has_an_example():
    entries = (ROOT / "docs/reference/commands.md").read_text("utf-8").split("\n## railflow ")[1:]
    assert len(entries) > 15
    for entry in entries:
        assert f"```console\nrailflow {entry.splitlines()[0]}" in entry


def test_the_architecture_page_has_the_checked_layers_and_names_real_files():
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    checked = project["tool"]["importlinter"]["contracts"][0]["layers"]
    first_section = text.split("\n## ")[1]
    layers = re.findall(r"^\| (`.*?) \|", first_section, re.M)
    assert [each.replace("`", "").replace(",", " |") for each in layers] == checked
    for file in re.findall(r"`([\w/]+\.py)`", text):
        # Within a section, a file is named from the folder that the section is about.
        assert (ROOT / file).is_file() or any((ROOT / "railflow").rglob(file)), file
