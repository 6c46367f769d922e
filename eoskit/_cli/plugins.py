"""The commands for plugins: list them, check a model, start a new one."""

import inspect
import re
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from string import Template
from typing import Any

from eoskit._assembly.registry import Registry
from eoskit._base.errors import ConfigError, EoskitError
from eoskit._base.limits import INTERFACE
from eoskit._cli.terminal import INCOMPLETE, SUCCESS, print_columns, say
from eoskit._contracts.parameters import Parameter

_GROUPS = {"options": "options", "component_parameters": "of a component", "pair_parameters": "of a pair"}


def _summary(cls: Any) -> str:
    return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]


def _print_parameters(declared: Mapping[str, Parameter]) -> None:
    def default(parameter: Parameter) -> str:
        return (
            "required"
            if parameter.required
            else ""
            if parameter.default is None
            else f"default {parameter.default}"
        )

    rows = [
        (key, p.unit or " | ".join(map(str, p.choices)), default(p), p.doc) for key, p in declared.items()
    ]
    print_columns(rows, indent="    ")


def _describe(registry: Registry, name: str) -> None:
    offers = [
        o for o in registry.offers if name.casefold() in (o.cls.name.casefold(), o.plugin.name.casefold())
    ]
    if not offers:
        raise ConfigError.unknown(
            "name", name, [each for o in registry.offers for each in (o.cls.name, o.plugin.name)]
        )
    for offer in offers:
        print(f"{offer.cls.name}: {offer.kind} of the plugin {offer.plugin}")
        print(*(f"  {line}" for line in (_summary(offer.cls), offer.cls.citation) if line), sep="\n")
        for attribute, heading in _GROUPS.items():
            if declared := getattr(offer.cls, attribute, None):
                print(f"  {heading}:")
                _print_parameters(declared)


def plugins(arguments: Namespace) -> int:
    registry = Registry()
    if arguments.name:
        _describe(registry, arguments.name)
    for plugin in () if arguments.name else dict.fromkeys(offer.plugin for offer in registry.offers):
        print(f"{plugin.name} ({plugin.distribution} {plugin.version})")
        print_columns(
            [(o.kind, o.cls.name, _summary(o.cls)) for o in registry.offers if o.plugin == plugin], "  "
        )
    faults = [*registry.broken, *registry.conflicts()]
    for fault in faults:
        say(fault)
    return INCOMPLETE if faults else SUCCESS


def check(arguments: Namespace) -> int:
    from eoskit import testing
    from eoskit._config.run import read_toml

    model = read_toml(arguments.config).get("model", {}) if arguments.config else {}
    model |= {"components": arguments.components} if arguments.components else {}
    findings = testing.check_model(**model | {"eos": arguments.name})
    print_columns([("FAILED" if fault else "ok", name, fault) for name, fault in findings])
    return INCOMPLETE if any(fault for _, fault in findings) else SUCCESS


def new_plugin(arguments: Namespace) -> int:
    name = arguments.name
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name):
        raise EoskitError(
            f"a plugin's name is lower-case letters and digits with hyphens, such as my-model, not {name!r}"
        )
    module, folder = f"eoskit_{name.replace('-', '_')}", Path(f"eoskit-{name}")
    if any(name in (offer.cls.name, offer.plugin.name) for offer in Registry().offers):
        raise EoskitError(f"an installed plugin has the name {name!r} already")
    files = {
        "pyproject.toml": "pyproject.toml",
        "module.py": f"{module}/__init__.py",
        "test.py": "tests/test_model.py",
    }
    try:
        folder.mkdir()
        for source, target in files.items():
            text = (Path(__file__).parents[1] / "_template" / f"{source}.in").read_text(encoding="utf-8")
            (folder / target).parent.mkdir(exist_ok=True)
            (folder / target).write_text(
                Template(text).substitute(name=name, module=module, interface=INTERFACE), "utf-8"
            )
    except OSError as error:
        raise EoskitError(f"cannot write {folder}: {error.strerror}") from None
    print(f"Wrote {folder}. Next:\n  pip install -e ./{folder} pytest && pytest {folder}")
    return SUCCESS
