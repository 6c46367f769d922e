"""CoolProp's interface, on eoskit: `import eoskit.coolprop as CP`, or `install()` for others' code."""

import sys
from typing import Any

from eoskit.coolprop import _real, constants
from eoskit.coolprop._fluids import (
    apply_simple_mixing_rule,
    extract_backend,
    extract_fractions,
    set_reference_state,
)
from eoskit.coolprop._functions import PhaseSI, Props1SI, PropsSI, PropsSImulti
from eoskit.coolprop._names import VERSION as __version__
from eoskit.coolprop._names import (
    FluidsList,
    generate_update_pair,
    get_aliases,
    get_fluid_param_string,
    get_global_param_string,
    get_parameter_index,
    get_phase_index,
    get_REFPROPname,
    is_trivial_parameter,
)
from eoskit.coolprop._real import HAPropsSI
from eoskit.coolprop._state import AbstractState
from eoskit.coolprop.constants import *  # noqa: F403

__all__ = [
    "AbstractState",
    "FluidsList",
    "HAPropsSI",
    "PhaseSI",
    "Props1SI",
    "PropsSI",
    "PropsSImulti",
    "__version__",
    "apply_simple_mixing_rule",
    "extract_backend",
    "extract_fractions",
    "generate_update_pair",
    "get_REFPROPname",
    "get_aliases",
    "get_fluid_param_string",
    "get_global_param_string",
    "get_parameter_index",
    "get_phase_index",
    "install",
    "is_trivial_parameter",
    "set_reference_state",
]
__all__ += [name for name in vars(constants) if name[0] != "_"]

#: CoolProp spreads its names over these modules.
CoolProp = HumidAirProp = sys.modules[__name__]
__fluids__ = FluidsList()


def install() -> None:
    """From here on, `import CoolProp` gives this module. What has imported it before keeps the real one."""
    _real.replace({"": CoolProp, ".CoolProp": CoolProp, ".HumidAirProp": CoolProp, ".constants": constants})


def __getattr__(name: str) -> Any:
    """What only concerns the back ends that are the real CoolProp's."""
    if "REFPROP" in name or name in ("HAProps_Aux", "cair_sat", "set_config_string", "get_config_string"):
        return getattr(_real.module(name), name)
    raise AttributeError(f"eoskit.coolprop does not offer CoolProp's {name}")
