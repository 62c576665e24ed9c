# shellcheck shell=bash
# Sourced by scripts that need a server of their own.

# start_server LOG COMMAND... runs a drape-server command on a free port, with its log in LOG, and
# exports the address as DRAPE_SERVER. Call stop_server on exit.
start_server() {
  local log=$1 line
  shift
  exec {server_output}< <(exec "$@" --listen 127.0.0.1:0 2>"$log")
  server_pid=$!
  if ! read -r -t 60 -u "$server_output" line; then
    echo "The server did not start:" >&2
    cat "$log" >&2
    return 1
  fi
  export DRAPE_SERVER=${line#listening on }
}

stop_server() {
  [[ -n ${server_pid:-} ]] || return 0
  kill "$server_pid" 2>/dev/null || true
  wait "$server_pid" || true
  server_pid=
}
