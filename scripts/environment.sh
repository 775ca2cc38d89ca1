# Sourced by run and test. `prepare EXTRAS` makes .venv if it is missing or stale.
root=$(cd "$(dirname "$0")/.." && pwd)
venv=$root/.venv

find_python() {
    for python in "${PYTHON:-python3}" python3.13 python3.12 python3.11 python; do
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && return
    done
    echo "varlik needs Python 3.11 or later; install it, or set PYTHON to its path" >&2
    exit 1
}

prepare() {
    # A virtual environment cannot be moved, so its place is part of the stamp.
    stamp="$root $(cat "$root/pyproject.toml" "$root/constraints.txt" | cksum)"
    if [ "$(cat "$venv/stamp" 2>/dev/null)" != "$stamp" ] || ! "$venv/bin/python" -c '' 2>/dev/null; then
        find_python
        "$python" -m venv --clear "$venv" >&2
        echo "$stamp" >"$venv/stamp"
    fi
    if [ ! -e "$venv/installed-$1" ]; then
        echo "Installing into .venv; this happens once." >&2
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
            --constraint "$root/constraints.txt" --editable "$root${1:+[$1]}" >&2
        touch "$venv/installed-$1" "$venv/installed-"
    fi
}
