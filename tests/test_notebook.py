"""The example notebook runs, and each of its results can show itself."""

import ast
import json
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).resolve().parent.parent / "examples/graph_to_plan.ipynb"


def run_cell(source, names):
    """Run a cell as Jupyter does: the value of its last line is shown."""
    *statements, last = ast.parse(source).body
    exec(compile(ast.Module(statements, []), NOTEBOOK.name, "exec"), names)
    shown = eval(compile(ast.Expression(last.value), NOTEBOOK.name, "eval"), names)
    return shown._repr_html_() if hasattr(shown, "_repr_html_") else repr(shown)


def test_the_notebook_goes_from_a_graph_to_a_ranking():
    pytest.importorskip("matplotlib", reason="needs the plot extra").use("Agg")
    names = {}
    for cell in json.loads(NOTEBOOK.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            assert run_cell("".join(cell["source"]), names)
    # Of 14 trains, 8 fit through the valley and 4 by the coast. The timber train may not move.
    assert names["lost"]["today"] == 2 * 1200
    assert names["lost"]["a wider valley line"] < names["lost"]["today"]
    assert names["lost"]["20% more demand"] > names["lost"]["today"]
    assert names["upgrades"].table.served_volume[0] == 2 * 1200
