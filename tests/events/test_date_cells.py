import random
from datetime import date, datetime, timedelta

import pytest

from railflow.reading.works.date_cells import DAY_FIRST, MONTH_FIRST, date_readings

GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."
PLAIN = [
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00Z"),
    *("%Y-%m-%dT00:00:00.000+01:00", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y", "%d%b%Y", "%B %d, %Y"),
    *("%A, %d %B %Y", "%a %b %d %Y", "%Y年%m月%d日", "%Y-%b-%d", "%b %d, %Y 12:00 AM"),
]
ORDERED = {
    DAY_FIRST: ["%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y", "%d.%m.%y", "%d. %m. %Y", "%d/%m/%Y 00:00"],
    MONTH_FIRST: ["%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y", "%m/%d/%Y 12:00:00 AM"],
}


def days(seed):
    chance = random.Random(seed)
    return [datetime(2000, 1, 1) + timedelta(chance.randrange(30_000)) for _ in range(300)]


def test_a_date_that_names_its_month_or_starts_with_its_year_has_one_reading():
    for day in days(1):
        texts = [day.strftime(pattern) for pattern in PLAIN]
        texts += [f"{day.day}. {GERMAN.split()[day.month - 1]} {day.year}"]
        texts += [f"{day.day} {FRENCH.split()[day.month - 1]} {day.year}"]
        texts += [f"{day.day}th of {day:%B %Y}", str((day.date() - date(1899, 12, 30)).days)]
        for text in texts:
            assert date_readings(text) == dict.fromkeys(ORDERED, day), text


def test_a_date_in_figures_has_a_reading_for_each_order_that_gives_a_day():
    for day in days(2):
        for order, patterns in ORDERED.items():
            for pattern in patterns:
                found = date_readings(day.strftime(pattern))
                assert found.pop(order) == day
                swapped = [day.replace(month=day.day, day=day.month)] if day.day <= 12 else []
                assert [*found.values()] == swapped


def test_times_of_day_are_kept():
    assert date_readings("6 April 2027 10:30 pm")[DAY_FIRST] == datetime(2027, 4, 6, 22, 30)
    assert date_readings("46483.25")[DAY_FIRST] == datetime(2027, 4, 6, 6)


@pytest.mark.parametrize(
    "text",
    ["31/02/2027", "2027-13-01", "April 2027", "2027", "12", "1/2/202", "jui 1 2027", "1+2+2027"],
)
def test_what_is_no_date(text):
    assert date_readings(text) == {}


def test_no_text_breaks_the_reader():
    chance = random.Random(3)
    pieces = [*"0123456789-/.:, T年²٣", "2027", "12", "may", "am", "99999", "th", "24:00"]
    texts = ["".join(chance.choices(pieces, k=chance.randint(1, 9))) for _ in range(20_000)]
    found = [moment for text in texts for moment in date_readings(text).values()]
    assert found and all(isinstance(moment, datetime) for moment in found)
