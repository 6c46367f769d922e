"""The `eoskit` command."""

import argparse
import atexit
import errno
import gc
import importlib
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

import eoskit
from eoskit._cli import interruption
from eoskit._cli.terminal import INTERRUPTED, REFUSED, SUCCESS, say

_EXAMPLES = {
    "T": '"25 degC"',
    "P": '"10 bar"',
    "rho": '"40 kg/m3"',
    "q": "0.5, the molar vapour fraction",
    "h": '"400 kJ/kg"',
    "s": '"1.7 kJ/(kg K)"',
    "u": '"380 kJ/kg"',
}


def _with_signed_values(argv: Sequence[str]) -> list[str]:
    """argparse would take the value in `--T -10degC` for an option."""
    joined: list[str] = []
    for word in argv:
        if (
            joined
            and joined[-1].startswith("--")
            and joined[-1][2:] in _EXAMPLES
            and re.match(r"-\.?[0-9]", word)
        ):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="eoskit", description=eoskit.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"eoskit {eoskit.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        own.set_defaults(module=f"eoskit._cli.{module}", function=name.replace("-", "_"))
        return own

    own = command("run", "configs", "compute the tasks of a config file")
    own.add_argument("file", type=Path, metavar="FILE", help="a TOML config, or a run.json to repeat")
    own.add_argument(
        "--out", type=Path, metavar="DIR", help="the folder for the results (results/ and FILE's stem)"
    )
    own = command("flash", "states", "compute one state, without a config")
    own.add_argument("fluids", nargs="+", metavar="FLUID", help="a fluid, a named blend, or several with --z")
    for key, example in _EXAMPLES.items():
        own.add_argument(
            f"--{key}",
            *{"P": ["--p"], "q": ["--Q"]}.get(key, ()),
            metavar="VALUE",
            help=f"such as {example}; a bare number is SI and molar",
        )
    own.add_argument(
        "--z", nargs="+", metavar="FRACTION", help='mole fractions, or texts such as "50 mass %%"'
    )
    own.add_argument(
        "--normalise", "--normalize", action="store_true", help="scale z if it sums to near 1 or 100"
    )
    own.add_argument("--eos", default="helmholtz", metavar="NAME", help="the equation of state (helmholtz)")
    own.add_argument(
        "--estimate", metavar="RULE", help="linear or lorentz-berthelot, for pairs that helmholtz lacks"
    )
    own.add_argument("--basis", choices=("mass", "molar"), help="of the answer (mass)")
    own.add_argument("--units", choices=("SI", "metric", "US"), default="SI", help="of the answer (SI)")
    own = command("init", "configs", "write a starter config")
    own.add_argument(
        "file", type=Path, nargs="?", default=Path("eoskit.toml"), metavar="FILE", help="(eoskit.toml)"
    )
    own = command("validate", "configs", "check a config and its tables, and compute nothing")
    own.add_argument("file", type=Path, metavar="FILE", help="a TOML config")
    command("schema", "configs", "print a JSON Schema of configs, for editors")
    command("warmup", "warmup", "compile all solvers ahead of time")
    own = command("fluids", "fluids", "list the fluids known by name, or show one's constants")
    own.add_argument("name", nargs="?", metavar="NAME", help="a name, alias or CAS number")
    own = command(
        "plugins", "plugins", "list what the installed plugins offer, or show one part's parameters"
    )
    own.add_argument(
        "name", nargs="?", metavar="NAME", help="a plugin, or a model, rule, solver or task kind"
    )
    own = command("check", "plugins", "test an equation of state for thermodynamic soundness")
    own.add_argument("name", metavar="NAME", help="the equation of state")
    own.add_argument(
        "--components", nargs="+", metavar="FLUID", help="in place of methane, ethane and propane"
    )
    own.add_argument(
        "--config", type=Path, metavar="FILE", help="takes components and parameters from its [model]"
    )
    own = command("new-plugin", "plugins", "write a package for a new equation of state")
    own.add_argument("name", metavar="NAME", help="such as my-model")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(_with_signed_values(sys.argv[1:] if argv is None else argv))
    if argv is None:
        interruption.watch()
        gc.set_threshold(200_000)  # most objects are those of imports, which stay
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal cannot show
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", eoskit.PluginWarning)
            warnings.simplefilter("ignore", eoskit.EstimateWarning)  # the notes say it
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            status: int = getattr(importlib.import_module(arguments.module), arguments.function)(arguments)
        sys.stdout.flush()
        return status
    except eoskit.EoskitError as error:
        say(f"error: {error}")
        return REFUSED
    except KeyboardInterrupt:
        if argv is None:
            interruption.leave()
        say("interrupted")
        return INTERRUPTED
    except OSError as error:
        # Windows calls a closed pipe an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EINVAL) or error.filename:
            raise
        # The reader, such as `head`, has gone. Python would try to flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SUCCESS
