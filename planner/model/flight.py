"""How long a campaign runs, and when."""

from dataclasses import dataclass
from datetime import date, timedelta

from planner.model.clock import EPOCH
from planner.model.words import counted

MOST_WEEKS = 52


@dataclass(frozen=True)
class Flight:
    """With no `start`, vendors' dates cannot be checked, and so do not count."""

    weeks: int
    start: date | None = None

    @property
    def days(self) -> int:
        return 7 * self.weeks

    @property
    def end(self) -> date | None:
        """The last day."""
        return self.start and self.start + timedelta(days=self.days - 1)

    @property
    def day_numbers(self) -> tuple[int, int] | None:
        """The first and last days, since 1970-01-01."""
        if self.start is None:
            return None
        first = (self.start - EPOCH).days
        return first, first + self.days - 1

    def __str__(self) -> str:
        length = counted(self.weeks, "week")
        return f"{length}, {self.start} to {self.end}" if self.start else length
