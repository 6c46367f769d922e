"""Columns of numbers as a reader wants them."""

import math
from collections.abc import Sequence
from typing import Any

from eoskit._results.html import text

_DIGITS, _FEWEST, _MOST_DECIMALS = 5, 3, 6


def rounded(column: Sequence[Any]) -> list[str]:
    """With the same decimals throughout where the sizes allow it, so that they line up."""
    sizes = [abs(each) for each in column if isinstance(each, float) and math.isfinite(each)]
    largest = max(sizes, default=0.0)
    smallest = min((each for each in sizes if each > 1e-10 * largest), default=1.0)
    most, least = (math.floor(math.log10(each or 1.0)) + 1 for each in (largest, smallest))
    decimals = max(_DIGITS - max(most, 1), _FEWEST - least, _FEWEST + 1 - most, 0)
    while decimals and all(abs(each - round(each, decimals - 1)) <= 1e-10 * largest for each in sizes):
        decimals -= 1
    is_wide = decimals > _MOST_DECIMALS or most > 10

    def shown(value: Any) -> str:
        if not (isinstance(value, float) and math.isfinite(value)):
            return ("yes" if value else "no") if isinstance(value, bool) else text(value)
        return f"{value:.4g}" if is_wide else f"{value:z.{decimals}f}"

    return list(map(shown, column))
