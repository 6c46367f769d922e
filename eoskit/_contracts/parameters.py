"""What a plugin declares that it takes from a config."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple


class TextFile(NamedTuple):
    """A file that a config names, as the config wrote its name, decoded."""

    name: str
    text: str


@dataclass(frozen=True)
class Parameter:
    """An option, or a key of a component's or a pair's table.

    `kind` is float, int, bool, str, list (of numbers, which a config may give as a range), dict, TextFile,
    `eoskit.tasks.TableFile`, a kind of part such as `AlphaFunction`, or object for a value that the plugin
    checks itself. A float arrives in `unit`, which must be SI. Without a default it may be absent.
    """

    doc: str = ""
    _: KW_ONLY
    kind: type = float
    unit: str = ""
    default: Any = None
    required: bool = False
    positive: bool = False
    choices: tuple[Any, ...] = ()
    #: For a component: whether with this key its name is a label, and no shorthand as C7 is for heptane.
    defines: bool = False
