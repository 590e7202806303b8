"""The [inventory] table of a study file."""

from geofia.study.toml import Section


class Inventory(Section):
    """Even empty, it turns the inventory on."""
