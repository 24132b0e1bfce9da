"""A face is found again after its sheet is shuffled, cut and renamed, and is never taken for another."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.inputs.brief.plans import read_plan_files
from planner.model.identity import ids_after, ids_now, numbered, saved_faces
from tests.inputs.files import said, upload, vendor

# Two of the sites are 40 m apart, which is near enough to pass for a corrected position.
SITES = ["40.70000,-73.90000", "40.70036,-73.90000", "40.72000,-73.91000"]
CODES = {
    "own": lambda face, row: f"K{face * 37 % 101}",
    "repeated": lambda face, row: "AB"[face % 2],
    "missing": lambda face, row: "",
    "some missing": lambda face, row: f"K{face * 37 % 101}" * (face % 2),
    "counting": lambda face, row: str(row + 1),
    "by row": lambda face, row: "AB"[face % 2],
}
FACES = st.lists(
    st.tuples(st.sampled_from(SITES), st.sampled_from("NS"), st.sampled_from([100, 900])), min_size=2, max_size=7
)


def sheet(faces, order, codes, name="oak.csv", prefix="", dearer=0):
    """Each row's `Serial` is the number of the face, which no matching looks at."""
    rows = [
        f"{CODES[codes](face, row) and prefix + CODES[codes](face, row)},{faces[face][0]},{faces[face][1]},"
        f"{faces[face][2] + dearer},{face}\n"
        for row, face in enumerate(order)
    ]
    options = {"columns": (("billboard_id", ""),)} if codes == "by row" else {}
    return vendor(upload("id,lat,lon,facing,weekly rate,Serial\n" + "".join(rows), name), **options).panels


def serials(panels):
    return dict(zip(panels.ids, map(int, panels.detail("Serial")), strict=True))


@settings(max_examples=80, deadline=None, derandomize=True)
@given(FACES, st.sampled_from(list(CODES)), st.sampled_from(["", "X-"]), st.sampled_from([0, 5]), st.data())
def test_shuffling_removing_and_renaming_never_moves_a_lock(faces, codes, prefix, dearer, data):
    everyone = range(len(faces))
    order = data.draw(st.permutations(everyone))[: data.draw(st.integers(1, len(faces)))]
    before, after = sheet(faces, everyone, codes), sheet(faces, order, codes, "oak REV2.csv", prefix, dearer)
    was, now = serials(before), serials(after)
    one_by_one = {face: ids_now(saved_faces(before, [face]), after)[face] for face in before.ids}
    for found in (ids_after(before, after), one_by_one):
        for face, id_now in found.items():
            serial, alike = was[face], faces.count(faces[was[face]])
            if id_now is not None:
                # Rows that differ in nothing but their number are the same offer.
                assert now[id_now] == serial or (
                    alike > 1 and codes in ("counting", "by row") and faces[now[id_now]] == faces[serial]
                )
            twins = sum(each[:2] == faces[serial][:2] for each in faces)
            if serial in order and (twins == 1 or (codes == "own" and not prefix)):
                assert id_now is not None


def test_repeated_and_missing_codes_need_no_flag_and_their_ids_do_not_depend_on_the_rows():
    rows = ["A,40.7,-73.9,N", "A,40.7,-73.9,S", ",40.8,-73.9,N", "B,40.75,-73.9,N"]
    read, again = (vendor("\n".join(["id,lat,lon,facing", *each])) for each in (rows, rows[::-1]))
    assert list(read.panels.codes) == ["A", "A", "", "B"]
    assert list(read.panels.ids) == list(again.panels.ids[::-1])
    assert [face.partition("~")[0] for face in read.panels.ids] == ["A", "A", "face", "B"]
    assert said(read, "Codes are repeated")
    assert len(vendor("lat,lon\n40.7,-73.9\n40.7,-73.9\n").panels) == 2


def test_one_face_with_two_prices_is_a_doubt():
    read = vendor("id,lat,lon,weekly rate\nA,40.7,-73.9,100\nA,40.7,-73.9,120\n")
    assert [doubt.rows for doubt in read.report.unsettled] == [(2, 3)]


def test_a_vendor_may_correct_a_position_by_kilometres():
    rows = "id,lat,lon\nK7,40.7,-73.9\nK31,{},-73.9\n"
    assert ids_after(vendor(rows.format(40.71)).panels, vendor(rows.format(40.75)).panels) == {"K7": "K7", "K31": "K31"}


def test_another_vendors_face_in_the_same_place_is_another_face():
    rows = ["id,vendor,lat,lon", "7,Oak,40.7,-73.9", "90,Oak,40.72,-73.9", "7,Elm,40.7,-73.9"]
    before = vendor("\n".join(rows)).panels
    after = vendor("\n".join(rows[:1] + rows[2:])).panels
    assert ids_after(before, after) == {"7 (Oak)": None, "90": "90", "7 (Elm)": "7"}
    assert ids_now(saved_faces(before, ["7 (Oak)"]), after) == {"7 (Oak)": None}


@pytest.mark.parametrize("header", ["id", "note"])
def test_rows_that_are_counted_through_several_vendors_are_no_codes(header):
    def panels(*lats):
        rows = (f"{row},{'Oak' if lat < 40.72 else 'Elm'},{lat},-73.9" for row, lat in enumerate(lats, 1))
        options = {"columns": (("billboard_id", ""),)} if header == "note" else {}
        return vendor("\n".join([f"{header},vendor,lat,lon", *rows]), **options).panels

    before, after = panels(40.70, 40.72, 40.71, 40.73, 40.705), panels(40.71, 40.73, 40.705, 40.72)
    expected = dict(zip(before.ids, [None, *after.ids[[3, 0, 1, 2]]], strict=True))
    assert ids_after(before, after) == ids_now(saved_faces(before, before.ids), after) == expected
    assert numbered(after).all()


@pytest.mark.parametrize("by_row", [True, False])
def test_a_plan_file_with_row_numbers_follows_its_faces(by_row):
    plan = upload("product,billboard_id,lat,lon,id\nTea,oak-2,40.70,-73.9,A\nTea,oak-4,40.72,-73.9,A\n", "plan.csv")
    options = {"columns": (("billboard_id", ""),)} if by_row else {}
    rows = "id,lat,lon\nA,40.71,-73.9\nA,40.72,-73.9\nB,40.73,-73.9\n"
    panels = vendor(upload(rows, "oak.csv"), **options).panels
    locks, report = read_plan_files(plan, panels=panels)
    assert [lock.billboard_id for lock in locks] == [panels.ids[1]]
    assert "No longer in the inventory, and left out: oak-2" in report.unsettled[0].text
