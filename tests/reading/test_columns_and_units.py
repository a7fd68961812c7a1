import pytest
from planner_files import LINKS, SHIPMENTS, assert_same, refusal, retitled, said, write

from railflow import load, save


@pytest.mark.parametrize(
    ("links", "shipments"),
    [
        ("Link ID,Source,Target,Distance,Cap", "Shipment,From,To,Tons,Unit Cost,Path"),
        ("link_id,from_node_id,to_node_id,km,capacity_t", "id,orig,dest,demand,unitCost,route"),
        ("编号,起点,终点,里程（公里）,能力(吨)", "编号,发站,到站,运量,单位成本,径路"),
        ("ID,From,To,Length [km],Capacity (t/day)", "ID,O,D,tons per day,μ (CNY/t-km),Route"),
    ],
)
def test_synonyms(tmp_path, links, shipments):
    tables = {
        "links": [links.split(","), *LINKS[1:]],
        "shipments": [shipments.split(","), *SHIPMENTS[1:]],
    }
    network = load(write(tmp_path / "other", **tables))
    assert_same(network, load(write(tmp_path / "clean")))
    assert f"{links.split(',')[3]!r} as length" in said(network)
    assert not said(network, warning=True)


@pytest.mark.parametrize(
    ("title", "km"),
    [
        ("length (mi)", 1.609344),
        ("miles", 1.609344),
        ("length_m", 0.001),
        ("DistanceFeet", 0.0003048),
        ("里程(米)", 0.001),
    ],
)
def test_lengths_become_km(tmp_path, title, km):
    network = load(write(tmp_path, links=retitled(LINKS, length=title)))
    assert network.links["length"][0] == pytest.approx(150.5 * km)
    assert "converted" in said(network)


@pytest.mark.parametrize(
    ("capacity", "volume", "settings", "factors", "period"),
    [
        ("能力(万吨/年)", "年运量(吨)", "", (1e4, 1), "year"),
        ("capacity (Mt/a)", "volume (kt/day)", "", (1e6 / 365, 1e3), "day"),
        ("daily capacity", "annual_tons", "", (365, 1), "year"),
        ("capacity (t/year)", "volume", 'period = "day"', (1 / 365, 1), "day"),
        ("capacity (mtpa)", "volume (1000 t)", 'period = "annual"', (1e6, 1e3), "year"),
        ("capacity (trains/week)", "volume (trains/day)", "", (1 / 7, 1), "day"),
    ],
)
def test_capacity_and_volume_get_one_unit(tmp_path, capacity, volume, settings, factors, period):
    links, shipments = retitled(LINKS, capacity=capacity), retitled(SHIPMENTS, volume=volume)
    network = load(write(tmp_path, links=links, shipments=shipments, settings=settings))
    assert network.links["capacity"][2] == pytest.approx(12000 * factors[0])
    assert network.shipments["volume"][2] == pytest.approx(812 * factors[1])
    assert network.settings.period == period


@pytest.mark.parametrize(
    ("capacity", "volume"),
    [
        ("capacity (trains/day)", "tons"),
        ("capacity (对/日)", "volume"),
        ("capacity", "运量(万吨)"),
        ("capacity (wagons)", "volume (t)"),
    ],
)
def test_units_that_cannot_be_converted_are_refused(tmp_path, capacity, volume):
    links, shipments = retitled(LINKS, capacity=capacity), retitled(SHIPMENTS, volume=volume)
    message = refusal(write(tmp_path, links=links, shipments=shipments))
    assert repr(capacity) in message and repr(volume) in message


def test_units_in_a_second_header_row(tmp_path):
    network = load(write(tmp_path, links=[LINKS[0], ["", "", "", "[m]", "t"], *LINKS[1:]]))
    assert network.links["length"].tolist() == [0.1505, 1.42625, 0.17, 0.367]


def test_an_unknown_header_is_mapped_by_option_or_by_settings(tmp_path):
    folder = write(tmp_path, links=retitled(LINKS, length="KM_TARIF"))
    assert "--column length=" in refusal(folder)
    assert load(folder, columns={"length": "km_tarif"}).links["length"][0] == 150.5
    assert load(folder, columns={"length": "KM_TARIF (m)"}).links["length"][0] == 0.1505
    for settings in ('[columns]\nlength = "KM_TARIF"', '[columns.links]\nlength = "KM_TARIF"'):
        (folder / "network.toml").write_text(settings)
        assert load(folder).links["length"][0] == 150.5


def test_a_mapping_that_fits_nothing_is_an_error(tmp_path):
    assert "Did you mean 'length'" in refusal(write(tmp_path), columns={"lenght": "length"})
    assert "no column 'capcity'" in refusal(write(tmp_path), columns={"capacity": "capcity"})


def test_a_mapped_column_displaces_the_one_with_the_fields_name(tmp_path):
    links = [[*LINKS[0], "tariff"], *([*row, 9] for row in LINKS[1:])]
    table = load(write(tmp_path, links=links), columns={"length": "tariff"}).links
    assert (table["length"][0], table["length_other"][0]) == (9, "150.5")


@pytest.mark.parametrize("title", ["capcity", "Capacty (t)", "residual_capacity_2025", "剩余能力"])
def test_a_capacity_that_is_not_read_gets_a_warning(tmp_path, title):
    folder = write(tmp_path, links=retitled(LINKS, capacity=title))
    assert f"capacity={title}" in said(load(folder), warning=True)
    assert load(folder, columns={"capacity": title}).links["capacity"][2] == 12000
    assert not said(load(folder, columns={"capacity": ""}), warning=True)


def test_two_columns_for_one_field_are_refused(tmp_path):
    links = [[*LINKS[0], "capacity"], *([*row, 9] for row in LINKS[1:])]
    assert "(column F) could be the capacity" in refusal(write(tmp_path, links=links))


def test_lengths_in_unmarked_metres_get_a_warning(tmp_path):
    stations = "id,lon,lat\n1,113.30,40.08\n2,113.45,40.00\n"
    folder = write(tmp_path, links="from,to,length\n1,2,17400", shipments=None, stations=stations)
    assert "length=length (m)" in said(load(folder), warning=True)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("unit_cots = 1", "Did you mean 'unit_cost'"),
        ("unit_cost = -1", "unit_cost = -1 is not"),
        ("unit_cost = nan", "unit_cost = nan is not"),
        ("speed = 0", "above 0"),
        ("format_version = 4\nnew_thing = 1", "Upgrade railflow"),
        ("[network]\nunit_cost = 2", "Remove the line [network]"),
        ("[columns]\nunit_cost = 2", "no column '2'"),
    ],
)
def test_bad_settings(tmp_path, settings, message):
    assert message in refusal(write(tmp_path, settings=settings))


def test_units_in_a_title(tmp_path):
    links, shipments = (
        [["Lengths in miles, capacities in kt"], *LINKS],
        [["货流表", "单位：万吨"], *SHIPMENTS],
    )
    network = load(write(tmp_path, links=links, shipments=shipments))
    assert network.links.loc[2, ["length", "capacity"]].tolist() == [273.58848, 12e6]
    assert network.volume[2] == 812e4


def test_a_column_of_units_is_applied_once(tmp_path):
    links, shipments = "from,to,length\n1,5,9", "from,to,volume,Unit\n1,5,3,kt\n5,1,4,{}\n"
    network = load(write(tmp_path, links=links, shipments=shipments.format("kt")))
    save(network, tmp_path / "saved")
    assert network.volume.tolist() == load(tmp_path / "saved").volume.tolist() == [3000, 4000]
    assert "several units" in refusal(write(tmp_path, links=links, shipments=shipments.format("t")))


@pytest.mark.parametrize(
    ("unit", "factor"),
    [("cents/tkm", 0.01), ("元/万吨公里", 1e-4), ("$ per ton-mile", 1 / 1.609344)],
)
def test_unit_costs_become_costs_of_a_ton_km(tmp_path, unit, factor):
    network = load(write(tmp_path, shipments=retitled(SHIPMENTS, unit_cost=f"unit cost ({unit})")))
    assert network.shipments["unit_cost"][0] == pytest.approx(0.103 * factor)


def test_a_price_per_ton_is_no_unit_cost(tmp_path):
    shipments = retitled(SHIPMENTS, unit_cost="unit cost (EUR/t)")
    assert "cost of a ton-km" in refusal(write(tmp_path, shipments=shipments))


def test_ids_go_before_names_and_vague_headers(tmp_path):
    links = "Source,From Station,From ID,To Station,To ID,km\nsurvey,Aa,1,Bb,2,4\n"
    network = load(write(tmp_path, links=links, shipments=None))
    assert network.stations[["id", "name"]].values.tolist() == [["1", "Aa"], ["2", "Bb"]]


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"shipments": "year,from,to,tons\n2024,1,5,3\n2025,1,5,4"}, "holds 2024, 2025"),
        ({"shipments": "from,to,tons,via\n1,5,3,3"}, "route=via"),
        ({"links": "from,to,km,capacity\n1,2,1,0\n2,5,1,0", "shipments": None}, "closes 2 links"),
    ],
)
def test_columns_that_may_not_mean_what_is_read(tmp_path, files, warning):
    assert warning in said(load(write(tmp_path, **files)), warning=True)
