"""A brief's rows as the products that are planned, and the goals that each has in each market."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from planner.model.city import City
from planner.model.doubts import Answer, refusal
from planner.model.errors import InputError
from planner.model.goals import Goal, written_goals
from planner.model.markets import MARKET, Markets, market_called
from planner.model.product import Product


def joined(rows: Sequence[Product]) -> tuple[Product, ...]:
    """The rows of a product for several markets as one product, so that a package can serve it in all of them.

    Rows that have their own budgets, audiences or rules cannot be one. Each then carries its market in its name.
    """
    by_name: dict[str, list[Product]] = {}
    for row in rows:
        by_name.setdefault(row.name, []).append(row)
    products = list[Product]()
    for own in by_name.values():
        if len(own) == 1 or len({row.market.casefold() for row in own}) < len(own):
            products += own
        elif _can_be_one(own):
            first = next((row for row in own if not row.market), own[0])
            products.append(replace(first, demand=written_goals(g for row in own for g in row.goals), market=""))
        else:
            products += [replace(row, name=f"{row.name} ({row.market})") if row.market else row for row in own]
    return tuple(products)


def planned_in(city: City, rows: Sequence[Product]) -> tuple[Product, ...]:
    """Movements are forecast a product at a time, so there a product with goals in several markets is one for each."""
    products = joined(rows)
    if not any(goal.market for product in products for goal in product.goals):
        return products
    if city.splits_by_market:
        return _without_sole_market(city.markets, products)
    if MARKET not in map(str.casefold, city.people.attributes):
        raise InputError(
            "A goal for a market needs a market column among the people, since their own records say who passes "
            "which face. Add that column to the people file, or take the market off the product."
        )
    return tuple(part for product in products for part in _by_market(product))


def goals_in(markets: Markets, product: Product) -> tuple[Goal, ...]:
    """A goal in % or TRP holds in each market that has none of its own in that unit. Any other is for their sum.

    A market that was not chosen takes its goals with it.
    """
    if not any(goal.market for goal in product.goals) and len(markets) == 1:
        return product.goals
    stated = [goal._replace(market=_own_name(goal.market, markets)) for goal in product.goals]
    own = {(goal.market, goal.unit) for goal in stated}
    goals = [goal for goal in stated if goal.market in markets.names or not (goal.market or goal.is_share)]
    shares = [goal for goal in stated if goal.is_share and not goal.market]
    goals += [goal._replace(market=name) for name in markets.names for goal in shares if (name, goal.unit) not in own]
    order = {name: number for number, name in enumerate(markets.names)}
    return tuple(sorted(goals, key=lambda goal: order.get(goal.market, -1))) or (Goal(0, "people"),)


def _without_sole_market(markets: Markets, products: tuple[Product, ...]) -> tuple[Product, ...]:
    """A brief may name the one market of faces that name none."""
    if markets.face_names.any() or len({goal.market for product in products for goal in product.goals} - {""}) > 1:
        return products
    demands = (written_goals(goal._replace(market="") for goal in product.goals) for product in products)
    return tuple(replace(product, demand=demand, market="") for product, demand in zip(products, demands, strict=True))


def _own_name(typed: str, markets: Markets) -> str:
    if typed and not markets.named:
        raise refusal(
            f"It has a goal for {typed}, but all the faces are planned as one market. Give each market its own "
            "population, or take the market off the product.",
            Answer("", "population", blank="MARKET=PEOPLE"),
        )
    return typed and market_called(typed, (*markets.names, *markets.others))


def _can_be_one(rows: Sequence[Product]) -> bool:
    limited = any(row.market and (row.budget, row.max_slots) != (None, None) for row in rows)
    return not limited and len({(row.audience, row.near, row.avoid, row.formats) for row in rows}) == 1


def _by_market(product: Product) -> Iterator[Product]:
    markets = list(dict.fromkeys(goal.market for goal in product.goals))
    if len(markets) > 1 and (product.budget, product.max_slots) != (None, None):
        raise InputError(
            f"Product '{product.name}' has one limit over several markets, which movements cannot be planned for. "
            "Give each market's row its own, or give a total budget."
        )
    for market in markets:
        goals = (goal._replace(market="") for goal in product.goals if goal.market == market)
        name = f"{product.name} ({market})" if market and len(markets) > 1 else product.name
        yield replace(product, name=name, demand=written_goals(goals), market=market)
