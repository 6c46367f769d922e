"""Chooses a model by the kinds of component and the parameters at hand."""

from collections.abc import Callable

import eoskit
from eoskit import Component, EquationOfState
from eoskit_auto.families import deviation, is_gas, is_water


def _unknown_pairs(model: EquationOfState) -> list[set[Component]]:
    pairs = model.mixing_rule.interactions.pairs if model.mixing_rule else ()
    return [
        {model.components[p.i], model.components[p.j]}
        for p in pairs
        if set(p.sources.values()) == {"default"}
    ]


def _has_wet_gas(model: EquationOfState) -> bool:
    """And the pairs of the water with each gas."""
    water, gases = ({*filter(kind, model.components)} for kind in (is_water, is_gas))
    return bool(water and gases) and not any(pair & water and pair & gases for pair in _unknown_pairs(model))


class Auto(eoskit.ModelChoice):
    """The best model that has parameters for the components."""

    name = "auto"

    @classmethod
    def choose(cls, attempt: Callable[[str], EquationOfState | None]) -> tuple[str, str]:
        cpa = attempt("cpa")
        if cpa and _has_wet_gas(cpa):
            return "cpa", "the gas in the water and the water in the gas are typically within 8 %"
        order, last_resorts = (
            ["helmholtz", "e-ppr78", "tc-pr-nrtl", "cpa", "pcp-saft"],
            ["tc-pr-nrtl", "pcp-saft"],
        )
        if cpa and len(cpa.components) == 1:
            order, last_resorts = ["helmholtz", "tc-pr"], []
        elif cpa and any(map(is_water, cpa.components)):
            order.insert(2, "cpa")
        for name in order:
            if (model := attempt(name)) and not _unknown_pairs(model):
                if len(model.components) == 1:
                    return name, "it has the best parameters for this fluid"
                return name, f"it has parameters for every pair; {deviation(name, model.components)}"
        lacking = {name: len(_unknown_pairs(model)) for name in last_resorts if (model := attempt(name))}
        if not (lacking or attempt("pr78")):
            raise LookupError
        name = min(lacking, key=lacking.__getitem__, default="pr78")
        return name, "no model has all the parameters, so bubble pressures can be off by 10 % and more"


@eoskit.hookimpl
def eoskit_equations_of_state() -> list[type[EquationOfState]]:
    return [Auto]
