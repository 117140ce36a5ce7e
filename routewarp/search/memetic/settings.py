"""The default solver's settings. configs/memetic.yaml says what each means."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from routewarp.search.settings import setting

VERY_WIDE = 256  # Teams.
FLEET_CROSSING = 2.5
SHIPMENT_FACTORS = 3, 1.3  # On the heats, and on the stops that a step removes.


@dataclass(frozen=True)
class Settings:
    width: int = setting(0, least=0, most=65_536)
    largest_population: int = 12
    founding_share: float = setting(0.5, most=1)
    founding_steps: int = 6000
    founding_heat: float = 1.7
    child_steps: int = 150
    child_heat: float = 0.3
    final_heat: float = 0.04
    stale_children: int = 100
    fleet_share: float = setting(0.25, least=0, most=0.9)
    group_stops: int = 160
    group_routes: int = 6
    removed: float = setting(10.0, most=100)
    longest_string: int = setting(10, most=100)
    crossing: float = setting(0.1, least=0, most=1)
    feasible_share: float = setting(0.5, most=0.99)
    patience: float = 3.0
    drift: float = setting(10.0, least=0, most=100)
    leniency: float = setting(3.0, least=0, most=10)

    def under(self, rules: Collection[str]) -> "Settings":
        """A fleet has no descent to exchange tails for it. Shipments tie a route together, so it melts later."""
        if not rules:
            return self
        heat, reach = SHIPMENT_FACTORS if "shipments" in rules else (1, 1)
        return replace(
            self,
            crossing=min(self.crossing * FLEET_CROSSING, 1),
            founding_heat=self.founding_heat * heat,
            final_heat=self.final_heat * heat,
            child_heat=self.child_heat * heat,
            removed=self.removed * reach,
        )

    def at_width(self, width: int) -> "Settings":
        """Very many teams want more pieces to work on, and more heat, since keeping the best of many cools a search."""
        if width < VERY_WIDE:
            return replace(self, width=width)
        return replace(
            self,
            width=width,
            group_stops=max(self.group_stops * 5 // 8, 1),
            founding_heat=self.founding_heat * 2,
            child_heat=self.child_heat * 2,
            final_heat=self.final_heat * 5,
        )
