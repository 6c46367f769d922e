"""The flashes of a mixture in which rho, h, s or u is given, and q is not.

At equilibrium h, s and u rise with T at fixed P or rho, and h and u rise with P at fixed s, so a stable
solution of those pairs is the only one. The other pairs can have several, and need a scan.
"""

import math

from eoskit.native import Model, Vector, apart, critical_volume, fix_isotherm, jit, pseudocritical_temperature
from eoskit.native.linalg import dot
from eoskit_equilibrium.equations.sign_changes import Effort, scan
from eoskit_equilibrium.equations.solutions import (
    Solutions,
    add_solution,
    gas_rank,
    in_range,
    is_done,
    note_failure,
)
from eoskit_equilibrium.equations.specifications import Spec, specify
from eoskit_equilibrium.kinds import DENSITY, ENTHALPY, ENTROPY, LN_P, LN_T
from eoskit_equilibrium.lines.continuation import coldest_of
from eoskit_equilibrium.other_flashes.isobar_start import start_on_isobar
from eoskit_equilibrium.other_flashes.nested_loop import (
    Bracket,
    Flash,
    Path,
    finish,
    flash_at,
    mismatch,
    narrow,
    open_search,
    place_of,
    probe,
    varies_T,
)
from eoskit_equilibrium.phases.phase import ABSENT, Split, copy_split, frozen_component, warmest_gap
from eoskit_equilibrium.status import (
    HIGHEST_PRESSURE,
    HIGHEST_TEMPERATURE,
    JUMP,
    LOWEST_REDUCED_TEMPERATURE,
    NO_DENSITY,
    NONE_IN_REACH,
    SOLVED,
)

_T_STEP, _P_STEP = 0.2, 1.5  # in their logarithms
_ON_ISOBAR, _AT_LOW_PRESSURE, _AT_HIGH_PRESSURE = Effort(0.06, 12, 20), Effort(3.0, 4, 8), Effort(0.5, 12, 20)
_NESTED = Effort(0.7, 4, 10)
_THIN = 1e3  # Pa
_DENSEST, _ROOM_TO_SPARE = 12.0, 2.0  # times the critical density, and the model's own limit
_STEPS = 300
_SHORTEST_SHARE = 0.03  # of those steps: at a path's end, Newton's method goes the rest of the way
_ROOM_TEMPERATURE, _ROOM_PRESSURE = 300.0, 1e5


@jit
def _limits(path: Path) -> tuple[float, float, float]:
    """The lowest place, a first guess and the highest place."""
    model, z = path.model, path.z
    if not varies_T(path):
        guess = _ROOM_PRESSURE
        if path.target.kind == DENSITY:
            guess = min(path.target.given * model.R * path.fixed.given, 100.0 * _ROOM_PRESSURE)
        if path.fixed.kind == ENTROPY:
            guess = dot(model.size, z, model.Pc)  # expanded to 1 bar, a cold liquid may leave the range
        return math.log(ABSENT), math.log(guess), math.log(HIGHEST_PRESSURE)
    coldest, scale = math.inf, pseudocritical_temperature(model, z)
    for i in range(model.size):
        if z[i] > ABSENT:
            coldest = min(coldest, LOWEST_REDUCED_TEMPERATURE * model.Tc[i])
    guess = max(min(max(_ROOM_TEMPERATURE, 0.6 * scale), 3.0 * scale), dot(model.size, z, model.T_min))
    coldest = max(coldest, path.found.coldest)
    return math.log(coldest), math.log(max(guess, coldest)), math.log(HIGHEST_TEMPERATURE)


@jit
def _is_expected(path: Path, split: Split, slope: float, near: bool) -> bool:
    """Far outside its range, a model can have a second solution that looks stable."""
    model, (low, _, high) = path.model, _limits(path)
    inside = split.T <= dot(model.size, path.z, model.T_max)
    for i in range(model.size):
        inside = inside and (split.T >= model.T_min[i] or not path.z[i] > ABSENT)
    near = near and split.T >= path.found.coldest
    normal = (-slope if path.fixed.kind == LN_T else slope) > -1e-10
    return normal and (inside or near) and low <= place_of(path, split) <= high


@jit
def locate(flash: Flash, path: Path, split: Split) -> int:
    """For a target that is monotonic along the path: step towards it, and try to finish at each step."""
    bracket, (low, place, high) = Bracket(), _limits(path)
    bracket.places[0] = bracket.places[1] = math.nan
    length = _T_STEP if varies_T(path) else _P_STEP
    shortest = _SHORTEST_SHARE * length
    if path.found.latest.count > 0:
        place = min(max(place_of(path, path.found.latest), low), high)
    step, last, failure, tries = length, math.nan, NONE_IN_REACH, 0
    for _ in range(_STEPS):
        end = probe(flash, path, place, bracket)
        if end >= 0:
            copy_split(path.model, bracket.ends[end], split)
            slope = finish(path, split)
            if _is_expected(path, split, slope, abs(math.log(split.T / bracket.ends[end].T)) < 0.5 * _T_STEP):
                return SOLVED
            if not math.isnan(bracket.places[1 - end]):
                return narrow(flash, path, bracket, split)
            step = -abs(step) if (end == 1) != (path.fixed.kind == LN_T) else abs(step)
            last, failure = place, NONE_IN_REACH
        elif math.isnan(last):
            tries += 1  # look to both sides in turn for a first state
            step = tries * length * (1.0 if tries % 2 else -1.0)
            failure = failure if -end in (NONE_IN_REACH, NO_DENSITY) else -end
            if tries > 16:
                break
        elif -end in (NONE_IN_REACH, NO_DENSITY):
            place, length = (
                last,
                0.5 * length,
            )  # the path ends here, and the target may lie just short of that
        else:
            failure = -end  # go on: the target may lie past the states that cannot be solved
        if not math.isnan(last):
            step = math.copysign(length, step)
        before, place = place, min(max(place + step, low), high)
        if place == before or length < shortest:
            break
    return failure


@jit
def _flash_nested(path: Path, place: float, split: Split) -> int:
    """For a path of fixed density, entropy or enthalpy."""
    outer = specify(LN_T if varies_T(path) else LN_P, math.exp(place))
    inner, latest = Path(path.model, path.z, outer, path.fixed, path.found), path.found.latest
    copy_split(path.model, latest, split)
    warm = latest.count > 0 and _is_expected(inner, split, finish(inner, split), True)
    if not (warm and split.T > coldest_of(path.model, path.z) and frozen_component(path.model, split) < 0):
        status = locate(flash_at, inner, split)
        if status != SOLVED:
            return status
    copy_split(path.model, split, latest)
    return SOLVED


@jit
def _flash(path: Path, place: float, split: Split) -> int:
    return flash_at(path, place, split) if path.fixed.kind >= 0 else _flash_nested(path, place, split)


@jit
def _measure(path: Path, place: float) -> tuple[float, int]:
    split = Split()
    if _flash(path, place, split) != SOLVED:
        return math.nan, 0
    return mismatch(path.model, split, path.target), split.count


@jit
def _settle(path: Path, a: float, b: float) -> bool:
    bracket, split = Bracket(), Split()
    if probe(_flash, path, a, bracket) + probe(_flash, path, b, bracket) != 1:
        return False
    status = narrow(_flash, path, bracket, split)
    if status == SOLVED:
        add_solution(path.model, split, gas_rank(path.model, split), path.found)
    else:
        note_failure(status, split.T, path.found)
    # By rising pressure the first is the thinnest, and so the preferred one.
    return b > a and not varies_T(path) and is_done(path.found)


@jit
def _scan_at_enthalpy(path: Path) -> None:
    """For h and u, whose difference is P / rho."""
    model, z, found, thin, split = path.model, path.z, path.found, math.log(_THIN), Split()
    densest = fix_isotherm(model, pseudocritical_temperature(model, z), z)
    densest = min(_ROOM_TO_SPARE * densest, _DENSEST / critical_volume(model, z))
    high = math.log(min(max((path.fixed.given - path.target.given) * densest, _THIN), HIGHEST_PRESSURE))
    found.patience = 0
    is_gas = _flash(path, thin, split) == SOLVED and split.count == 1 and split.phases[0].is_vapour
    if is_gas and in_range(model, split) and frozen_component(model, split) < 0:
        scan(_measure, _settle, path, thin, high, _NESTED)  # any thinner, h - u no longer changes
        if found.count:
            return
    # An expansion may take the feed far below its range, so this goes that way last, and stops there.
    open_search(model, found)
    found.patience = 0
    scan(_measure, _settle, path, high, thin, _NESTED)
    scan(_measure, _settle, path, thin, math.log(1e-6), _AT_LOW_PRESSURE)


@apart
def scan_all(path: Path) -> None:
    model, z, (low, _, high) = path.model, path.z, _limits(path)
    if varies_T(path):
        scan(
            _measure,
            _settle,
            path,
            high,
            max(low, math.log(0.9 * dot(model.size, z, model.T_min))),
            _ON_ISOBAR,
        )
    elif path.fixed.kind < 0:
        _scan_at_enthalpy(path)
    else:
        if not scan(_measure, _settle, path, math.log(1e-20), math.log(_THIN), _AT_LOW_PRESSURE):
            scan(_measure, _settle, path, math.log(_THIN), high, _AT_HIGH_PRESSURE)


@jit
def _in_one_go(path: Path, split: Split) -> bool:
    """Newton's method from a warm start, or else from Wilson's phases."""
    model = path.model
    copy_split(model, path.found.start, split)
    if split.count > 0 and _is_expected(path, split, finish(path, split), False):
        return True
    if path.fixed.kind != LN_P or model.max_phases == 1:
        return False
    started = start_on_isobar(model, path.z, path.fixed.given, path.target, split)
    return started and _is_expected(path, split, finish(path, split), False)


@jit
def _from_gap(path: Path, split: Split) -> bool:
    """Start at the edge of the gap in which a liquid is missing. Returns whether that gave the answer.

    Within the gap the feed keeps what it would drop, so its h and s there repeat those of warmer states.
    The edge tells on which side an equilibrium lies.
    """
    model, z, edge, found = path.model, path.z, Split(), path.found
    T = warmest_gap(model, z)
    if path.fixed.kind == LN_T or T < coldest_of(model, z):
        return False
    if path.fixed.kind == LN_P:
        status = flash_at(path, math.log(T), edge)
    else:
        status = locate(flash_at, Path(model, z, specify(LN_T, T), path.fixed, found), edge)
    if status != SOLVED:
        return False
    if mismatch(model, edge, path.target) <= 0.0:
        found.coldest = T
    else:
        copy_split(model, edge, found.latest)
    copy_split(model, edge, split)
    return _is_expected(path, split, finish(path, split), True) and frozen_component(model, split) < 0


@apart
def step_towards(path: Path, split: Split) -> int:
    status = SOLVED if _from_gap(path, split) else locate(_flash, path, split)
    path.found.coldest, path.found.latest.count = 0.0, 0
    return status


@jit
def flash_property(model: Model, z: Vector, first: Spec, second: Spec, found: Solutions) -> None:
    swap = first.kind == ENTHALPY and second.kind == ENTROPY
    path = Path(model, z, second, first, found) if swap else Path(model, z, first, second, found)
    fixed, target, split = path.fixed.kind, path.target.kind, Split()
    found.status = NONE_IN_REACH
    open_search(model, found)
    # Monotonic but for a liquid that contracts on heating, such as cold water.
    nearly = (fixed == LN_T and target == ENTROPY) or (fixed == LN_P and target == DENSITY)
    unique = not nearly and fixed != ENTHALPY and (fixed != LN_T or target == DENSITY)
    if unique or nearly:
        at_once = unique and _in_one_go(path, split) and frozen_component(model, split) < 0
        status = SOLVED if at_once else step_towards(path, split)
        if status == SOLVED:
            add_solution(model, split, gas_rank(model, split), found)
        else:
            note_failure(status, split.T if status == JUMP else 0.0, found)
    if not unique and (found.every or not found.count):
        scan_all(path)
