"""GraphML. NetworkX's reader loses key defaults, nested graphs and edges that share an id."""

import io
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from railflow.errors import InputError
from railflow.formats.decoding import InputFile
from railflow.formats.graph_sheets import Edge, Record, graph_sheets
from railflow.formats.guards import refuse_entities
from railflow.formats.sheet import Sheet

_NUMBERS = {"int": int, "integer": int, "long": int, "float": float, "double": float}


def read(file: InputFile) -> list[Sheet]:
    """The sheets of links and of stations of the file's first graph."""
    root = _root(file)
    graphs = root.findall("{*}graph")
    if not graphs:
        first = root.tag.rpartition("}")[2]
        raise InputError(
            f"{file.path} is not valid GraphML (it starts with <{first}>, and has no graph). "
            "Export it as GraphML, or as a table with from, to and length."
        )
    if len(graphs) > 1:
        file.findings.warn(f"{file.path} holds {len(graphs)} graphs, and only the first is read")
    if graphs[0].find(".//{*}hyperedge") is not None:
        raise InputError(f"{file.path} has a hyperedge. Give each link an edge of two stations.")
    keys = _Keys(root, file)
    nodes: list[tuple[str, Record]] = []
    edges: list[Edge] = []
    groups = set()
    for graph in [graphs[0], *graphs[0].iterfind(".//{*}graph")]:
        for node in graph.iterfind("{*}node"):
            nodes.append((node.get("id", ""), keys.data(node, "node")))
            if node.find("{*}graph") is not None:
                groups.add(node.get("id"))
        default = str(graph.get("edgedefault") == "directed")
        for edge in graph.iterfind("{*}edge"):
            ends = edge.get("source", ""), edge.get("target", "")
            directed = edge.get("directed", default).lower() in ("true", "1")
            edges.append(Edge(*ends, edge.get("id"), keys.data(edge, "edge"), directed))
    linked = dict.fromkeys(end for edge in edges for end in (edge.start, edge.end) if end)
    # A node that only groups others is no station. One that only an edge names is.
    nodes = [(node, data) for node, data in nodes if node in linked or node not in groups]
    declared = {node for node, _ in nodes}
    nodes += [(node, {}) for node in linked if node not in declared]
    return graph_sheets(str(file.path), nodes, edges, keys.data(graphs[0], "graph"))


def _root(file: InputFile) -> Element:
    # The parser knows only a few encodings, so that others are given to it as UTF-8.
    for recoded in (False, True):
        data = file.text().lstrip().encode(errors="replace") if recoded else file.data
        encoding = "utf-8" if recoded else None
        refuse_entities(io.BytesIO(data), file.path, encoding)
        try:
            return ElementTree.fromstring(data, ElementTree.XMLParser(encoding=encoding))
        except (ElementTree.ParseError, ValueError, LookupError) as error:
            reason = str(error)[:100]
    raise InputError(f"{file.path} is not valid GraphML ({reason}). Export it again.")


class _Keys:
    """The declared attributes, with their types and defaults."""

    def __init__(self, root: Element, file: InputFile) -> None:
        self.file = file
        self.keys = {key.get("id"): key for key in root.iterfind("{*}key")}
        self.defaults: dict[str, Record] = {"graph": {}, "node": {}, "edge": {}}
        for key in self.keys.values():
            default = key.findtext("{*}default")
            if default is None:
                continue
            owner = key.get("for", "all")
            for of in self.defaults:
                # A capacity "for all" is that of the links, not of every yard as well.
                if owner == of or (owner == "all" and (of == "edge" or _name(key) != "capacity")):
                    self.defaults[of][_name(key)] = _typed(key, default)

    def data(self, element: Element, of: str) -> Record:
        record = dict(self.defaults[of])
        for data in element.iterfind("{*}data"):
            if (key := self.keys.get(data.get("key"))) is None:
                raise InputError(
                    f"{self.file.path} is not valid GraphML (the key {data.get('key')!r} is not "
                    "declared). Export it again."
                )
            if len(data):
                record = _drawing(data) | record
            elif not key.get("yfiles.type"):
                record[_name(key)] = _typed(key, data.text or "")
        return record


def _name(key: Element) -> str:
    return key.attrib.get("attr.name", "") or key.attrib.get("id", "")


def _typed(key: Element, text: str) -> Any:
    """What is no number stays text, for the table's checks to report."""
    try:
        return _NUMBERS[key.get("attr.type", "")](text)
    except (KeyError, ValueError):
        return text.lower() if key.get("attr.type") == "boolean" else text


def _drawing(data: Element) -> Record:
    """The position and the label that yEd gives a node."""
    box = data.find(".//{*}Geometry")
    label = data.findtext(".//{*}NodeLabel")
    record: Record = {} if box is None else {axis: box.get(axis) for axis in "xy"}
    return record | ({"label": label} if label else {})
