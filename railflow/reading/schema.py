"""Every column of a network's tables. Reading, saving and the manual's tables follow from this."""

import math

import numpy as np

from railflow.model.routes import Array
from railflow.reading.tabular.column_checks import amount, choice, flag, flag_or_blank, positive
from railflow.reading.tabular.table import Field, InputTable, TableKind


def _joined(heads: str, tails: str) -> str:
    return " ".join(f"{head}_{tail}" for head in heads.split() for tail in tails.split())


def _places(ends: str, marks: str) -> str:
    """Such as from_yard, station_from and terminal_a; after a "|", from_yard_name."""
    marked = _joined(f"station {_PLACES}", f"{ends} {marks}")
    places = f"{_PLACES} {_POINTS}"
    return f"{_joined(ends, places)} {marked} | {_joined(ends, _joined(places, 'name'))}"


def _degrees(table: InputTable, column: Field) -> Array:
    values = table.figure(column.name)
    limit = 180 if column.name == "lon" else 90
    remedy = "Check that lon and lat are not swapped; other coordinates go in x and y."
    table.fault(np.abs(values) > limit, column.name, f"is beyond ±{limit}. {remedy}")
    return values


_PLACES = "yard terminal depot junction port hub facility location city"
_POINTS = "operational_point operating_point stop"
_IDS = "id code node node_id station_id station_code zone zone_id taz " + _joined(
    _PLACES, "id code"
)
_NAMES = "name node_name station_name"
_STARTS = "from source origin orig start"
_ENDS = "to target destination dest end"
_START = (
    "from origin orig from_node_id 起点 发站 src init_node tail_node a_node node_a station_a node1 "
    "station1 o_zone_id o_node_id 起点站 起站 始发站 起点编号 von origen desde origine "
    "frfranode fnode dms_orig dms_origst "
) + _joined(_STARTS, _IDS)
_END = (
    "to destination dest to_node_id 终点 到站 dst term_node head_node b_node node_b station_b "
    "node2 station2 d_zone_id d_node_id 终点站 止站 到达站 终到站 终点编号 nach destino hasta "
    "tofranode tnode dms_dest dms_destst "
) + _joined(_ENDS, _IDS)
# Beside from_id, from_station is a name; beside origin, source and start are something else.
_START_STATION = _joined(_STARTS, "station")
_END_STATION = _joined(_ENDS, "station")
START_PLACES = _places(_STARTS, "a 1")
END_PLACES = _places(_ENDS, "b 2")
_START_VAGUE = f"{_START_STATION} source start {START_PLACES}"
_END_VAGUE = f"{_END_STATION} target end {END_PLACES}"
_START_NAME = _joined(_STARTS, _NAMES)
_END_NAME = _joined(_ENDS, _NAMES)
_DIRECTIONS = {
    "shared": "shared,both,both ways,two-way,two way,twoway,bidirectional,undirected,single,"
    "single track,双向,单线",
    "separate": "separate,each way,double,double track,双线,复线",
    "oneway": "oneway,one-way,one way,one_way,forward,directed,单向",
}
_MEANINGS = {word: name for name, words in _DIRECTIONS.items() for word in words.split(",")}
_TURNS = {
    **dict.fromkeys(("through", "thru", "straight"), "through"),
    **dict.fromkeys(("reverse", "reversal", "reversing"), "reverse"),
    **dict.fromkeys(("banned", "ban", "forbidden", "prohibited"), "banned"),
}

# fmt: off
LINKS = TableKind(
    "links",
    Field("id", "Default `from-to`; for parallel links `from-to#1` and `from-to#2`",
           "link_id edge_id 编号 arc_id section_id segment_id 区间编号 区段编号 fraarcid", "link",
           verbatim=True, always_saved=True),
    Field("from", "A station", _START, f"{_START_VAGUE} tail u", required=True),
    Field("to", "A station", _END, f"{_END_VAGUE} head v bis", required=True),
    Field("length", "km",
           "distance dist 里程 距离 Länge len link_length mileage 长度 区间里程 营业里程 "
           "Entfernung longueur distancia",
           "section_length segment_length length_of_section length_of_section_of_line",
           measure="length", check=amount, required=True, derivable=True),
    Field("capacity", "Tons or trains in one period. Blank is unlimited; 0 is closed",
           "cap 能力 通过能力 Kapazität link_capacity line_capacity max_capacity 输送能力 运输能力 "
           "容量 capacité capacidad",
           hints="trains paths slots throughput max_tons max_tonnes max_volume max_flow Züge",
           measure="flow", counts="train", check=amount, default=math.inf, always_saved=True),
    Field("capacity_back",
           "The capacity from `to` to `from` of a `separate` link, where it differs. "
           "May be `unlimited`",
           "reverse_capacity capacity_reverse 反向能力", measure="flow", check=amount),
    Field("direction",
           "`shared` (default: two-way, one capacity), `separate` (two-way, that capacity each "
           "way) or `oneway`",
           "方向", hints="dir directionality bidirectional two_way both_ways Richtung sens sentido",
           check=choice(_MEANINGS, "Type shared, separate or oneway."), always_saved=True),
    Field("allows", "The classes that may use the link, as `diesel|electric`. Blank is all",
           "allow allowed allowed_classes classes 允许类别", "gauge 轨距"),
    Field("reserved", "The capacity that passenger trains or others hold, each way if `separate`",
           "reserved_capacity reserved_paths reserved_trains",
           hints="passenger passengers Personenzüge 客车",
           measure="flow", check=amount, version=2),
    Field("cost_factor", "Multiplies the cost of a ton-km here. Default 1", "cost_multiplier",
           measure="number", check=amount, version=2),
    Field("toll", "What a ton pays to use the link", "toll_per_ton toll_per_tonne",
           hints="access_charge", measure="cost", check=amount, version=2),
    Field("provides", "Equipment, as `electric|p400`. Blank is none", hints="equipment",
           version=2),
    Field("speed", "km/h. Default from network.toml", "line_speed", "max_speed",
           measure="speed", check=positive, version=3),
    Field("minutes", "The running time, in place of speed", "running_time running_minutes",
           hints="travel_time run_time", measure="duration", check=amount, version=3),
    Field("oneway", "`true` or `false`, in place of direction", "directed is_oneway 单向",
           check=flag, default=False, stored=False),
    Field("from_name", "The station's name, where there is no stations file",
           _START_NAME, _START_STATION, verbatim=True, stored=False),
    Field("to_name", "The same", _END_NAME, _END_STATION, verbatim=True, stored=False),
    Field("from_to", "Both ends in one cell, as `25-21`, in place of from and to",
           "区间 区段", "section link", verbatim=True, stored=False),
    titles="link edges arcs lines sections segments tracks 线路 区间 区段 路网 线路表 里程表",
    ends=("from", "to"),
    stand_ins={"from": "from_name", "to": "to_name"},
)

SHIPMENTS = TableKind(
    "shipments",
    Field("id", "Default `S1`, `S2`, … in the order of the rows",
           "shipment_id flow_id order_id 编号 货流编号 运单号", "shipment",
           verbatim=True, dates=True, always_saved=True),
    Field("origin", "A station", _START, f"{_START_VAGUE} o {_START_NAME}", required=True),
    Field("destination", "A station", _END, f"{_END_VAGUE} d {_END_NAME}", required=True),
    Field("volume", "Tons in one period, unless trains are given",
           "demand tonnage 运量 Menge 货运量 货流量 发送量 需求 需求量 volumen",
           "flow quantity qty weight trips amount total 流量 重量 吨数",
           hints="tons tonnes quantity qty amount", measure="flow", counts="t", check=amount,
           required=True, unless="trains"),
    Field("unit_cost", "μ, the cost of a ton-km",
           "mu μ cost_per_tkm 单位成本 generalized_cost generalised_cost cost_per_ton_km 单位费用 "
           "广义成本 广义费用",
           hints="cost rate 成本 费率 运价率", measure="cost", check=amount),
    Field("time_cost", "θ, the cost of a ton-hour. Without a unit_cost, μ = λ + θ/v",
           "theta θ value_of_time 时间成本 时间价值", measure="cost", check=amount),
    Field("route", "Today's route by stations. Blank lets railflow place the shipment",
           "path current_route itinerary 径路 路径 运输径路 走行径路", hints="via 经由",
           stored=False, always_saved=True),
    Field("route_links", "The route as link ids joined by `>`, for parallel links",
           "path_links link_sequence", verbatim=True, stored=False),
    Field("class", "Gauge, traction or the like. Blank may use any link",
           "freight_class 类别", "gauge 轨距"),
    Field("locked", "`true` if the shipment may neither move nor be dropped",
           "lock is_locked 锁定", "fixed", check=flag, default=False),
    Field("unserved_cost", "The cost of a ton that does not run", "penalty",
           measure="cost", check=amount),
    Field("trains", "Trains in one period",
           "number_of_trains train_count freight_trains 列数 Züge",
           measure="flow", counts="train", check=amount, version=2),
    Field("train_load", "Tons a train. Default from network.toml",
           "tons_per_train tonnes_per_train load_per_train t_per_train 列车载重",
           hints="payload train_weight gross_weight trailing_load",
           measure="weight", check=positive, version=2),
    Field("lot", "The volume of the lots in which the shipment may be divided", "lot_size",
           measure="weight", check=positive, version=2),
    Field("needs", "Equipment that every link must provide, as `electric|p400`",
           hints="requires", version=2),
    Field("co2_rail", "Grams of CO₂ a ton-km. Default from network.toml",
           measure="emission", check=amount, version=3),
    Field("rotation", "Shipments with one value lose the same number of lots", version=3),
    Field("origin_destination", "Both ends in one cell", "od od_pair relation",
           verbatim=True, stored=False),
    titles="shipment demand demands flows trips freight od odpairs odmatrix matrix "
    "货流 车流 运量 需求 货流表",
    ends=("origin", "destination"),
)

STATIONS = TableKind(
    "stations",
    Field("id", "Every station that a link names must be here",
           "station_id node_id stop_id station_code 编号 车站编号 车站代码 franodeid "
           + _joined(_PLACES, "id code"),
           "code station node 车站 代码 | yard terminal", required=True),
    Field("name", "Links, shipments and routes may use the id or the name, in any letter case",
           "station_name node_name stop_name 名称 站名 车站名称 yard_name terminal_name",
           "station label 车站",
           verbatim=True, always_saved=True),
    Field("lon", "Degrees east, for maps", "longitude lng long stop_lon 经度",
           "longitud Längengrad geogr_laenge x_wgs84",
           measure="position", check=_degrees),
    Field("lat", "Degrees north", "latitude stop_lat 纬度",
           "latitud Breitengrad geogr_breite y_wgs84", measure="position", check=_degrees),
    Field("x", "In place of lon, in any unit", "x_coord easting", measure="position"),
    Field("y", "In place of lat", "y_coord northing", measure="position"),
    Field("through", "`false` if routes may only start or end here", check=flag, default=True),
    Field("capacity", "What may start, end or pass here in one period. Blank is unlimited",
           "yard_capacity station_capacity", measure="flow", check=amount, default=math.inf,
           version=2),
    Field("can_reverse",
           "`false` bans every reversal here; `true` also lets a train leave by the link on "
           "which it came", check=flag_or_blank, version=3),
    titles="station nodes node stops yards terminals 车站 站点 节点 车站表",
    stand_ins={"id": "name"},
)

TURNS = TableKind(
    "turns",
    Field("station", "Where the turn is made", "station_id node node_id junction 车站", "at via",
           required=True),
    Field("from", "A neighbouring station, or the id of a link that ends here",
           "from_station from_link", required=True),
    Field("to", "The same. A turn holds both ways", "to_station to_link", required=True),
    Field("turn", "`through`, `reverse` (the train must change ends) or `banned`", "",
           "type kind", check=choice(_TURNS, "Type through, reverse or banned."), required=True),
    titles="turn",
)
# fmt: on

# In the order of reading, since a matrix is known by its stations.
KINDS = (LINKS, STATIONS, SHIPMENTS)
