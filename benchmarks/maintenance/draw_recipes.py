"""Runs the recipes' configs, and puts the first picture of each report into docs/pictures."""

import base64
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[2]

for name in re.findall(r"pictures/(\w+)\.svg", (ROOT / "docs/recipes.md").read_text(encoding="utf-8")):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "eoskit", "run", f"configs/{name}.toml", "--out", folder]
        subprocess.run(command, cwd=ROOT, check=True)
        first, *_ = re.findall(r'base64,([^"]+)', Path(folder, "report.html").read_text(encoding="utf-8"))
    # Without the addresses that matplotlib signs it with.
    picture = re.sub(rb"(?s)<!DOCTYPE.*?>|<metadata>.*?</metadata>", b"", base64.b64decode(first))
    (ROOT / f"docs/pictures/{name}.svg").write_bytes(picture)
