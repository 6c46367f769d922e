"""Reference equations of state in the Helmholtz energy, for pure fluids and their mixtures."""

import eoskit
from eoskit_helmholtz.aga8 import AGA8Detail
from eoskit_helmholtz.ammonia_water import AmmoniaWater, TillnerRothFriend
from eoskit_helmholtz.gerg import GERG2008, GERGRule
from eoskit_helmholtz.library import FluidLibrary
from eoskit_helmholtz.mixing import KunzWagner, LemmonJacobsen
from eoskit_helmholtz.model import Helmholtz


@eoskit.hookimpl
def eoskit_equations_of_state() -> list[type[eoskit.EquationOfState]]:
    return [Helmholtz, GERG2008, AGA8Detail, AmmoniaWater]


@eoskit.hookimpl
def eoskit_mixing_rules() -> list[type[eoskit.MixingRule]]:
    return [KunzWagner, LemmonJacobsen, GERGRule, TillnerRothFriend]


@eoskit.hookimpl
def eoskit_component_sources() -> list[type[eoskit.ComponentSource]]:
    return [FluidLibrary]
