#!/bin/sh
# Tests eoskit on other platforms, from Debian 12 on x86-64, as root and with uv on the path.
# Usage: run.sh FOLDER [windows] [python3.14] [lowest] [arm64]     Each is set up once, in FOLDER.
set -eu
HERE=$(dirname "$(realpath "$0")"); ROOT=${HERE%/*/*}; WORK=$(realpath -m "$1"); shift
[ $# -gt 0 ] || set -- windows python3.14 lowest arm64
mkdir -p "$WORK"; cd "$WORK"; rm -rf dist
uv build -q --wheel -o dist "$ROOT"; WHEEL=$(realpath dist/*.whl)
PEERS="pytest pytest-xdist CoolProp feos jedi jsonschema mpmath mypy pyaga8 teqp thermo thermopack yaeos"
PEERS="$PEERS tespy<0.12 pyomo pyomo-pounce idaes-pse"

renew() { rm -rf "$1"/eoskit*; python3 -m zipfile -e "$WHEEL" "$1"; }
# They test the wheel, not the sources. Wine needs pipes, and these Pythons cannot make environments.
tests() {
    python=$(realpath -s "$1"); shift
    rm -rf copy; mkdir copy
    tar -C "$ROOT" -c --exclude=__pycache__ pyproject.toml README.md .ci .github benchmarks configs docs plugins tests eoskit | tar -x -C copy
    (cd copy; "$python" -P -m pytest -q -rfEs --ignore tests/test_install.py "$@" </dev/null 2>&1; echo $? >status) | cat
    return "$(cat copy/status)"
}

failed=""
for platform; do
    echo "== $platform"
    case $platform in
    windows)
        [ -e win/python ] || sh "$HERE/windows_setup.sh" win "$WHEEL" $PEERS
        renew win/prefix/drive_c/py/Lib/site-packages
        tests win/python || failed="$failed $platform" ;;  # without Dask, which wine cannot start
    python3.14)
        [ -d py314/site ] || sh "$HERE/newer_python.sh" py314 forky 3.14 "$WHEEL[dask]" $PEERS
        renew py314/site
        tests py314/python || failed="$failed $platform" ;;
    lowest)
        if [ ! -d low ]; then
            uv venv -q --python python3.11 low
            uv pip compile -q --python-version 3.11 --resolution lowest-direct --only-binary :all: --no-deps "$ROOT/pyproject.toml" >lowest.txt
            uv pip install -q --python low -r lowest.txt "$WHEEL[dask]" $PEERS
        fi
        renew low/lib/python3.11/site-packages
        tests low/bin/python || failed="$failed $platform" ;;
    arm64)  # under emulation, the tests would take hours
        [ -e arm/python ] || sh "$HERE/arm64_setup.sh" arm "$WHEEL"
        renew arm/site
        python3 "$HERE/smoke.py" >here.json
        arm/python "$HERE/smoke.py" here.json || failed="$failed $platform" ;;
    *) echo "There is no platform $platform"; exit 2 ;;
    esac
done
[ -z "$failed" ] || { echo "Failed:$failed"; exit 1; }
