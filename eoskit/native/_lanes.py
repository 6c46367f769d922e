"""The Helmholtz energy of several states at once."""

from typing import Annotated, NamedTuple

from eoskit._base.limits import LANES, MAX_COMPONENTS
from eoskit.native._jit import inline, jit
from eoskit.native._memory import Struct, Vector, call_kernel, struct_view, vector, vector_at
from eoskit.native._model import Model, Thermal, ideal_gas, thermal
from eoskit.native.linalg import dot

_OUTPUTS = 9
_MANY_COMPONENTS = 3  # from here on, a folded kernel is the quicker even for one state


class Fold(Struct):
    """The addresses of kernels for the mole fractions `z`. Those that are NaN there may be any."""

    slopes: int
    whole: int
    older: int
    z: Vector


_as_fold = struct_view(Fold)


class Caloric(NamedTuple):
    """The residual energy, and the ideal gas's h / RT, s / R and cp / R."""

    F: Thermal
    h: float
    s: float
    cp: float


class Lanes(Struct):
    """Up to `LANES` states."""

    count: int
    inputs: Annotated[Vector, (2 + MAX_COMPONENTS) * LANES]
    outputs: Annotated[Vector, _OUTPUTS * LANES]


@jit
def caloric(model: Model, T: float, rho: float, x: Vector) -> Caloric:
    h, s = vector(model.size), vector(model.size)
    cp = ideal_gas(model, T, rho, x, h, s)
    return Caloric(thermal(model, T, rho, x), dot(model.size, x, h), dot(model.size, x, s), cp)


@inline
def add_lane(model: Model, lanes: Lanes, T: float, rho: float, x: Vector) -> None:
    """`model` has all its components, here and in `run_lanes`."""
    k, lanes.count = lanes.count, lanes.count + 1
    lanes.inputs[k], lanes.inputs[LANES + k] = T, rho
    for i in range(model.size):
        lanes.inputs[(2 + i) * LANES + k] = x[i]


@inline
def _best_fold(model: Model, lanes: Lanes) -> int:
    """Its address, or 0 if the ordinary kernels are best."""
    address, general, is_full = int(vector_at(model.folds)[0]), 0, 2 * lanes.count >= LANES
    while address:
        fold = _as_fold(address)
        fits, is_fixed = True, True
        for i in range(model.size):
            if fold.z[i] != fold.z[i]:
                is_fixed = False
                continue
            for k in range(lanes.count):
                fits &= lanes.inputs[(2 + i) * LANES + k] == fold.z[i]
        if fits and is_fixed and (is_full or model.size >= _MANY_COMPONENTS):
            return address
        general, address = address if fits and is_full and not general else general, fold.older
    return general


@jit
def _one_by_one(model: Model, lanes: Lanes, is_whole: bool) -> None:
    x, out = vector(model.size), lanes.outputs
    for k in range(lanes.count):
        T, rho = lanes.inputs[k], lanes.inputs[LANES + k]
        for i in range(model.size):
            x[i] = lanes.inputs[(2 + i) * LANES + k]
        if is_whole:
            F, out[6 * LANES + k], out[7 * LANES + k], out[8 * LANES + k] = caloric(model, T, rho, x)
            for j in range(6):
                out[j * LANES + k] = F[j]
        else:
            F = thermal(model, T, rho, x)
            out[k], out[LANES + k] = F.rho, F.rho_rho


@inline
def run_lanes(model: Model, lanes: Lanes, is_whole: bool) -> None:
    """For `lane_caloric`, or if not `is_whole` for `lane_slopes`. It needs "thermal" and "ideal_gas"."""
    address = _best_fold(model, lanes)
    if not address:
        _one_by_one(model, lanes, is_whole)
        return
    # Whatever is left in an idle lane could be slow to compute with.
    for k in range(lanes.count, LANES):
        for i in range(2 + model.size):
            lanes.inputs[i * LANES + k] = lanes.inputs[i * LANES]
    fold, out = _as_fold(address), lanes.outputs
    call_kernel(fold.whole if is_whole else fold.slopes, 0.0, 0.0, (lanes.inputs, out, out, out))


@inline
def lane_state(lanes: Lanes, k: int) -> tuple[float, float]:
    """T and rho."""
    return lanes.inputs[k], lanes.inputs[LANES + k]


@inline
def lane_slopes(lanes: Lanes, k: int) -> tuple[float, float]:
    """The first and second derivatives of F in ln rho."""
    return lanes.outputs[k], lanes.outputs[LANES + k]


@inline
def lane_caloric(lanes: Lanes, k: int) -> Caloric:
    o, n = lanes.outputs, LANES
    F = Thermal(o[k], o[n + k], o[2 * n + k], o[3 * n + k], o[4 * n + k], o[5 * n + k])
    return Caloric(F, o[6 * n + k], o[7 * n + k], o[8 * n + k])
