"""A bad row neither stops a file nor vanishes, and every question is asked at once."""

import json
import pickle

import numpy as np
import pytest

import planner
from planner.inputs.brief.places import read_places
from planner.inputs.brief.plans import read_plan_files
from planner.inputs.city import read_city
from planner.inputs.inventory import billboards
from planner.inputs.read_options import ReadOptions
from planner.model.doubts import Refusal
from planner.model.placement import stand_ins
from tests.inputs.doubts.sheets import asked, card, read
from tests.inputs.files import movement, upload, vendor

GRID = "Weekly Rate|Weekly Impressions"


def campaign_on(file, demand="1 TRP", **options):
    city = read_city((), file, options=ReadOptions(separator="|", **options)).city
    problem = planner.build_problem(city, [planner.Product("Tea", demand)], weeks=2, population=1_000_000)
    return planner.solve(problem, "pdg")


def bought(plan):
    return list(planner.plan_table(plan)["billboard_id"]), plan.cost


def test_a_face_with_no_price_is_kept_and_named_and_bought_only_once_it_has_one():
    file = card(GRID, "300|60000", "0|60000", "POA|60000")
    plan = campaign_on(file)
    assert bought(plan) == (["F1"], 600)
    assert [doubt["rows"] for doubt in planner.plan_summary(plan)["doubts"]] == [[4], [3]]
    assert bought(campaign_on(file, zero_is_free=True)) == (["F2"], 0)
    assert bought(campaign_on(file, face_prices=(("F3", "120"),))) == (["F3"], 240)
    assert bought(campaign_on(card(GRID, "300|60000", "Free|60000"))) == (["F2"], 0)


def test_a_zero_in_a_priced_package_and_a_sold_face_with_no_price_raise_no_doubt():
    found = read("Weekly Rate|Package|Status", "900|P|Available", "0|P|Available", "||Sold")
    assert (list(found.panels.terms.held_back[:2]), asked(found)) == ([False, False], [])


def test_a_vendor_who_gives_no_prices_does_not_stop_the_others():
    found = vendor([card("Weekly Rate", "300"), upload("id|lat|lon\nZ|51.6|-0.2\n", "elm.csv")], separator="|")
    assert list(found.panels.terms.held_back) == [False, True]
    assert [doubt.file for doubt in found.report.unsettled] == ["elm.csv"]


def test_when_nothing_can_be_bought_the_refusal_says_why():
    with pytest.raises(Refusal, match=r"No face is on sale(.|\n)*the price is 0: F1.*--zero-is-free"):
        campaign_on(card(GRID, "0|60000"))


def test_a_file_with_a_bad_term_is_read_once(monkeypatch):
    reads, read_sheets = [], billboards.read_sheets
    monkeypatch.setattr(
        billboards, "read_sheets", lambda *given, **more: reads.append(1) or read_sheets(*given, **more)
    )
    visits = upload("user_id,lat,lon,start\na,51.511,-0.112,2025-03-03 08:10\n")
    city = read_city(visits, upload("id,lat,lon,rate,spots\nA,51.511,-0.112,5,3\nB,51.52,-0.11,5,1\n")).city
    assert (len(reads), list(city.panels.terms.held_back)) == (1, [True, False])


def test_rows_with_swapped_axes_are_offered_a_swap():
    lines = ["id,lat,lon,rate", "A,40.71,-74.01,5", "B,40.72,-74.02,5", "C,40.73,-74.0,5", "D,-74.03,40.74,5"]
    (doubt,) = vendor(upload("\n".join(lines))).report.unsettled
    assert doubt.rows == (5,)
    mended = vendor(upload("\n".join(lines)), **vars(ReadOptions().answered(*doubt.answers)))
    assert (mended.panels.lat[3], mended.panels.lon[3], asked(mended)) == (40.74, -74.03, [])


def test_all_questions_come_at_once_and_their_answers_read_the_files():
    visits = upload("user_id,lat,lon,start\na,51.511,-0.112,01/02/2025 08:10\n", "visits.csv")
    faces = upload("id;lat;lon;Weekly rate;Monthly rate;radius\nA;51,511;-0.112;$17.000;$9;\n", "faces.csv")
    with pytest.raises(Refusal) as refused:
        read_city(visits, faces)
    doubts = refused.value.doubts
    assert [doubt.answers[0].setting for doubt in doubts] == ["columns", "decimal", "date_order"]
    assert pickle.loads(pickle.dumps(refused.value)).doubts == doubts
    options = {doubt.kind: ReadOptions() for doubt in doubts}
    for doubt in doubts:
        options[doubt.kind] = options[doubt.kind].answered(doubt.answers[0])
    assert list(read_city(visits, faces, options=options).city.panels.rate) == [17]


def test_rating_points_count_in_market_impressions_and_a_cpm_is_paid_on_all():
    file = card("CPM|Weekly Total Impressions|Weekly In-Market Impressions", "5|100000|60000")
    plan = campaign_on(file)
    assert (planner.plan_summary(plan)["measures"]["trp"], plan.cost) == pytest.approx((12, 1000))
    assert any("in-market" in caveat for caveat in planner.plan_summary(plan)["caveats"])


def test_a_count_of_screens_is_no_id_and_a_column_of_units_is_heeded():
    found = vendor(upload("venue_code,lat,lon,faces,w,h,size unit\nV1,51.5,-0.1,2,300,200,cm\nV2,51.6,-0.1,4,6,4,m\n"))
    assert (list(found.panels.ids), list(found.panels.probability)) == (["V1", "V2"], pytest.approx([0.25, 1]))


def test_compact_dates_of_uneven_length_are_read():
    found = movement("user_id,lat,lon,date,time\na,51.5,-0.1,2025314,08:10\na,51.5,-0.1,20251014,09:10\n")
    assert (found.report.records, found.report.first) == (1, "2025-10-14T09:10:00")


def test_a_files_name_is_a_set_beside_those_of_its_types():
    file = upload("Name,Type,Lat,Lon\nA,Primary,51.5,-0.1\nB,,51.6,-0.1\nC,Primary,,\n", "schools.csv")
    report = read_places(file)[1]
    assert (report.sets, [doubt.rows for doubt in report.unsettled]) == ({"Primary": 1, "schools": 2}, [(4,)])


def test_each_list_of_places_is_a_set_and_of_faces_one_is_read():
    lists = {"shops": [{"id": "a", "lat": 51.5, "lon": -0.1}], "parks": [{"id": "b", "lat": 51.6, "lon": -0.2}]}
    file = upload(json.dumps(lists), "all.json")
    assert read_places(file)[1].sets == {"shops": 1, "parks": 1, "all": 2}
    assert any("not parks" in text for text in asked(vendor(file)))
    assert list(vendor(file, sheet="parks").panels.ids) == ["b"]


def test_an_overpass_export_gives_its_areas_and_not_their_corners():
    corners = [(0, 0), (0, 2), (2, 2), (2, 0)]
    ring = [{"lat": 51 + lat / 1000, "lon": lon / 1000} for lat, lon in [*corners, corners[0]]]
    halves = [{"type": "way", "ref": 9, "role": "outer", "geometry": part} for part in (ring[:3], ring[2:])]
    elements = [
        {"type": "way", "id": 1, "nodes": [10, 11, 12, 13, 10], "tags": {"name": "By nodes"}},
        {"type": "relation", "id": 2, "members": halves, "tags": {"name": "In halves", "type": "multipolygon"}},
        {"type": "way", "id": 3, "center": {"lat": 51.2, "lon": 0.1}, "tags": {"name": "By centre"}},
        *({"type": "node", "id": 10 + number, **node} for number, node in enumerate(ring[:4])),
    ]
    places, report = read_places(upload(json.dumps({"elements": elements}), "schools.json"))
    assert [(place.name, bool(place.outline)) for place in places] == [
        ("By nodes", True),
        ("In halves", True),
        ("By centre", False),
    ]
    assert (report.sets, report.unsettled) == ({"schools": 3}, ())


def test_a_simulated_set_never_stands_in_for_the_users_in_silence():
    city, beer = planner.load_city("new-york"), [planner.Product("Beer", 1, avoid="Schools:150")]
    own = [planner.Place("colleges", 40.75, -73.98)]
    assert ["'schools'" in doubt.text for doubt in stand_ins(city, own, beer)] == [True]
    assert stand_ins(city, [], beer) == stand_ins(city, own, [planner.Product("Beer", 1, avoid="colleges:9")]) == []


def test_a_proposals_declined_rows_are_not_bought_but_our_own_exports_are_whole():
    assert [lock.billboard_id for lock in read_plan_files(upload("Unit,Approved\nA,yes\nB,\nC,Declined\n"))[0]] == ["A"]
    ours = upload("product,billboard_id,day,start,end,Selected\nTea,A,daily,00:00,24:00,N\n")
    assert len(read_plan_files(ours)[0]) == 1
    assert np.array_equal(
        [d.rows for d in read_plan_files(upload("Unit,Verdict\nA,ok\nB,Rejected\n"))[1].unsettled], [[3]]
    )
