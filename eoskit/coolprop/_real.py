"""The real CoolProp, for the back ends that eoskit does not have."""

import importlib
import sys
import threading
from collections.abc import Mapping
from types import ModuleType
from typing import Any

_NAME = "CoolProp"
_lock = threading.RLock()
_ours: dict[str, ModuleType] = {}
_real: list[ModuleType] = []


def replace(modules: Mapping[str, ModuleType]) -> None:
    """Put those in the place of CoolProp's, by what follows its name."""
    with _lock:
        if not _ours and f"{_NAME}.{_NAME}" in sys.modules:
            _real.append(sys.modules[f"{_NAME}.{_NAME}"])
        _ours.update({_NAME + suffix: own for suffix, own in modules.items()})
        sys.modules.update(_ours)


def module(what: str) -> ModuleType:
    """CoolProp.CoolProp, which is needed for `what`."""
    with _lock:
        if not _real:
            for name in _ours:
                sys.modules.pop(name, None)
            try:
                _real.append(importlib.import_module(f"{_NAME}.{_NAME}"))
            except ImportError:
                raise ValueError(
                    f"eoskit leaves {what} to CoolProp itself, which is not installed: pip install CoolProp"
                ) from None
            finally:
                sys.modules.update(_ours)
        return _real[0]


def HAPropsSI(*arguments: Any) -> Any:
    """Humid air, by the real CoolProp."""
    return module("humid air").HAPropsSI(*arguments)
