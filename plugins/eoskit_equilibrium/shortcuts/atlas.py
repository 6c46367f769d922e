"""A quadtree over the plane of two specifications, for one composition.

A leaf counts its visits until it is surveyed. It then is quartered, or gets a patch: polynomials of the
unknowns of `equations.conditions`, over a region where the same phases are stable with room to spare.
"""

import math

from eoskit.native import Model, Struct, Vector, jit, matrix_at, struct_view
from eoskit_equilibrium.kinds import ENTHALPY, ENTROPY, VAPOUR_FRACTION

#: The roots, and the one at which both coordinates are zero.
COLUMNS, ROWS, FIRST_COLUMN, FIRST_ROW = 80, 128, 8, 64
#: A cell has its first child, or minus its patch's place, or 0; and its visits.
LINK, VISITS = range(2)
#: A patch has these, and then each unknown's coefficients in two coordinates from -1 to 1.
PHASES, IS_VAPOUR, PATCH_HEADER = range(3)
ORDER = 6
STREAK, _REPORT = 100, 5000  # states


class Atlas(Struct):
    """Python fills it between calls. `cells` and `patches` are addresses, or 0 at first."""

    first_kind: int
    second_kind: int
    x_scale: float
    y_scale: float
    cells: int
    patches: int
    ripe: float  # the visits at which a cell asks for its survey
    is_due: int  # whether Python has work to do
    served: int  # states of one phase, since it last looked
    streak: int  # states in a row of the composition `newcomer`
    z: Vector
    newcomer: Vector


as_atlas = struct_view(Atlas)


@jit
def _are_same(model: Model, a: Vector, b: Vector) -> bool:
    same = True
    for i in range(model.size):
        same &= a[i] == b[i]
    return same


@jit
def note_stranger(model: Model, atlas: Atlas, z: Vector) -> None:
    """Another composition that keeps coming takes the atlas over."""
    if not _are_same(model, z, atlas.newcomer):
        atlas.streak = 0
        for i in range(model.size):
            atlas.newcomer[i] = z[i]
    atlas.streak += 1
    atlas.is_due |= atlas.streak >= STREAK


@jit
def note_served(atlas: Atlas) -> None:
    atlas.served += 1
    atlas.is_due |= atlas.served >= _REPORT


@jit
def find_patch(model: Model, atlas: Atlas, z: Vector, spec: Vector) -> tuple[int, float, float]:
    """The patch's place, or 0, and the state's coordinates in it."""
    if not _are_same(model, z, atlas.z):
        note_stranger(model, atlas, z)
        return 0, 0.0, 0.0
    atlas.streak, kind, y = 0, atlas.second_kind, spec[1]
    if kind == VAPOUR_FRACTION:
        y = y if y * (1.0 - y) == 0.0 else math.nan  # bubble and dew points only
    elif kind != ENTHALPY and kind != ENTROPY:
        y = math.log(y)
    x, y = math.log(spec[0]) * atlas.x_scale + FIRST_COLUMN, y * atlas.y_scale + FIRST_ROW
    if not (0.0 <= x < COLUMNS and 0.0 <= y < ROWS):
        return 0, 0.0, 0.0
    cells = matrix_at(atlas.cells, 2)
    cell, x, y = cells[int(x) * ROWS + int(y)], x - int(x), y - int(y)
    while cell[LINK] > 0.0:
        right, top = int(2.0 * x), int(2.0 * y)
        cell, x, y = cells[int(cell[LINK]) + 2 * right + top], 2.0 * x - right, 2.0 * y - top
    if cell[LINK] == 0.0:
        cell[VISITS] += 1.0
        atlas.is_due |= cell[VISITS] >= atlas.ripe
    return int(-cell[LINK]), 2.0 * x - 1.0, 2.0 * y - 1.0


@jit
def patch_at(atlas: Atlas, place: int) -> Vector:
    return matrix_at(atlas.patches, 1)[place]


@jit
def unknown_at(patch: Vector, a: int, x: float, y: float) -> float:
    """Horner's rule in x, and Estrin's in y."""
    value, square = 0.0, y * y
    for row in range(ORDER - 1, -1, -1):
        k = PATCH_HEADER + (a * ORDER + row) * ORDER
        high = patch[k + 2] + y * patch[k + 3] + square * (patch[k + 4] + y * patch[k + 5])
        value = value * x + (patch[k] + y * patch[k + 1] + square * high)
    return value
