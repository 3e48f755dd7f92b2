# Sourced by the other scripts. `prepare NAME EXTRAS` makes sure that the virtual environment NAME in the
# checkout has the project installed as pyproject.toml now describes it, and sets $bin to its programs.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

find_python() {
    for candidate in ${PYTHON:-} python3 python3.14 python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "error: routebound needs Python 3.11 or later; set PYTHON to its path" >&2
    return 2
}

prepare() {
    local venv="$root/$1" wanted python
    bin="$venv/bin"
    wanted=$(echo "$root $2" | cat - "$root/pyproject.toml" | cksum)
    if [ "$(cat "$venv/installed" 2>/dev/null)" != "$wanted" ]; then
        python=$(find_python) || exit 2
        echo "Installing routebound and its dependencies in $1; this happens once." >&2
        "$python" -m venv "$venv" >&2
        "$bin/python" -m pip install --quiet --disable-pip-version-check --editable "$root$2" >&2
        echo "$wanted" > "$venv/installed"
    fi
}
