"""Vendors' grids: their headers, availability, figures, misfit columns and strays, and several grids at once."""

import random
from contextlib import suppress

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from planner.model.errors import InputError
from tests.inputs.files import day, said, sheet, upload, vendor, workbook

NAN, OPEN = np.nan, np.inf
GRID = {
    "Vendor": ("Acme", "Acme"),
    "Geopath ID #": ("3001", "3002"),
    "Vendor Inventory #": ("A-1", "A-2"),
    "Location Description": ("I-95 at Main St", "5th Ave"),
    "Latitude": ("40.758", "40.75"),
    "Longitude": ("-73.9856", "-73.99"),
    "Size (HxW)": ("14' x 48'", "14' x 24'"),
    "Face": ("N", "W"),
    "Read Direction": ("Right", "Left"),
    "Package Name": ("", "Midtown"),
    "Rate Card per Cycle*": ("$4,800", "$3,600"),
    "Net Negotiable Rate per Cycle*": ("$2,400", "$1,200"),
    "Cycle Type": ("4 Weeks", "Weekly"),
    "# of Cycles": ("1", "4"),
    "Net Campaign Media Cost": ("$2,400", "$4,800"),
    "Production Cost": ("$850", "Included"),
    "Net Install*": ("$1,000", "n/a"),
    "# of Spots Per Loop": ("n/a - static", "8"),
    "Availability": ("3/1/27 - 3/28/27", "Sold"),
    "A18-34 Weekly Impressions": ("30,000", "10,000"),
    "A18+ Weekly Impressions": ("120,000", "50,000"),
    "A18+ Reach (%)": ("0.5", "0.25"),
    "A18+ Freq (x)": ("4", "2.5"),
    "Distance POI (Miles)": ("0.4", "1.2"),
}


def as_text(grid):
    return "".join("\t".join(row) + "\n" for row in (grid, *zip(*grid.values(), strict=True)))


def test_a_proposal_grid():
    panels = vendor(as_text(GRID)).panels
    assert (list(panels.ids), list(panels.rate), list(panels.probability)) == (["A-1", "A-2"], [2400, 1200], [1, 0.5])
    assert (list(panels.facing_deg), panels.detail("name")[1], panels.radius_m) == ([0, 270], "5th Ave", None)
    wanted = {
        "vendor": ["Acme", "Acme"],
        "package": ["", "Midtown"],
        "period_days": [28, 7],
        "production": [850, 0],
        "installation": [1000, 0],
        "loop_spots": [1, 8],
        "available": [True, False],
        "available_from": [day("2027-03-01"), -OPEN],
        "available_to": [day("2027-03-28"), OPEN],
        "impressions": [120_000, 50_000],
        "reach": [30_000, 20_000],
        "reach_share": [0.005, 0.0025],
        "audience_impressions": {"A18-34": [30_000, 10_000], "A18+": [120_000, 50_000]},
    }
    np.testing.assert_equal({name: getattr(panels.terms, name) for name in wanted}, wanted)
    assert {"Read Direction", "Distance POI (Miles)"} <= set(panels.details) - set(panels.terms.columns)


@pytest.mark.parametrize("seed", range(4))
def test_a_mutated_grid_is_read_or_refused_with_a_message(seed):
    draw = random.Random(seed)
    clean = {"sold_as": ("whole", "slots"), "cpm": ("", "9"), "spots": ("1", "2"), "available_to": ("2027-12-31", "")}
    junk = "|-|0|-1|1e308|1e-320|9999999999999999999999|nan|inf|%|/|per|0 weeks|1,250|1.250|(5)|5-|²|٣|€|$ /day|+ VAT"
    junk += "|31/31/27|1/2/27 -|until|sold until 9999-12-31|0001-01-01|1k-2k|\x00|x" + "9" * 400
    pool = [*junk.split("|"), *(cell for cells in GRID.values() for cell in cells)]
    for _ in range(25):
        grid = {
            header: list(cells) for header, cells in (GRID | clean).items() if draw.random() < 0.7 or "itude" in header
        }
        for header in draw.sample(list(grid), 4):
            row, other = draw.randrange(2), draw.choice(pool)
            grid[header][row] = draw.choice([other, other, grid[header][row] + other, grid[header][row][:-1]])
        with suppress(InputError):
            terms = vendor(as_text(grid)).panels.terms
            assert ((terms.spots >= 1) & (terms.spots <= terms.loop_spots)).all()
            assert (np.isfinite(terms.production + terms.installation) & (terms.production >= 0)).all()
            assert (terms.available_from <= terms.available_to).all()
            assert not ((terms.period_days <= 0) | (terms.reach > terms.impressions) | (terms.reach_share > 1)).any()


@pytest.mark.parametrize(
    ("header", "free", "taken"),
    [
        ("available", "true", "false"),
        ("Avail?", "Y", "N"),
        ("Is Available", "1", "0"),
        ("Availability", "Available now", "Not available"),
        ("Availability", "✓", "Sold to Acme"),
        ("Availability", "Open", "Booked 3/1/27 - 3/28/27"),
        ("Availability", "25%", "0%"),
        ("Status", "Vacant", "On hold"),
        ("Booking Status", "", "1st option"),
        ("Sold", "No", "Yes"),
        ("Booked (Y/N)", "", "x"),
        ("Disponibilidad", "Inmediata", "No disponible"),
        ("Situação", "Livre", "Ocupado"),
        ("Statut", "Disponible", "Réservé"),
        ("Verfügbar", "ja", "nein"),
    ],
)
def test_availability_as_a_flag_or_a_word(header, free, taken):
    assert list(sheet(header, free, taken).panels.terms.available) == [True, False]


@pytest.mark.parametrize(
    ("headers", "cells", "first", "last"),
    [
        ("Availability", "3/1/27-3/28/27", "2027-03-01", "2027-03-28"),
        ("Avail Dates", "2027-03-01 to 2027-03-28", "2027-03-01", "2027-03-28"),
        ("Availability", "Mar 1, 2027 – Mar 28, 2027", "2027-03-01", "2027-03-28"),
        ("Disponibilité", "du 01/03/2027 au 28/03/2027", "2027-03-01", "2027-03-28"),
        ("Availability", "From 15 March 2027", "2027-03-15", None),
        ("Availability", "Now - 3/28/27", None, "2027-03-28"),
        ("Status\tNext Available", "Available\t15-Mar-27", "2027-03-15", None),
        ("Availability", "Booked until 14.03.2027", "2027-03-15", None),
        ("Availability", "January 2027 - February 2027", "2027-01-01", "2027-02-28"),
        ("Booked Until", "2027-03-14", "2027-03-15", None),
        ("Verfügbar ab\tVerfügbar bis", "01.03.2027\t28.03.2027", "2027-03-01", "2027-03-28"),
    ],
)
def test_availability_as_dates(headers, cells, first, last):
    terms = sheet(headers, cells).panels.terms
    wanted = True, day(first) if first else -OPEN, day(last) if last else OPEN
    assert (terms.available[0], terms.available_from[0], terms.available_to[0]) == wanted


def test_a_status_that_is_not_of_sales_is_left_alone_and_dates_in_doubt_are_asked_about():
    assert sheet("Status", "Installed", "Repainted").panels.stated_terms is None
    read = sheet("Availability", "3/1/27 - 4/1/27")
    assert said(read, "--date-order")
    assert read.panels.terms.held_back.all()


def test_a_sold_slot_is_not_among_the_avails():
    rows = "A,40.7,-73.9,08:00,09:00,5,sold\nA,40.7,-73.9,09:00,10:00,6,open\nB,40.8,-73.9,08:00,09:00,7,sold\n"
    read = vendor("id,lat,lon,start,end,cost,status\n" + rows)
    assert (list(read.panels.avails.cost), list(read.panels.terms.available)) == ([6, 7], [True, False])
    assert read.report.dropped == {"slot is marked as unavailable": (2,)}


@pytest.mark.parametrize(
    ("headers", "cells", "impressions", "reach", "share"),
    [
        ("impressions\treach", "7000\t2000", 7000, 2000, NAN),
        ("impressions\treach", "7000\t2%", 7000, NAN, 0.02),
        ("impressions\treach", "7000\t0.02", 7000, NAN, 0.02),
        ("4 Week Impressions", "28,000", 7000, NAN, NAN),
        ("Wöchentliche Kontakte", "7000", 7000, NAN, NAN),
        ("a 18 weekly impressions\ta 18 34 weekly impressions", "7000\t900", 7000, NAN, NAN),
        ("Impactos diarios", "1000", 7000, NAN, NAN),
        ("Weekly Imps (000)\tFrequency", "7\t3.5x", 7000, 2000, NAN),
        ("Monthly Impressions\tImpressions / wk", "1\t0.007M", 7000, NAN, NAN),
        ("Total Impressions\tCycles\tCycle Type", "84000\t3\t4 weeks", 7000, NAN, NAN),
        ("Adults 25-54 4 Wk Imps\tAdults 18+ 4 Wk Imps", "8000\t28000", 7000, NAN, NAN),
        ("4 Week Impressions\t4 Week Reach", "28000\t5600", 7000, 3500, NAN),  # a frequency of 5, and so 2 in a week
        ("Weekly Impressions\t4 Week Reach %", "7000\t3", 7000, NAN, NAN),
    ],
)
def test_figures_become_those_of_one_week(headers, cells, impressions, reach, share):
    terms = sheet(headers, cells).panels.terms
    assert_allclose([terms.impressions[0], terms.reach[0], terms.reach_share[0]], [impressions, reach, share])


def test_an_audience_has_one_name_however_it_is_typed():
    for header in ("Adults 18-34 Weekly Imps", "a18_34_weekly_impressions", "A 18 34 4 Week Impressions"):
        assert list(sheet(header, "7000").panels.terms.audience_impressions) == ["A18-34"]


def test_figures_in_doubt_are_said_to_be():
    assert said(sheet("A18+ Impressions", "7000"), "'A18+ Impressions' names no period")
    assert not said(sheet("impressions", "7000"), "names no period")
    unclear = sheet("Impactos semanales", "12.345", "112.341")
    assert said(unclear, "'12.345' mean 12.345 or 12345?")
    assert unclear.panels.terms.held_back.all()
    stored = vendor(workbook({"Grid": [["Unit #", "Lat", "Long", "Reach (%)"], ["A", 40.7, -73.9, 0.025]]}))
    assert stored.panels.terms.reach_share[0] == 0.025
    assert said(stored, "0.01 is taken as 1%")


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Screen width (px)\tScreen height (px)\tDimensions (W x H)", ["1080\t1920\t1080x1920", "208\t720\t208x720"]),
        ("Width\tHeight", ["1080\t1920", "2160\t3840"]),
        ("Size", ["400 x 1400 pixels", "288x576px"]),
    ],
)
def test_pixels_are_not_a_size(headers, cells):
    assert list(sheet(headers, *cells).panels.probability) == [0.3, 0.3]


def test_pixels_among_lengths_are_named():
    read = sheet("Size", "14x48", "14x24", "208x720")
    assert list(read.panels.probability) == [1, 0.5, 0.75]
    assert said(read, "looks like pixels", "row 4")
    assert list(sheet("Dimensions\tSize", "1080x1920\t2x3", "1080x1920\t1x3").panels.probability) == [1, 0.5]


def test_sizes_with_words():
    read = sheet(
        "Size of Unit (H x W)", "14 ft x 48 ft bulletin", "W-20' x H-10'", "12.9mts x 7.2mts", "Poster (10'x30')"
    )
    assert_allclose(read.panels.probability * 999.75, [672, 200, 999.75, 300], rtol=1e-4)


@pytest.mark.parametrize(
    ("header", "cells"), [("Orientation", ["1.78", "Portrait", "Landscape"]), ("Face", ["1", "2"])]
)
def test_only_directions_are_a_facing(header, cells):
    read = sheet(header, *cells)
    assert read.panels.facing_deg is None
    assert said(read, f"'{header}' was not used")
    assert sheet(f"{header}\tDirection", *(f"{cell}\tSW" for cell in cells)).panels.facing_deg[0] == 225


@pytest.mark.parametrize(
    ("headers", "north", "west"),
    [
        ("CLAVE,LATITUD,LONGITUD,BASE,ALTURA,VISTA,TIPO,TARIFA PUBLICADA", "NORTE", "PONIENTE"),
        ("Código do ponto,Latitude,Longitude,Largura (m),Altura (m),Orientação,Formato,Valor mensal", "Norte", "Oeste"),
        ("N° du panneau,Latitude,Longitude,Largeur,Hauteur,Orientation,Type de support,Prix net HT", "Nord", "Ouest"),
        ("Standortnummer,Breitengrad,Längengrad,Breite,Höhe,Ausrichtung,Typ,Tagespreis", "Norden", "Westen"),
        ("unit.id,unit.geo.lat,unit.geo.lng,unit.width,unit.height,unit.facing,unit.format,offer.price", "N", "W"),
        (
            "ID of Panel,Lat of Site,Long of Site,Width of Face,Height of Face,Face Direction,Type,Price of Unit",
            "N",
            "W",
        ),
    ],
)
def test_headers_by_their_words(headers, north, west):
    panels = vendor(
        f"{headers}\nP1,19.43,-99.16,12,7,{north},Muro,24000\nP2,19.44,-99.17,6,3.5,{west},Valla,9600\n"
    ).panels
    assert (list(panels.ids), list(panels.lon), list(panels.rate)) == (["P1", "P2"], [-99.16, -99.17], [24000, 9600])
    assert (list(panels.probability), list(panels.facing_deg)) == ([1, 0.25], [0, 270])
    assert list(panels.detail("format")) == ["Muro", "Valla"]


def test_a_qualifier_that_changes_the_meaning_is_not_ignored():
    read = sheet("Cost of Electricity\tHeight of Pole\tWidth of Road\tName of Landlord", "90\t12\t20\tAnn")
    assert set(read.report.columns) == {"billboard_id", "lat", "lon"}


@pytest.mark.parametrize("header", ["Ubicación GPS", "Where it stands"])
def test_a_pair_of_coordinates_under_any_header(header):
    panels = vendor(f'id,{header}\nP1,"40.7580, -73.9856"\nP2,"40.7500, -73.9900"\n').panels
    assert (list(panels.lat), list(panels.lon)) == ([40.758, 40.75], [-73.9856, -73.99])


@pytest.mark.parametrize(
    ("position", "cause"),
    [
        ("19.432,99.162", ", and the longitude's sign looks wrong"),
        ("-19.432,-99.162", ", and the latitude's sign looks wrong"),
        ("-99.162,19.432", ", and latitude and longitude look swapped"),
        ("48.85,2.35", ""),
    ],
)
def test_a_stray_panel_is_named_with_its_likely_cause(position, cause):
    card = f"id,lat,lon\nA,19.43,-99.16\nB,19.44,-99.17\nC,{position}\nD,19.45,-99.15\nE,20.67,-103.35\n"
    read = vendor(card)
    assert read.report.dropped == {f"position is far from all the rest{cause}": (4,)}
    assert list(read.panels.ids) == ["A", "B", "D", "E"]


def test_a_second_city_is_no_stray_and_strays_can_be_kept():
    def card(*positions):
        return "id,lat,lon\n" + "".join(f"P{n},{position}\n" for n, position in enumerate(positions))

    assert not vendor(card(*["40.7,-73.9"] * 90, *["34.05,-118.2"] * 10)).report.dropped
    assert not vendor(card(*["51.5,-0.1"] * 9, "51.5,0.1")).report.dropped
    assert len(vendor(card(*["40.7,-73.9"] * 9, "34.05,-118.2"), keep_strays=True).panels) == 10


def test_several_vendors_files_at_once():
    first = upload("Unit #,Lat,Long,Weekly Rate,Package\n1,40.70,-73.9,100,P\n2,40.71,-73.9,200,P\n", "north.csv")
    second = upload("id;lat;lon;cpm;Media Owner;Package\n1;40,72;-73,9;8,5;Bolt;P\n3;40,73;-73,9;9;Bolt;\n", "b.csv")
    read = vendor([first, second])
    panels, terms = read.panels, read.panels.terms
    assert list(panels.ids) == ["1 (north)", "2", "1 (Bolt)", "3"]
    assert list(terms.vendor) == ["north", "north", "Bolt", "Bolt"]
    assert list(terms.package) == ["P (north)", "P (north)", "P (Bolt)", ""]
    assert_array_equal([panels.rate, terms.cpm], [[100, 200, NAN, NAN], [NAN, NAN, 8.5, 9]])
    assert_array_equal(terms.period_days, [7, 7, NAN, NAN])
    assert said(read, "the same face id", "1 (Bolt), 1 (north)")
    twice = vendor([first, upload(first.content, "copy.csv")])
    assert list(twice.panels.terms.available) == [True, True, False, False]
    assert said(twice, "Listed twice", "copy.csv")
