"""Load and combination factors, to SP 20 section 6 or EN 1990."""

from geomgen.protocols.basis import Basis
from geomgen.spec.tables.site import SiteTable

# By key: the name, SP 20's value and source, whether that is from memory, and EN 1990's value.
_FACTORS = {
    "dead": ("Load factor on self weight", 1.05, "SP 20 table 7.1, steel", True, 1.35),
    "favourable": ("Load factor on favourable weight", 0.9, "SP 20 7.3", False, 0.9),
    "wind": ("Load factor on wind", 1.4, "SP 20 section 11", False, 1.5),
    "snow": ("Load factor on snow", 1.4, "SP 20 10.12", False, 1.5),
    "ice": ("Load factor on ice", 1.8, "SP 20 12.5", False, 1.5),
    "second": ("ψ on the second load", 0.9, "SP 20 6.4", False, 0.7),
    "third": ("ψ on the third load", 0.7, "SP 20 6.4", False, 0.7),
    "importance": ("Importance factor γn", 1.0, "GOST 27751, class KS-2", True, 1.0),
    "seismic_dead": ("ψ on weight in an earthquake", 0.9, "SP 14 table 5.1", True, 1.0),
    "seismic_snow": ("ψ on snow in an earthquake", 0.5, "SP 14 table 5.1", True, 0.2),
}


def load_factor(site: SiteTable, key: str, basis: Basis) -> float:
    """By its key under [site.factors]."""
    if key == "equipment":
        dead = load_factor(site, "dead", basis)
        given = site.factors.equipment
        return basis.value("Load factor on equipment", given, dead, "as self weight", True)
    name, value, source, recalled, european = _FACTORS[key]
    if site.code == "EN1991":
        value, source, recalled = european, "EN 1990 annex A1", True
    return basis.value(name, getattr(site.factors, key), value, source, recalled)
