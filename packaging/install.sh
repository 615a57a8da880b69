#!/bin/sh
# Installs the plugins and the crossflux command for this user. With --uninstall, removes them.
set -eu
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
bin=$HOME/.local/bin

case "${1-}" in
    "" | --uninstall) ;;
    *) echo "Usage: $0 [--uninstall]" >&2; exit 2 ;;
esac
# macOS refuses to load unsigned code that carries a download's mark.
if [ "$(uname)" = Darwin ]; then xattr -dr com.apple.quarantine "$here" || true; fi

if [ "${1-}" = --uninstall ]; then
    "$here/crossflux" uninstall
    rm -f "$bin/crossflux"
    exit
fi
"$here/crossflux" install
mkdir -p "$bin"
cp "$here/crossflux" "$bin/.crossflux.new"
mv -f "$bin/.crossflux.new" "$bin/crossflux"
echo "Installed $bin/crossflux"
case ":$PATH:" in
    *":$bin:"*) ;;
    *) echo "To run it by name, add $bin to your PATH." ;;
esac
echo "Restart your host, or let it scan for plugins."
