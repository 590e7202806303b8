"""Opens the layers that [inventory] names."""

from dataclasses import dataclass

from geofia.errors import Problems
from geofia.inventory.evidence.addresses import read_dwellings
from geofia.inventory.evidence.land_use import read_land_use
from geofia.inventory.evidence.lots import read_lots
from geofia.sources import Features
from geofia.study.inventory import Inventory
from geofia.study.model import Settings


@dataclass
class Sources:
    """Under the study's own keys."""

    addresses: Features | None = None  # Made into dwellings.
    parcels: Features | None = None
    land_use: Features | None = None

    @property
    def given(self) -> dict[str, Features]:
        return {key: layer for key, layer in vars(self).items() if layer is not None}


def read_sources(inventory: Inventory, settings: Settings, problems: Problems) -> Sources:
    sources = Sources()
    if inventory.addresses:
        with problems.collect("inventory.addresses"):
            sources.addresses = read_dwellings(inventory.addresses, settings)
    if inventory.parcels:
        with problems.collect("inventory.parcels"):
            sources.parcels = read_lots(inventory.parcels, settings)
    if inventory.land_use:
        with problems.collect("inventory.land_use"):
            sources.land_use = read_land_use(inventory, sources.parcels, settings)
    return sources
