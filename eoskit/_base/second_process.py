"""A second Python, for work that would leave a core idle."""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from eoskit._base.limits import cores

_CODE = "import sys; sys.path[:] = sys.argv[2:]; from {0} import {1}; {1}(sys.argv[1])"


def start(
    function: Callable[[str], None], argument: str = "", piped: bool = False
) -> subprocess.Popen[bytes] | None:
    """Calls a function of a module there. None if there is no core to spare or no Python to start."""
    # In a program that embeds Python, the executable is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python") and not hasattr(sys, "frozen")
    if not (is_python and cores() > 1):
        return None
    code = _CODE.format(function.__module__, function.__name__)
    stream = subprocess.PIPE if piped else subprocess.DEVNULL
    try:
        return subprocess.Popen(
            [sys.executable, "-c", code, argument, *map(str, sys.path)],
            stdin=stream,
            stdout=stream,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError:
        return None
