"""Runs eoskit beside its peers, and prints the tables of docs/performance.md.

Each side gets the same states and one thread, after a warm-up. Exits with 1 if answers disagree,
eoskit fails on a state, or a goal is missed.
"""

import argparse
import os
import sys
from functools import partial

os.environ["OMP_NUM_THREADS"] = "1"

import race
import scaling
from cubic_races import cubic_races
from gas_races import pipeline_races
from interface_races import interface_races
from polar_races import MIXTURES, polar_races
from reference_races import BLENDS, FLUIDS, blend_races, pseudo_pure_races, pure_races

RACES = {name: partial(pure_races, name) for name in FLUIDS}
RACES |= {name: partial(pseudo_pure_races, name) for name in BLENDS}
RACES |= {"R407C": blend_races, "pipeline": pipeline_races, "gas": cubic_races}
RACES["polar"] = lambda: (each for name in MIXTURES for each in polar_races(name))
RACES["interface"] = interface_races


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"any of {', '.join([*RACES, *scaling.MEASURES])}; by default all"
    )
    parser.add_argument("--seconds", type=float, default=1.0, help="for each row, with at least five rounds")
    arguments = parser.parse_args()
    parts, all_met = arguments.parts or [*RACES, *scaling.MEASURES], True
    for part in set(parts) - {*RACES, *scaling.MEASURES}:
        parser.error(f"there is no part {part!r}")
    # First, since a child's peak memory starts from that of this process.
    measures = [line for part in parts if part not in RACES for line in scaling.MEASURES[part]()]
    print(race.HEADER)
    for each in (each for part in parts if part in RACES for each in RACES[part]()):
        line, met = race.run(each, arguments.seconds)
        print(line, flush=True)
        all_met = all_met and met
    print(f"\n{scaling.HEADER}")
    for measure, result, goal, met in measures:
        print(f"| {measure} | {result} | {goal}{', missed' * (not met)} |", flush=True)
        all_met = all_met and met
    return int(not all_met)


if __name__ == "__main__":
    sys.exit(main())
