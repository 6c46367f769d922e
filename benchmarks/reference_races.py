"""The reference equations, beside CoolProp."""

from collections.abc import Callable, Iterator
from typing import Any

import CoolProp.CoolProp as CP
import numpy as np
import seuif97

import eoskit
from race import Race, Workload

# T and P.
FLUIDS = {
    "R134a": ((230, 440), (5e4, 8e6)),
    "CO2": ((230, 500), (6e5, 2e7)),
    "water": ((290, 900), (1e4, 4e7)),
}
BLENDS = {"R410A": ((230, 400), (1e5, 6e6)), "air": ((200, 800), (1e4, 1e7))}
_GOALS_ON_ISOBAR = {"R134a": (12, 50)}


def _updated(peer: Any, pair: int, *reads: str, swap: bool = False) -> Callable[[float, float], Any]:
    """CoolProp's quickest route for one state."""
    update, (read, *more) = peer.update, [getattr(peer, name) for name in reads]

    def solve(first: float, second: float) -> Any:
        update(pair, second, first) if swap else update(pair, first, second)
        return (read(), *[each() for each in more]) if more else (read(),)

    return solve


def _one_phase_states(package: eoskit.PropertyPackage, T_range: Any, P_range: Any) -> Callable[..., Any]:
    def draw(random: Any, count: int) -> dict[str, Any]:
        T, P = random.uniform(*T_range, count), np.exp(random.uniform(*np.log(P_range), count))
        states = package.flash(T=T, P=P)
        states = states[states.q * (1 - states.q) == 0]
        return {"T": states.T, "P": states.P, "Dmolar": states.rho, "Hmolar": states.h, "Smolar": states.s}

    return draw


def pure_races(name: str) -> Iterator[Race]:
    package, peer = eoskit.package(name, eos="helmholtz"), CP.AbstractState("HEOS", name)
    flash, load = (
        package.flash,
        Workload(name, "CoolProp", _one_phase_states(package, *FLUIDS[name]), 4000, 200_000),
    )

    def race(what: str, keys: str, ours: Any, theirs: Any, outputs: str, goals: Any) -> Race:
        (one, two), given = keys.split(), load.states

        def array_call() -> Any:
            return CP.PropsSImulti(outputs.split(), one, given[one], two, given[two], "HEOS", [name], [1.0])

        return load.race(what, (one, two), ours, theirs, goals, array_call)

    def properties(T: Any, rho: Any) -> Any:
        state = flash(T=T, rho=rho)
        return state.P, state.h, state.s, state.cp, state.w

    def transport(T: Any, P: Any) -> Any:
        state = flash(T=T, P=P)
        return state.viscosity, state.conductivity

    def T_of_h(P: Any, h: Any) -> Any:
        return (flash(P=P, h=h).T,)

    theirs = _updated(peer, CP.DmolarT_INPUTS, "p", "hmolar", "smolar", "cpmolar", "speed_sound", swap=True)
    yield race(
        "P, h, s, cp, w from T, rho", "T Dmolar", properties, theirs, "P Hmolar Smolar Cpmolar A", (1.2, 12)
    )
    theirs = _updated(peer, CP.PT_INPUTS, "hmolar", swap=True)
    yield race("h from T, P", "T P", lambda T, P: (flash(T=T, P=P).h,), theirs, "Hmolar", (2.5, 25))
    goals, theirs = _GOALS_ON_ISOBAR.get(name, (35, 80)), _updated(peer, CP.HmolarP_INPUTS, "T", swap=True)
    yield race("T from P, h", "P Hmolar", T_of_h, theirs, "T", goals)
    theirs = _updated(peer, CP.PSmolar_INPUTS, "T")
    yield race("T from P, s", "P Smolar", lambda P, s: (flash(P=P, s=s).T,), theirs, "T", goals)
    theirs = _updated(peer, CP.PT_INPUTS, "viscosity", "conductivity", swap=True)
    yield race("viscosity, conductivity from T, P", "T P", transport, theirs, "V L", (2, 6))
    if name == "water":
        tables, M = CP.AbstractState("BICUBIC&HEOS", name), peer.molar_mass()
        theirs = _updated(tables, CP.HmolarP_INPUTS, "T", swap=True)
        for label, other, goal in (
            ("CoolProp's BICUBIC", theirs, 1),
            ("seuif97", lambda P, h: (seuif97.ph2t(P / 1e6, h / M / 1e3) + 273.15,), None),
        ):
            rival = load.race("T from P, h", ("P", "Hmolar"), T_of_h, other, (None, goal))
            yield rival._replace(peer=label, tolerance=1e-3, learn=None)

    def boiling(random: Any, count: int) -> dict[str, Any]:
        T = random.uniform(FLUIDS[name][0][0], 0.999 * peer.T_critical(), count)
        return {"T": T, "P": flash(T=T, q=0.0).P, "Q": random.uniform(0, 1, count)}

    load = Workload(name, "CoolProp", boiling, 4000, 20_000)
    theirs = _updated(peer, CP.QT_INPUTS, "p", swap=True)
    yield race("P from T, q", "T Q", lambda T, q: (flash(T=T, q=q).P,), theirs, "P", (None, 2))
    theirs = _updated(peer, CP.PQ_INPUTS, "hmass")
    yield race("h per kg from P, q", "P Q", lambda P, q: (flash(P=P, q=q).mass.h,), theirs, "Hmass", (1, 1))


def pseudo_pure_races(name: str) -> Iterator[Race]:
    """The peer's is another equation, so h is compared as a rise over the first state's."""
    package, peer = (
        eoskit.package(name, eos="helmholtz"),
        CP.AbstractState("HEOS", name.replace("air", "Air")),
    )
    flash, draw = package.flash, _one_phase_states(package, *BLENDS[name])
    load = Workload(f"{name}, one phase", "CoolProp's pseudo-pure", draw, 2000, 100_000, 0.03)
    at_T, at_h = _updated(peer, CP.PT_INPUTS, "hmolar"), _updated(peer, CP.HmolarP_INPUTS, "T")
    shift = at_T(1e5, 300.0)[0] - flash(T=300.0, P=1e5).h
    yield load.race("h from T, P", "PT", lambda P, T: (flash(T=T, P=P).h + shift,), at_T, (1, 4))
    yield load.race(
        "T from P, h",
        ("Hmolar", "P"),
        lambda h, P: (flash(P=P, h=h).T,),
        lambda h, P: at_h(h + shift, P),
        (6, 12),
    )


def blend_races() -> Iterator[Race]:
    package, peer = eoskit.package("R407C", eos="helmholtz"), CP.AbstractState("HEOS", "R32&R125&R134a")
    assert package.z is not None
    peer.set_mole_fractions(package.z.tolist())
    flash = package.flash

    def draw(random: Any, count: int) -> dict[str, Any]:
        half = flash(T=random.uniform(230, 345, count), q=0.5)
        return {"T": half.T, "P": half.P, "h": half.h, "q": np.zeros(count)}

    load = Workload("R407C", "CoolProp", draw, 200, 40_000, 1e-5)
    theirs = _updated(peer, CP.QT_INPUTS, "p")
    yield load.race("bubble point at T", "qT", lambda q, T: (flash(T=T, q=q).P,), theirs, (20, 20))
    theirs = _updated(peer, CP.PT_INPUTS, "Q")
    yield load.race("two-phase T, P", "PT", lambda P, T: (flash(T=T, P=P).q,), theirs, (20, 20))
    load, theirs = (
        Workload("R407C", "CoolProp", draw, 40, 10_000, 1e-5),
        _updated(peer, CP.HmolarP_INPUTS, "T"),
    )
    yield load.race("two-phase P, h", "hP", lambda h, P: (flash(P=P, h=h).T,), theirs, (200, 200))

    def in_critical_T(ours: Any, theirs: Any) -> float:
        return min(abs(point.T / ours[0].T - 1) for point in theirs if point.stable)

    routes = [peer.all_critical_points], package.critical_points, None
    yield Race("R407C: all critical points", "CoolProp", *routes, (10, None), 1e-6, in_critical_T)

    def their_envelope() -> Any:
        fresh = CP.AbstractState("HEOS", "R32&R125&R134a")  # it keeps an envelope that it has built
        fresh.set_mole_fractions(peer.get_mole_fractions())
        fresh.build_phase_envelope("")
        return fresh.get_phase_envelope_data()

    def on_the_dew_line(ours: eoskit.Envelope, theirs: Any) -> float:
        T, P = np.array([theirs.T, theirs.p])[:, : np.argmax(theirs.T)]
        return envelope_difference(ours, T, P)

    routes = [their_envelope], package.envelope, None
    yield Race("R407C: envelope", "CoolProp", *routes, (4, None), 1e-3, on_the_dew_line)


def envelope_difference(ours: eoskit.Envelope, T: Any, P: Any) -> float:
    """In T, between the peer's dew points and a spline through ours, up to 0.8 of the cricondentherm's P."""
    from scipy.interpolate import CubicSpline

    assert ours.cricondentherm is not None
    rising = slice(int(ours.T.argmax()))
    kept = (P > ours.P[0]) & (P < 0.8 * ours.cricondentherm.P)
    return float(
        abs(CubicSpline(np.log(ours.P[rising]), ours.T[rising])(np.log(P[kept])) / T[kept] - 1).max()
    )
