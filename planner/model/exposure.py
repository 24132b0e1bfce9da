"""Who can see which slot, and what each slot costs."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from planner.model.arrays import Bools, Floats, Ints, Longs, conform, ranges
from planner.model.city import City
from planner.model.errors import listed
from planner.model.flight import Flight
from planner.model.growth import Growth
from planner.model.inventory import Inventory
from planner.model.markets import MARKET
from planner.model.offers import Offers, offers_of
from planner.model.settings import ExposureSettings

MODELLED_PRICE_RANGE = (0.8, 1.1)
NOT_MONEY = "Costs are not money: the paper's formula charges about a tenth of the people that a slot influences."


class CostParts(NamedTuple):
    media: Floats
    production: Floats
    installation: Floats


@dataclass(frozen=True, eq=False)
class Exposure:
    """A sparse slot × person matrix, with a row for each slot that someone passes. A loop's spots share a row.

    `keys` names the rows, ascending (see Inventory). Row `r` has the entries `offsets[r]:offsets[r + 1]`: each a
    `person`, ascending, and their number of `chances` to see the slot.

    In a campaign the chances are for the flight. Longer data is cut into `stretches` of the flight's length, and
    person `u` has a column for each, from `u × stretches` on. Shorter data is projected by `growth`.

    Chances that are fitted to vendors' impressions keep double precision. `moved_impressions` has each panel's
    weekly impressions as the movements alone give them, where there are vendors' to hold them against.
    """

    city: City
    settings: ExposureSettings
    inventory: Inventory
    keys: Longs
    offsets: Longs
    person: Ints
    chances: NDArray[np.float32 | np.float64]
    stretches: int = 1
    growth: Growth = field(default_factory=Growth)
    moved_impressions: Floats | None = None

    def __post_init__(self) -> None:
        precision = np.float64 if self.chances.dtype == np.float64 else np.float32
        conform(self, keys=np.int64, offsets=np.int64, person=np.int32, chances=precision)

    @property
    def flight(self) -> Flight | None:
        return self.settings.flight

    @property
    def made_up(self) -> tuple[str, ...]:
        """The city's, and where its panels have no prices, what stands in for them."""
        if assumed := self.inventory.card.assumed:
            prices = (price.described(name, self.city.currency) for name, price in assumed.items())
            return (*self.city.made_up, f"The faces have no prices, so these are assumed: {listed(prices, 12)}.")
        return self.city.made_up if self.flight or self.city.panels.priced else (*self.city.made_up, NOT_MONEY)

    @property
    def caveats(self) -> tuple[str, ...]:
        """What must be said wherever a plan's figures show."""
        fee = self.settings.commission and f"Costs include the agency's commission of {self.settings.commission:g}%."
        return tuple(filter(None, dict.fromkeys((*self.made_up, *self.city.caveats, fee or ""))))

    @cached_property
    def market_of(self) -> Longs:
        """The number of each person's market."""
        markets, people = self.city.markets, self.city.people
        if len(markets) == 1:
            return np.zeros(len(people), dtype=np.int64)
        numbers = {name: number for number, name in enumerate(markets.names)}
        return np.array([numbers[name] for name in people.attributes[MARKET]], dtype=np.int64)

    @cached_property
    def market_people(self) -> Floats:
        """The population of each market."""
        return np.bincount(self.market_of, self.city.people.weights, len(self.city.markets)).astype(np.float64).round(3)

    @cached_property
    def column_weights(self) -> Floats:
        return np.asarray(self.by_column(self.city.people.weights) / self.stretches)

    def by_column(self, by_person: NDArray[Any]) -> NDArray[Any]:
        """Each person's value, once for each of their columns."""
        return by_person if self.stretches == 1 else np.repeat(by_person, self.stretches, axis=0)

    def by_person(self, by_column: Floats) -> Floats:
        """The mean of each person's columns."""
        if self.stretches == 1:
            return by_column
        return np.asarray(by_column.reshape(-1, self.stretches, *by_column.shape[1:]).mean(axis=1))

    @cached_property
    def chance_probability(self) -> Floats:
        """For each row, the probability that one chance succeeds."""
        probability = self.city.panels.probability * self.inventory.card.loop_share
        return probability[self.inventory.panel(self.keys)]

    @cached_property
    def probability(self) -> Floats:
        """For each entry, `p(s, u)`: the probability that at least one of the chances of a routine succeeds.

        Part of a chance is a chance that comes that often.
        """
        probability, routines = np.repeat(self.chance_probability, np.diff(self.offsets)), self.growth.routines
        other = np.flatnonzero(self.chances != routines) if routines == 1 else slice(None)
        whole, part = np.divmod(self.chances[other].astype(np.float64) / routines, 1)
        probability[other] = 1 - (1 - probability[other]) ** whole * (1 - part * probability[other])
        return probability

    @property
    def views(self) -> Floats:
        """For each entry, the impressions that it is expected to give."""
        return np.repeat(self.chance_probability, np.diff(self.offsets)) * self.chances

    @cached_property
    def column_matrix(self) -> csr_array:
        """`probability` as a SciPy matrix, sharing its memory."""
        return self._matrix(self.probability)

    @cached_property
    def matrix(self) -> csr_array:
        """Rows × people: `probability`, as a mean over the stretches."""
        return self.column_matrix if self.stretches == 1 else self._by_people(self.probability)

    @cached_property
    def view_matrix(self) -> csr_array:
        """Rows × people: `views`, as a mean over the stretches."""
        return self._matrix(self.views) if self.stretches == 1 else self._by_people(self.views)

    @cached_property
    def own_influence(self) -> Floats:
        """For each row, the people it influences when bought alone."""
        return np.asarray(self.matrix @ self.city.people.weights)

    @cached_property
    def impressions(self) -> Floats:
        """For each row, among all people."""
        return np.asarray(self.view_matrix @ self.city.people.weights)

    @cached_property
    def offers(self) -> Offers:
        return offers_of(self.inventory, self.keys)

    @cached_property
    def offer_rows(self) -> Longs:
        """The row of each of the offers' keys."""
        return self.rows(self.offers.keys)

    @cached_property
    def cost(self) -> Floats:
        """For each row."""
        return self.cost_of(self.keys)

    @cached_property
    def priced_by_sample(self) -> Bools:
        """Which rows have a price that is worked out from the sampled people: by a CPM, or by the paper's formula."""
        return np.isnan(self.inventory.price(self.keys))

    def rows(self, keys: Longs) -> Longs:
        """The row of each key, or -1 for a slot that nobody passes."""
        keys = self.inventory.first_spot(keys)
        rows = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[rows] == keys, rows, -1)

    def of_rows(self, values: Floats, keys: Longs) -> Floats:
        """A figure of the rows for any slots, and 0 where nobody passes."""
        rows = self.rows(keys)
        return np.where(rows >= 0, values[rows], 0.0)

    def cost_of(self, keys: Longs) -> Floats:
        """The client's all-in cost of any slots. One that nobody passes still has its vendor's price."""
        media, production, installation = self.cost_parts(keys)
        return (media + production + installation) * self.markup

    @property
    def markup(self) -> float:
        """What the client pays for each unit that goes to a vendor."""
        return 1 + self.settings.commission / 100

    def cost_table(self, keys: Longs) -> dict[str, Floats]:
        """The parts that add up to `cost_of`: the vendor's, and any commission."""
        parts = self.cost_parts(keys)
        commission = np.sum(parts, axis=0) * (self.markup - 1)
        return parts._asdict() | ({"commission": commission} if self.settings.commission else {})

    def cost_parts(self, keys: Longs) -> CostParts:
        inventory, card = self.inventory, self.inventory.card
        panel, media = inventory.panel(keys), inventory.price(keys)
        if (unpriced := np.isnan(media)).any():
            media[unpriced] = self._price_by_sample(keys[unpriced])
        once = inventory.opens_panel(keys)
        return CostParts(media, card.production[panel] * once, card.installation[panel] * once)

    def reach(self, rows: Longs) -> Floats:
        """For each person, the probability that at least one of these rows influences them. Rows may repeat."""
        return self.by_person(self.column_reach(rows))

    def column_reach(self, rows: Longs) -> Floats:
        entries = ranges(self.offsets[rows], self.offsets[rows + 1] - self.offsets[rows])
        unreached = np.ones(len(self.column_weights))
        np.multiply.at(unreached, self.person[entries], 1 - self.probability[entries])
        return 1 - unreached

    def delivery(self, keys: Longs) -> Floats:
        """What these slots give each person, weighted: their `reach`, and then their impressions."""
        rows = self.rows(keys)
        rows = rows[rows >= 0]
        lengths = self.offsets[rows + 1] - self.offsets[rows]
        entries = ranges(self.offsets[rows], lengths)
        views = np.repeat(self.chance_probability[rows], lengths) * self.chances[entries]
        by_column = np.bincount(self.person[entries], views, len(self.column_weights)).astype(np.float64)
        return np.array([self.reach(rows), self.by_person(by_column)]) * self.city.people.weights

    @cached_property
    def full_delivery(self) -> Floats:
        """With every slot bought."""
        return self.delivery(self.offers.keys)

    def billed_impressions(self, keys: Longs) -> Floats:
        """Those that a CPM is charged on."""
        return self.of_rows(self.impressions, keys)

    def _price_by_sample(self, keys: Longs) -> Floats:
        """By CPM in a campaign. The paper's price is `δ · own influence ÷ 10`."""
        if self.flight:
            return self.inventory.card.cpm[self.inventory.panel(keys)] * self.billed_impressions(keys) / 1000
        # δ is a hash of the key and not a draw, so that it stays with its slot when other slots come and go.
        spread = (keys.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(11)) / 2.0**53
        low, high = MODELLED_PRICE_RANGE
        return np.asarray((low + (high - low) * spread) * self.of_rows(self.own_influence, keys) / 10)

    def _matrix(self, values: Floats) -> csr_array:
        offsets = self.offsets.astype(np.int32)  # SciPy would otherwise widen and copy `person` to match
        return csr_array((values, self.person, offsets), shape=(len(self.keys), len(self.column_weights)))

    def _by_people(self, values: Floats) -> csr_array:
        arrays = values / self.stretches, self.person // self.stretches, self.offsets.astype(np.int32)
        matrix = csr_array(arrays, shape=(len(self.keys), len(self.city.people)))
        matrix.sum_duplicates()
        return matrix
