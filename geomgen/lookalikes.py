"""Designations (profiles, grades, bolts) as people type them, folded to one spelling."""

_LOOKALIKES = str.maketrans("АВЕКМНОРСТУХ×*,", "ABEKMHOPCTYXXX.")


def fold_designation(text: str) -> str:
    """Upper case, no spaces, Latin for lookalike Cyrillic, X for ×, and a decimal point."""
    return "".join(text.split()).upper().translate(_LOOKALIKES)
