"""Node-link JSON, as NetworkX and D3 write it."""

from railflow.errors import InputError
from railflow.formats.decoding import InputFile
from railflow.formats.graph_sheets import Edge, graph_sheets
from railflow.formats.sheet import Sheet


def read(file: InputFile) -> list[Sheet]:
    """The sheets of links and of stations."""
    content = file.json()
    place = str(file.path)
    try:
        edges = content["edges" if "edges" in content else "links"]
        directed = content.get("directed") is True
        nodes = [(node.pop("id"), node) for node in content["nodes"]]
        edges = [
            Edge(e.pop("source"), e.pop("target"), e.pop("key", None), e, directed) for e in edges
        ]
        facts = dict(content.get("graph") or {})
    except (KeyError, TypeError, AttributeError, ValueError):
        raise InputError(
            f"{place} is not node-link JSON. It needs 'nodes', each with an 'id', and 'edges' or "
            "'links', each with a 'source' and a 'target', as networkx.node_link_data gives. "
            "If it is a map, export it as GeoJSON."
        ) from None
    return graph_sheets(place, nodes, edges, facts)
