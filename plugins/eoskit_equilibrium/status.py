"""How a compiled solver ended, and the limits of its searches."""

from eoskit import Ending

(
    SOLVED,
    NOT_CONVERGED,
    NO_DENSITY,
    TOO_MANY_PHASES,
    ABOVE_CRITICAL,  # the detail is the critical T or P
    BEYOND_LINE,  # the detail is the highest T or P with that vapour fraction
    NOT_FOUND,
    NONE_IN_REACH,
    NO_SATURATION,
    JUMP,  # the detail is the T of the jump
    PURE,  # the detail is the only component that is present
    SECOND_LIQUID,  # the detail is the P, or at a given P the T, at which it takes the vapour's place
    FROZEN,  # the detail is the component whose liquid the model lacks
    TEND,  # the atlas of shortcuts comes first
) = range(14)

HIGHEST_PRESSURE = 1e9
HIGHEST_TEMPERATURE = 1e4
LOWEST_REDUCED_TEMPERATURE = 0.1
MOST_SOLUTIONS = 8

# How the trace of an envelope ended.
(
    LOWEST_PRESSURE,
    PRESSURE_LIMIT,
    LOWEST_TEMPERATURE,
    CRITICAL_POINT,
    THIRD_PHASE,
    LOST,
    LIQUID_ENDS,
    JUNCTION,
) = range(8)
REASONS = (
    Ending("it reaches the lowest pressure", "lowest pressure"),
    Ending("it reaches the pressure limit", "highest pressure"),
    Ending("it reaches the lowest temperature of the model", "lowest temperature"),
    Ending("it reaches the critical point", "critical point"),
    Ending("a third phase forms", "third phase"),
    Ending("the continuation could not go on"),
    Ending("the model has no colder liquid, and ice or another solid would form", "lowest temperature"),
    Ending("it meets the boundary of the one-phase region", "third phase"),
)
