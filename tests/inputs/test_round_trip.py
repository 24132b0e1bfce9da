"""Whatever the spelling, files give the city that their clean forms give."""

import csv
import gzip
import io
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from hypothesis import given, settings
from hypothesis import strategies as st

from planner.inputs.city import read_city
from tests.inputs.files import rows_of, upload

ZONE = ZoneInfo("Europe/Berlin")
TIMES = [
    lambda at: at.isoformat(),
    lambda at: at.replace(tzinfo=ZONE).isoformat(" "),
    lambda at: at.replace(tzinfo=ZONE).astimezone(ZoneInfo("UTC")).strftime("%a %b %d %H:%M:%S +0000 %Y"),
    lambda at: at.strftime("%d.%m.%Y %H:%M:%S"),
    lambda at: at.strftime("%m/%d/%Y %I:%M:%S %p"),
    lambda at: str(int(at.replace(tzinfo=ZONE).timestamp())),
    lambda at: str(int(at.replace(tzinfo=ZONE).timestamp()) * 1000),
    lambda at: (at - datetime(1899, 12, 30)) / timedelta(days=1),
]
NAMES = st.text("abé07 ,;\"'|-", min_size=1, max_size=6).map(lambda text: f"x{text}1") | st.sampled_from(["007", "NA"])
PLACES = st.integers(524_000, 526_000).map(lambda n: n / 1e4), st.integers(133_000, 135_000).map(lambda n: n / 1e4)
MOMENTS = st.datetimes(datetime(2025, 4, 1), datetime(2025, 10, 1)).map(lambda at: at.replace(microsecond=0, fold=0))


@st.composite
def saved(draw, spellings, rows):
    separator, mark = draw(st.sampled_from([",.", ";,", ";.", "\t.", "\t,", ",,"]))
    case = draw(st.sampled_from([str.lower, str.upper, str.title]))
    headers = [case(draw(st.sampled_from(choices))) for choices in spellings]
    order = draw(st.permutations(range(len(headers))))

    def spelled(cell):
        if isinstance(cell, int):
            return f"{cell:,.2f} €".translate(str.maketrans(",.", ".," if mark == "," else ",."))
        return repr(cell).replace(".", mark) if isinstance(cell, float) else cell

    text = io.StringIO()
    quoting, line_end = (
        draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        draw(st.sampled_from(["\n", "\r\n", "\r"])),
    )
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=line_end)
    writer.writerows(draw(st.sampled_from([[], [["Export for May"], []]])))
    writer.writerows([spelled(row[place]) for place in order] for row in [headers, *rows])
    content = text.getvalue().removesuffix(draw(st.sampled_from(["", line_end])))
    content = content.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return upload(gzip.compress(content) if draw(st.booleans()) else content)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(NAMES, *PLACES, MOMENTS), max_size=6),
    st.lists(
        st.tuples(NAMES, *PLACES, st.integers(1, 2_000_000)), min_size=1, max_size=4, unique_by=lambda row: row[0]
    ),
    st.sampled_from(TIMES),
    st.data(),
)
def test_every_spelling_reads_back(pings, panels, spell, data):
    pings = sorted([*pings, ("z", 52.5, 13.4, datetime(2025, 5, 20, 12))], key=lambda row: (row[0], row[3]))
    axes = ["lat", "latitude", "y", "gps_lat"], ["lon", "lng", "longitude", "x"]
    moves = saved(
        [["user_id", "device id", "uid"], *axes, ["start", "timestamp", "date time"]],
        [(*row[:3], spell(row[3])) for row in pings],
    )
    sites = saved([["billboard_id", "face no", "site id"], *axes, ["rate", "price", "monthly rate"]], panels)
    city = read_city(data.draw(moves), data.draw(sites)).city
    assert rows_of(city) == [(*row[:3], row[3].isoformat()) for row in pings]
    assert list(zip(city.panels.ids, city.panels.lat, city.panels.lon, city.panels.rate, strict=True)) == panels
    assert city.currency == "€"
