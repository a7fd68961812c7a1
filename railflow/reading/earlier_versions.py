"""A network that is already loaded, as an earlier release would have read it."""

from dataclasses import asdict, replace

from railflow.model.network import Network
from railflow.model.settings import Settings
from railflow.model.turns import no_turns
from railflow.reading.network_toml import SINCE_VERSION
from railflow.reading.schema import KINDS

_KINDS = {kind.name: kind for kind in KINDS}
_LIMITS_SINCE = 2  # the pairs `max_NAME` and `NAME`, which the schema does not list


def as_read_by(network: Network, version: int) -> Network:
    """Set aside what later versions of the format brought, unless the input states its version."""
    if network.states_version or network.format_version <= version:
        return network
    applied = frozenset(name for name in network.applied if _since(name) <= version)
    defaults = asdict(Settings())
    later = {name: defaults[name] for name, since in SINCE_VERSION.items() if since > version}
    return replace(
        network,
        settings=replace(network.settings, **later),
        applied=applied,
        turn_table=no_turns() if "turns" in later else network.turn_table,
        format_version=version,
    )


def _since(column: str) -> int:
    """The version that brought an optional column such as "links.toll"."""
    table, name = column.split(".", 1)
    return _KINDS[table][name].version if name in _KINDS[table] else _LIMITS_SINCE
