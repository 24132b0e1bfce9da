"""Which column is the price, and what its cells say."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from planner.model.errors import InputError
from tests.inputs.files import said, sheet

NAN = np.nan


@pytest.mark.parametrize(
    ("passed_over", "taken"),
    [
        ("Rate Card per Cycle*", "Net Negotiable Rate per Cycle*"),
        ("Gross rate", "Net rate"),
        ("List Price (USD)", "Discounted Price (USD)"),
        ("Rate", "Negotiated Rate"),
        ("Net Rate Card", "Net Media Cost/Cycle"),
        ("Net Campaign Media Cost", "Net Media Cost/Cycle"),
        ("Total Cost", "4 Week Media Cost"),
        ("4 Week Gross", "4 Week Net"),
        ("Net Campaign Media Cost", "4 Week Rate Card"),
        ("cost", "rate"),
        ("Tarifa publicada", "Tarifa negociada"),
        ("Preço de tabela", "Preço líquido"),
        ("Tarif brut HT", "Prix net HT"),
        ("Prix TTC", "Prix HT"),
        ("Listenpreis", "Nettopreis"),
    ],
)
def test_the_price_that_a_buyer_pays_is_taken_and_named(passed_over, taken):
    for headers, cells in ((f"{passed_over}\t{taken}", "4800\t2400"), (f"{taken}\t{passed_over}", "2400\t4800")):
        read = sheet(headers, cells)
        assert list(read.panels.rate) == [2400]
        assert said(read, f"The price is '{taken}', not '{passed_over}'")
        assert list(sheet(headers, cells, columns=(("rate", passed_over),)).panels.rate) == [4800]


def test_the_list_price_stands_where_none_was_negotiated():
    assert list(sheet("Rate Card\tNegotiated Rate", "900\t", "800\t").panels.rate) == [900, 800]
    read = sheet("Rate Card\tNegotiated Rate", "900\t700", "800\t")
    assert list(read.panels.rate) == [700, 800]
    assert said(read, "the price is 'Rate Card' (row 3)")


def test_a_column_for_each_period():
    panels = sheet("Weekly Rate\tMonthly Rate", "60\t", "\t200").panels
    assert (list(panels.rate), list(panels.terms.period_days)) == ([60, 200], [7, 31])


@pytest.mark.parametrize("header", ["Unit", "Term", "Durée", "Rate Type", "Billing Cycle", "Periodicidad"])
def test_a_period_column_is_known_by_its_cells(header):
    assert list(sheet(f"Price\t{header}", "100\tper day", "200\t14 jours").panels.terms.period_days) == [1, 14]


def test_the_term_of_a_contract_is_not_the_period_of_a_monthly_rate():
    assert sheet("Monthly Rate\tTerm", "900\t12 months").panels.terms.period_days[0] == 31


def test_a_code_beside_a_sign_is_one_currency():
    assert sheet("Precio\tProducción", "$12,500 MXN\t$900").currency == "MXN"


def test_cycles_and_their_types():
    read = sheet("Rate per Cycle\tCycle Type\t# of Cycles", "1200\t4 Weeks\t3", "120\tDaily\t84")
    assert (list(read.panels.rate), list(read.panels.terms.period_days)) == ([1200, 120], [28, 1])
    assert "format" not in read.panels.details
    assert said(read, "The grid says 3 cycles", "12 weeks")


def test_a_total_is_told_from_the_price_of_a_period():
    alone = sheet("Net Campaign Media Cost\tCycle Type\t# of Cycles", "3600\t4 Weeks\t3")
    assert (alone.panels.rate[0], alone.panels.terms.period_days[0]) == (3600, 84)
    assert said(alone, "total for a campaign", "12 weeks")
    unnamed = sheet("Net Cost\tNet Rate\t# of Cycles", "3600\t1200\t3")
    assert unnamed.panels.rate[0] == 1200
    assert sheet("Cost per Period\tNo. of Periods\tTotal Net", "100\t2\t250").panels.rate[0] == 100
    discounted = sheet("Rate Card per Cycle\tNet Total Cost\tCycles\tCycle", "2000\t3600\t3\tweek")
    assert (discounted.panels.rate[0], discounted.panels.terms.period_days[0]) == (3600, 21)


@pytest.mark.parametrize(
    ("header", "cell", "days"),
    [
        ("tarifa", "$18,000.00 + IVA", NAN),
        ("Price", "£18,000 plus VAT per fortnight", 14),
        ("Price", "18000 / 4 weeks (excl. GST)", 28),
        ("Prix", "18 000 € HT / semaine", 7),
        ("Monatspreis", "18.000,00 € zzgl. 19% MwSt.", 31),
        ("Tarifa catorcenal", "18000*", 14),
        ("Valor bi-semana", "R$ 18.000,00", 14),
        ("Rate", "$18k weekly", 7),
        ("Rate", "18 000 4 weeks", 28),
        ("Rate", "£18,000 p/w", 7),
        ("Rate (per 2 wks)", "18000", 14),
        ("rate_4wk", "18000", 28),
        ("Cost/Day", "18000", 1),
    ],
)
def test_words_around_a_price(header, cell, days):
    panels = sheet(header, cell).panels
    assert_array_equal([panels.rate[0], panels.terms.period_days[0]], [18000, days])


def test_ranges_are_called_ranges():
    with pytest.raises(InputError, match=r"prices under 'rate_card' are ranges.*rows 2, 3"):
        sheet("rate_card", "$3k-$5k / 4 weeks", "1,000 to 2,000")
    assert said(sheet("rate", "900", "800", "800-900"), "are ranges", "row 4")


def test_a_cpm_that_only_reports_the_rate_does_not_replace_it():
    headers = "4 Week Media Cost\tWeekly Impressions\tCPM"
    assert np.isnan(sheet(headers, "2000\t100000\t$5.00").panels.terms.cpm[0])
    offered = sheet(headers, "2000\t100000\t$9.00")
    assert offered.panels.terms.cpm[0] == 9
    assert said(offered, "both a rate and a CPM")


@pytest.mark.parametrize(
    ("header", "cell", "field"),
    [
        ("Our best price", "$700", "rate"),
        ("Vinyl & shipping", "$450", "production"),
        ("Contract Start", "2027-03-01", "available_from"),
        ("Min. Booking", "2 weeks", "period"),
        ("Weeks", "8", "period"),
        ("Notes", "SOLD", "status"),
        ("Traffic past the site", "45,000", "aadt"),
        ("Views", "45,000", "impressions"),
    ],
)
def test_an_unused_column_that_may_matter_is_named_with_a_hint_that_works(header, cell, field):
    assert said(sheet(f"rate\t{header}", f"900\t{cell}"), f'--column "{field}={header}"')
    assert sheet(f"rate\t{header}", f"900\t{cell}", columns=((field, header),)).report.columns[field] == header
