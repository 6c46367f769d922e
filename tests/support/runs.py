"""A config of one flash task, for the tests of `eoskit run`."""

import pandas

MODEL = '[model]\neos = "pr"\ncomponents = ["R32", "R134a"]\n'
TASK = '[[tasks]]\nname = "t"\nkind = "flash"\n'
FROM_TABLE = 'z = [0.5, 0.5]\ninput = "in.csv"'
GRID = (
    "z = [0.5, 0.5]\nT = { from = 250, to = 350, points = 300 }\nP = { from = 1e5, to = 3e6, points = 300 }\n"
)


def result():
    return pandas.read_csv("out/t.csv", keep_default_na=False, na_values=[""])
