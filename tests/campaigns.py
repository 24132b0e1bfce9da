"""Small campaigns for the tests, and a plain slow count of what a plan gives and which terms it breaks."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

import planner
from planner import Place, Product
from planner.allocation.evaluation import evaluate_lines
from planner.model.terms import Terms
from tests.support import place, random_city, seconds, texts, tiny_city

MONDAY = "2027-03-01"
FIRST_DAY = seconds(MONDAY) // 86400
PLACES = [Place("stores", *place(250, 250)), Place("stores", *place(700, 600)), Place("schools", *place(500, 500))]
BRIEF = (
    Product("Beer", "8% & 12 TRP", "bar", avoid="schools:250"),
    Product("Shoes", "6%", "visits=stores:120", near="stores:450", max_slots=30),
    Product("News", "15 impressions", formats="shelter"),
)


def with_terms(city, **stated):
    terms = Terms.of(len(city.panels), **stated)
    return replace(city, panels=replace(city.panels, stated_terms=terms))


def street(sites=3, days=28, rate=None, **stated):
    """Panels a kilometre apart at a probability of a half. Person n passes panel n at 08:30 on every day."""
    dates = np.datetime64("2025-03-03") + np.arange(days)
    visits = [(n, 1000 * n, 0, f"{date}T08:30") for n in range(sites) for date in dates]
    city = tiny_city(visits, [(1000 * n, 0) for n in range(sites)], rate=rate or [1000.0] * sites)
    return with_terms(city, **stated)


def score(city, lines, products=("A", "B"), **settings):
    problem = planner.build_problem(city, [planner.Product(name, 0) for name in products], **{"weeks": 4} | settings)
    return evaluate_lines(problem, [planner.Lock(*line) for line in lines])


def rate_card_city(seed, days=7):
    """`random_city` on this many days, with every kind of term."""
    city, draw = random_city(seed, people=80, panels=14, records=1200), np.random.default_rng(seed)
    records, count = city.records, 14
    start = seconds("2025-03-03") + (records.start_s - seconds("2025-03-01")) % (days * 86400)
    city = replace(city, records=type(records).ordered(records.person, records.lat, records.lon, start))
    digital = draw.random(count) < 0.5
    loop_spots = np.where(digital, draw.integers(2, 6, count), 1)
    return with_terms(
        city,
        sold_as=np.where(digital, draw.choice(["", "whole", "slots"], count), "").astype(object),
        period_days=draw.choice([np.nan, 1, 7, 14, 28, 31], count),
        cpm=np.where(digital & (draw.random(count) < 0.5), draw.uniform(1e3, 2e4, count), np.nan),
        production=np.where(digital, 0, draw.integers(0, 3, count) * 50.0),
        installation=np.where(digital, 0, draw.integers(0, 2, count) * 70.0),
        loop_spots=loop_spots,
        spots=draw.integers(1, loop_spots + 1),
        package=texts(draw.choice(["", "", "", "", "North", "South"], count).tolist()),
        vendor=texts(draw.choice(["Alpha", "Beta"], count).tolist()),
        available=draw.random(count) < 0.95,
        available_from=FIRST_DAY + draw.choice([-9, 0, 1], count, p=[0.6, 0.33, 0.07]),
        available_to=FIRST_DAY + draw.choice([99, 6, 5], count, p=[0.6, 0.33, 0.07]),
    )


def metres(lat, lon, at_lat, at_lon):
    lat, lon, at_lat, at_lon = map(np.radians, (lat, lon, at_lat, at_lon))
    haversine = np.sin((lat - at_lat) / 2) ** 2 + np.cos(lat) * np.cos(at_lat) * np.sin((lon - at_lon) / 2) ** 2
    return 2 * 6_371_008.8 * np.arcsin(np.sqrt(haversine))


def recount(plan):
    """Each product's cost, reach and impressions from the plan's table, for a week of pings and a flight of one."""
    city, table, found = plan.problem.city, planner.plan_table(plan), []
    panels, terms, records, weights = city.panels, city.panels.terms, city.records, city.people.weights
    for number, audience in enumerate(plan.problem.audiences):
        missed, seen, cost = np.ones(len(weights)), np.zeros(len(weights)), 0.0
        for row in table[table["product"] == plan.problem.owners[plan.problem.owner_of(number)]].itertuples():
            at, (opens, closes) = int(row.billboard_id[1:]), (int(row.start[:2]), int(row.end[:2]))
            near = np.flatnonzero(metres(records.lat, records.lon, panels.lat[at], panels.lon[at]) <= 100)
            goes_on = (np.diff(near) == 1) & (np.diff(records.person[near]) == 0)
            passes = np.cumsum(np.r_[True, ~(goes_on & (np.diff(records.start_s[near]) <= 1800))])[: len(near)]
            shown = np.isin(records.start_s[near] // 3600 % 24, range(opens, closes))
            first = np.unique(passes[shown], return_index=True)[1]
            chances = np.bincount(records.person[near][shown][first], minlength=len(weights))
            p = panels.probability[at] / terms.loop_spots[at]
            missed, seen = missed * (1 - p) ** chances, seen + p * chances
            if np.isnan(terms.cpm[at]):
                periods = math.ceil(7 / np.nan_to_num(terms.period_days[at], nan=28))
                cost += panels.rate[at] * periods * (closes - opens) / 24
            else:
                cost += terms.cpm[at] * p * chances @ weights / 1000
            cost += terms.production[at] + terms.installation[at]
        found.append((cost, (weights * audience) @ (1 - missed), (weights * audience) @ seen))
    return np.array(found)


def broken_terms(plan):
    """The terms that the plan's table breaks, for a flight of one week from MONDAY."""
    terms, table, broken = plan.problem.city.panels.terms, planner.plan_table(plan), []
    free = terms.available & (terms.available_from <= FIRST_DAY) & (terms.available_to >= FIRST_DAY + 6)
    table["at"] = table["billboard_id"].str[1:].astype(int)
    for (at, start, end), count in Counter(zip(table["at"], table["start"], table["end"], strict=True)).items():
        whole = terms.sold_as[at] == "whole" or (terms.sold_as[at] == "" and np.isnan(terms.cpm[at]))
        checks = {"part": whole != ((start, end) == ("00:00", "24:00")), "spots": count > terms.spots[at]}
        broken += [(at, name) for name, fails in (checks | {"sold": not free[at]}).items() if fails]
    for (package, _), rows in table[table["package"] != ""].groupby(["package", "product"]):
        if set(rows["at"]) != set(np.flatnonzero(terms.package == package)):
            broken.append((package, "package"))
    return broken
