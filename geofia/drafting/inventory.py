"""The [inventory] table of a draft."""

from collections import Counter

from geofia.drafting.lines import Draft, quoted
from geofia.drafting.roles import Candidate, Roles
from geofia.drafting.tables import MOST_TYPES_LISTED, mention_others
from geofia.guideline.occupancy import OCCUPANCY
from geofia.inventory.evidence.land_use import USE_NAMES, type_of_use
from geofia.readers.features import first_column, read_layer, texts
from geofia.warnings import counted


def draft_inventory(draft: Draft, roles: Roles, typed: bool) -> None:
    """It is in effect where the places do not say what they are, and else only offered."""
    zoned = [
        (each, column)
        for each in (*roles["land_use"], *roles["cadastre"][:1])
        if (column := first_column(each.cells, USE_NAMES))
    ]
    if typed and not (roles["addresses"] or zoned):
        return
    draft.table("[inventory]", off=typed)
    if not typed:
        draft.guess("the buildings have no types, so each is typed from its size and these layers")
    sources = {
        "addresses": ("Addresses", roles["addresses"], {}),
        "parcels": ("Lots", roles["cadastre"], {}),
        "land_use": ("Land use", [each for each, _ in zoned[:1]], {"column": zoned[0][1]} if zoned else {}),
    }
    for key, (title, suited, more) in sources.items():
        if suited and typed:
            draft.offer(key, _source(suited[0], more), "to type the places that have no type")
        elif suited:
            draft.set(key, _source(suited[0], more), f"it looks like {title.lower()}")
            draft.found.append((title, suited[0].label))
            mention_others(draft, suited, title.lower())
    if not typed and not roles["addresses"]:
        draft.gap("No addresses were found. Without them, a block of flats counts as one house.")
    if zoned and not typed:
        _draft_uses(draft, *zoned[0])


def _source(layer: Candidate, more: dict[str, str]) -> object:
    keys = {key: value for key, value in layer.spec if value} | more
    return keys if len(keys) > 1 else layer.spec.path


def _draft_uses(draft: Draft, layer: Candidate, column: str) -> None:
    uses = Counter(filter(None, texts(read_layer(layer.spec, {}).table.cells[column])))
    draft.table("[inventory.uses]")
    draft.comment(
        "Buildings on other land uses are typed by their addresses. To give all on one use a type, remove its # and "
        f"choose from: {', '.join(OCCUPANCY)}."
    )
    for use, n in uses.most_common(MOST_TYPES_LISTED):
        known = type_of_use(use, {})
        draft.offer(quoted(use), known, counted(n, "area") + "; read so already" * bool(known))
