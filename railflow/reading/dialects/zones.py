"""Demand between zones, as in GMNS and AequilibraE: which node stands for each zone."""

import numpy as np

from railflow.formats.sheet import objects
from railflow.model.routes import Array
from railflow.notation.spelling import fold, key
from railflow.reading.draft import Draft
from railflow.reading.tabular.table import InputTable
from railflow.wording import count, some


def adapt(draft: Draft) -> None:
    """Keep routes from passing centroids, and load the demand of each zone at one node."""
    nodes = draft.tables.get("stations")
    demand = draft.tables.get("shipments")
    # A network that railflow saved says all this in its own columns.
    if nodes is None or (draft.version is not None and nodes.headers.get("id") == "id"):
        return
    centroids = _centroids(nodes)
    if centroids.any() and "through" not in nodes.fields:
        nodes.fields["through"] = objects("false" if each else "" for each in centroids)
        number = count(int(centroids.sum()), "centroid")
        nodes.note("zones", f"routes may start or end at {number}, but not pass")
    title = key(demand.headers.get("origin", "")) if demand else ""
    if demand and ("zone" in title or "taz" in title):
        zones = nodes.consult("zone_id", "zone")
        if zones is None or all(fold(zone) in ("", "nan") for zone in zones):
            draft.findings.note(
                f"{nodes.place} has no zone_id, so each zone is the node of its id",
                code="zones",
                table="stations",
            )
            return
        if centroids.any() or not _numbered_like_nodes(demand, nodes, zones):
            _place(demand, nodes, zones, centroids)


def _numbered_like_nodes(demand: InputTable, nodes: InputTable, zones: Array) -> bool:
    """Many models number each centroid as its zone, though a few lie outside of their zones."""
    zone_of = dict(zip(map(fold, nodes.text("id")), map(fold, zones), strict=True))
    used = _used(demand)
    outside = sorted(zone for zone in used if zone_of.get(zone) != zone)
    if not outside or len(outside) > len(used) / 10 or not used <= zone_of.keys():
        return False
    demand.warn(
        "zones",
        f"nearly every zone holds the node of its own id, so each loads there, "
        f"although the nodes {some(outside)} have another zone_id or none. "
        "To choose, give each zone a node with the node_type centroid.",
    )
    return True


def _used(demand: InputTable) -> set[str]:
    return {fold(text) for end in demand.kind.ends for text in set(demand.text(end))} - {""}


def _centroids(nodes: InputTable) -> Array:
    marked = np.zeros(len(nodes), bool)
    for name, words in (
        ("node_type", ("centroid", "zone centroid")),
        ("is_centroid", ("1", "true")),
    ):
        if (title := nodes.extra(name)) is not None:
            found = np.array([fold(text) in words for text in nodes.extras[title]], bool)
            if found.any():
                nodes.consult(name, "centroid")
            marked |= found
    return marked


def _place(demand: InputTable, nodes: InputTable, zones: Array, centroids: Array) -> None:
    """At the zone's centroid, else its node of the same id, else its first node."""
    members: dict[str, list[tuple[bool, bool, str]]] = {}
    for node, stated, is_centroid in zip(nodes.text("id"), zones, centroids, strict=True):
        zone = fold(stated)
        if zone in ("", "nan"):
            zone = fold(node) if is_centroid else ""
        members.setdefault(zone, []).append((bool(is_centroid), fold(node) == zone, node))
    members.pop("", None)
    best = {zone: max(each, key=lambda member: member[:2]) for zone, each in members.items()}
    used = _used(demand)
    if unclear := sorted(z for z in used if len(members.get(z, [])) > 1 and not any(best[z][:2])):
        demand.warn(
            "zones",
            f"a zone of several nodes and no centroid loads at its first: "
            f"{some([f'zone {zone} at node {best[zone][2]}' for zone in unclear], 3)}. "
            "To choose, give a node the node_type centroid.",
        )
    elif any(len(members.get(zone, [])) > 1 and not best[zone][0] for zone in used):
        demand.note("zones", "a zone of several nodes loads at that of its own id")
    for end in demand.kind.ends:
        cells = demand.text(end)
        node_of = {text: best[fold(text)][2] for text in set(cells) if fold(text) in best}
        unknown = np.array([bool(text) and text not in node_of for text in cells], bool)
        demand.fault(unknown, end, f"is no node's zone_id. Give it a node in {nodes.place}.")
        demand.fields[end] = objects(node_of.get(text, text) for text in cells)
