"""What to say about a name that is not known. A hint mends a slip, and never offers another substance."""

import re
from collections.abc import Iterable

from eoskit._components import library, synonyms

_SHORTEST_WORD = 6
_ENDING = 3  # letters, which tell an alkane from an alkene or an alcohol


def _is_slip(typed: str, meant: str) -> bool:
    """One letter is missing, added or wrong, or two are swapped. Digits and endings carry meaning."""
    if not (typed[:-1].isalpha() and meant.isalpha() and len(meant) >= _SHORTEST_WORD):
        return False
    k = next((k for k, (a, b) in enumerate(zip(typed, meant, strict=False)) if a != b), None)
    if k is None:
        return abs(len(typed) - len(meant)) == 1 and not typed.endswith("s")  # hexanes are a mixture
    rest, other = typed[k:], meant[k:]
    if rest[1:] == other[1:]:
        return k > 0 and (len(rest) > _ENDING or rest.isdigit())
    return k > 0 and (rest[1:] == other or rest == other[1:] or rest[1::-1] + rest[2:] == other)


def hint(name: str, choices: Iterable[str]) -> str:
    """A sentence, or nothing."""
    key, by_key = (
        library.key_of(name),
        {re.sub("[()]", "", library.key_of(each)): each for each in list(choices)[::-1]},
    )
    if library.find(name) or library.find_blend(name):
        return ""
    # A refrigerant's number without the letter of its isomer or its blend.
    found = [choice for own, choice in by_key.items() if re.fullmatch(r"r\d+[a-z]*", key) and own[:-1] == key]
    found = [choice for choice in reversed(found) if not choice[-1].isdigit()]
    if not found and not synonyms.is_listed(name):
        found = [choice for own, choice in by_key.items() if _is_slip(key, own)]
        found = found if len(found) == 1 else []
    return f"Did you mean {' or '.join(map(repr, found))}?" if 0 < len(found) < 4 else ""


def why_unknown(name: str) -> str:
    if "::" in name and not library.fold(name).startswith(("heos::", "refprop::")):
        return "Leave out the back end: `eos` chooses the model."
    if "&" in name:
        return "List the fluids one by one, or give each its mole fraction, as in R32[0.7]&R125[0.3]."
    if synonyms.is_mixture(name):
        return (
            "That is a mixture of no fixed composition. List its components, and give their fractions as z."
        )
    if library.is_plus_fraction(name):
        return (
            "A plus fraction needs a table with two of its molar mass M, its specific gravity SG and its "
            f'boiling point Tb, SG among them: {{ name = "{name}", M = "... g/mol", SG = ... }}. '
            "The laboratory's report usually has M and SG."
        )
    if synonyms.is_listed(name):
        return "It is only a loose synonym in the database. Give the compound's own name or its CAS number."
    return hint(name, library.names()) or "Give its full name, its CAS number or its constants."
