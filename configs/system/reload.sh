#!/bin/sh
# Usage: reload.sh BRAIDCTL PID
# The units' ExecReload. A signal cannot tell that a reload was refused, so this asks over the API.
# The daemon's file may name any socket, or a new one by now: only the process knows which it has.
set -eu

# Its listening stream socket. One with a long path was bound through /proc, and is not found.
api_socket() {
    held=$(readlink /proc/"$1"/fd/* || true)
    while read -r _ _ _ flags type _ inode path; do
        case "$flags $type $path" in
        "00010000 0001 /proc/"*) ;;
        "00010000 0001 /"*) case $held in *"socket:[$inode]"*) printf %s "$path" && return ;; esac ;;
        esac
    done <"/proc/$1/net/unix"
}

socket=$(api_socket "$2")
if [ -x "$1" ] && [ -S "$socket" ]; then
    exec "$1" --socket "$socket" --timeout 90 reload
fi
echo "sending SIGHUP for want of braidctl or the API socket; the daemon logs the outcome" >&2
kill -HUP "$2"
