# Installers that .ci/run and benches/install-peers.sh share. Each skips what is already there.

# debian_packages NAME...
debian_packages() {
    local package missing=() as_root=()
    for package in "$@"; do
        [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# python_environment FOLDER REQUIREMENTS
python_environment() {
    if [ ! -x "$1/bin/pip" ]; then
        python3 -c 'import ensurepip' 2>/dev/null || debian_packages python3-venv
        python3 -m venv "$1"
    fi
    "$1/bin/pip" install --quiet --no-compile --requirement "$2"
}
