"""A unit is understood in full, or refused: in a header, a title, a row of units or a column."""

import pytest
from planner_files import refusal, said, write

import railflow

pytestmark = pytest.mark.filterwarnings("ignore::railflow.InputWarning")
LINE = "from,to,length\nOak,Elm,40"


def load(folder, links=LINE, shipments="from,to,volume\nOak,Elm,5", **options):
    return railflow.load(write(folder, links=links, shipments=shipments), **options)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("unserved_cost (kCHF/t)", 3000),
        ("unserved_cost (EUR '000/t)", 3000),
        ("unserved_cost (TEUR je t)", 3000),
        ("unserved_cost (£m/kt)", 3000),
        ("unserved_cost (M€/Mt)", 3),
        ("unserved_cost (Rs lakh per tonne)", 300_000),
        ("unserved_cost (千元/吨)", 3000),
        ("unserved_cost (¢)", 0.03),
        ("unserved_cost ($/kg)", 3000),
        ("unit_cost (öre/tkm)", 0.03),
        ("unit_cost (p/tonne-km)", 0.03),
        ("unit_cost (EUR/1000 tkm)", 0.003),
        ("unit_cost (US cents per ton-mile)", 0.03 / 1.609344),
        ("unit_cost (角/吨公里)", 0.3),
        ("time_cost (EUR/t/day)", 0.125),
        ("time_cost (ct per tonne-hour)", 0.03),
    ],
)
def test_a_price_is_converted_with_its_prefix_and_subunit(tmp_path, header, value):
    shipments = f"from,to,volume,{header}\nOak,Elm,5,3"
    network = load(tmp_path, shipments=shipments, settings={"speed": 50})
    assert network.shipments[header.split()[0]][0] == pytest.approx(value)


@pytest.mark.parametrize(
    "header",
    [
        "unserved_cost (EUR/t/year)",
        "unserved_cost (EUR/wagon)",
        "unserved_cost (% of value)",
        "unserved_cost (zorkmids/t)",
        "unit_cost (EUR/gross tkm)",
        "time_cost (EUR/t)",
        "trains (per weekday)",
        "train_load (t/day)",
        "lot (wagons)",
    ],
)
def test_a_unit_of_the_shipments_that_is_not_understood_is_refused(tmp_path, header):
    folder = write(tmp_path, links=LINE, shipments=f"from,to,volume,{header}\nOak,Elm,5,3")
    assert repr(header) in refusal(folder, settings={"speed": 50})


@pytest.mark.parametrize(
    "header",
    ["capacity (t/quarter)", "capacity (%)", "reserved (%)", "cost_factor (%)", "toll (EUR/km)"],
)
def test_a_unit_of_the_links_that_is_not_understood_is_refused(tmp_path, header):
    message = refusal(write(tmp_path, links=f"from,to,length,{header}\nOak,Elm,40,30"))
    assert repr(header) in message
    assert "not understood" in message


def test_the_remedy_for_an_unknown_unit_opens_the_file(tmp_path):
    folder = write(tmp_path, links="from,to,length (planned)\nOak,Elm,40", shipments=None)
    with pytest.raises(railflow.InputError) as caught:
        railflow.load(folder)
    (fault,) = caught.value.faults
    assert (fault.code, fault.table, fault.column) == ("unknown-unit", "links", "length (planned)")
    option = fault.remedy.options[0]
    assert railflow.load(folder, columns={option.key: option.value}).links["length"][0] == 40


def test_two_currencies_are_refused(tmp_path):
    links = "from,to,length,toll (CHF/t)\nOak,Elm,40,1"
    shipments = "from,to,volume,unit_cost (EUR/tkm)\nOak,Elm,5,3"
    assert "one currency" in refusal(write(tmp_path, links=links, shipments=shipments))


@pytest.mark.parametrize(
    ("titles", "yearly"),
    [
        ("capacity (trains/week),capacity_back,reserved", 365 / 7),
        ("capacity,capacity_back (trains/week),reserved", 365 / 7),
        ("capacity (trains/day),capacity_back (trains),reserved (per day)", 365),
    ],
)
def test_a_capacity_without_a_unit_takes_its_siblings(tmp_path, titles, yearly):
    links = f"from,to,length,direction,{titles}\nOak,Elm,40,separate,7,14,7"
    network = load(tmp_path, links, "from,to,tons/year,train_load\nOak,Elm,5000,1000")
    row = network.links.iloc[0]
    figures = [row["capacity"], row["capacity_back"], row["reserved"]]
    assert figures == pytest.approx([7 * yearly, 14 * yearly, 7 * yearly])


@pytest.mark.parametrize(
    ("shipments", "volume", "period"),
    [
        ("from,to,volume,unit\nOak,Elm,5,MIO_T", 5e6, ""),
        ("from,to,volume (per day),Einheit\nOak,Elm,5,Tsd. t", 5000, "day"),
        ("from,to,volume,period\nOak,Elm,5,week", 5, "week"),
        ("from,to,volume,UNIT_MULT,UNIT_MEASURE\nOak,Elm,5,3,T", 5000, ""),
        ("from,to,volume (per day)\n,,kt\nOak,Elm,5", 5000, "day"),
        ("Freight in thousand tonnes\nfrom,to,volume (per year)\nOak,Elm,5", 5000, "year"),
    ],
)
def test_a_unit_is_put_together_from_all_its_places(tmp_path, shipments, volume, period):
    network = load(tmp_path, shipments=shipments)
    assert (network.volume[0], network.settings.period) == (volume, period)


@pytest.mark.parametrize(
    ("shipments", "words"),
    [
        ("from,to,volume,unit\nOak,Elm,5,MIO_TKM", "MIO_TKM"),
        ("from,to,volume,unit\nOak,Elm,5,THS_T\nOak,Elm,9,TKM", "--where shipments.unit=THS_T"),
        ("from,to,volume (t),unit\nOak,Elm,5,kt", "not understood"),
    ],
)
def test_a_column_of_units_that_cannot_be_applied_is_refused(tmp_path, shipments, words):
    assert words in refusal(write(tmp_path, links=LINE, shipments=shipments))


def test_a_unit_in_a_mapped_header_is_not_skipped(tmp_path):
    shipments = "from,to,kt_2030,Fine kEUR per t\nOak,Elm,5,2"
    columns = {"volume": "kt_2030", "unserved_cost": "Fine kEUR per t"}
    row = load(tmp_path, shipments=shipments, columns=columns).shipments.iloc[0]
    assert (row["volume"], row["unserved_cost"]) == (5000, 2000)


def test_mileage_may_be_miles(tmp_path):
    links = "from,to,Mileage\nOak,Elm,40"
    assert "may be miles" in said(load(tmp_path, links), warning=True)
    assert not said(load(tmp_path, links, columns={"length": "Mileage (km)"}), warning=True)


def test_a_figure_for_each_way_on_a_shared_link_gets_a_warning(tmp_path):
    links = "from,to,length,direction,capacity (t/day each way)\nOak,Elm,40,shared,9"
    assert "both directions" in said(load(tmp_path, links), warning=True)


def test_a_limit_in_single_precision_admits_its_own_figure(tmp_path):
    links = "from,to,length,max_height\nOak,Elm,40,4.099999904632568"
    network = load(tmp_path, links, "from,to,volume,height\nOak,Elm,5,4.1")
    assert network.admission.links.all()


def test_a_bare_figure_beside_a_limit_in_an_unknown_unit_gets_a_warning(tmp_path):
    links = "from,to,length,max_axle_load (kN)\nOak,Elm,40,200"
    network = load(tmp_path, links, "from,to,volume,axle_load\nOak,Elm,5,22.5")
    assert "as if it were in kN" in said(network, warning=True)


def test_a_flow_whose_figure_was_forgotten_gets_a_warning(tmp_path):
    network = load(tmp_path, shipments="id,from,to,volume\na,Oak,Elm,5\nb,Elm,Oak,")
    assert "row 3: skipped 1 shipment" in said(network, warning=True)
