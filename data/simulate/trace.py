"""What one person's phone records: a stay at each destination and a few pings on the way there."""

import numpy as np

from .cities import CitySettings
from .geography import Floats
from .network import Network
from .places import Place

GPS_ERROR_M = 18.0
# A phone is likelier to report where its owner waits: at a station entrance or at the lights.
PING_ODDS = {"station": 2.0, "junction": 3.0, "street": 1.0, "highway": 0.7}
GATE_ODDS = 12.0


class Trace:
    """A person's position and clock, and their records as (east, north, start, end) in metres and minutes."""

    def __init__(self, home: Place, network: Network, settings: CitySettings, rng: np.random.Generator) -> None:
        self.place = home
        self.minute = 0.0
        self.records: list[tuple[float, float, float, float]] = []
        self._network = network
        self._settings = settings
        self._rng = rng

    def wait_until(self, minute: float) -> None:
        """Pass time unrecorded, as at home: a night in bed beside a panel is not a sighting of it."""
        self.minute = max(self.minute, minute)

    def stay(self, minutes: float) -> None:
        """Record a stay at the present place; no minutes makes it a ping."""
        self._record(self.place.xy, self.minute, self.minute + minutes)
        self.minute += minutes

    def minutes_to(self, place: Place) -> float:
        """Door-to-door time on clear roads."""
        on_network = float(self._network.minutes_from(self.place.spot)[place.spot])
        return self._access_minutes(self.place) + on_network + self._access_minutes(place)

    def travel(self, place: Place) -> None:
        """Take the quickest route, recording pings at some of the outdoor spots along it."""
        path, minutes = self._network.route(self.place.spot, place.spot)
        hour = self.minute / 60 % 24
        rush = self.minute % (7 * 1_440) < 5 * 1_440 and (7 <= hour < 9.5 or 16 <= hour < 19)
        passing = self.minute + self._access_minutes(self.place) + minutes * (self._settings.rush_delay if rush else 1)

        kinds = self._network.kinds[path]
        underground = np.pad(kinds == "platform", 1)
        odds = np.array([PING_ODDS.get(kind, 0.0) for kind in kinds.tolist()])
        odds[underground[:-2] | underground[2:]] = GATE_ODDS
        seen = np.flatnonzero(self._network.outdoors[path])
        count = 1 + self._rng.poisson(self._settings.pings_per_root_minute * np.sqrt(minutes[-1]))
        # The first arrivals of a race between exponential clocks are a weighted sample without replacement.
        winners = np.argsort(self._rng.exponential(size=len(seen)) / odds[seen])[:count]
        for step in np.sort(seen[winners]):
            self._record(self._network.xy[path[step]], passing[step], passing[step])
        self.minute = float(passing[-1]) + self._access_minutes(place)
        self.place = place

    def _access_minutes(self, place: Place) -> float:
        metres = float(np.hypot(*(place.xy - self._network.xy[place.spot])))
        return 1 + metres * 0.06 / self._settings.access_kmh

    def _record(self, xy: Floats, start: float, end: float) -> None:
        x, y = xy + self._rng.normal(0, GPS_ERROR_M, 2)
        self.records.append((x, y, start, end))
