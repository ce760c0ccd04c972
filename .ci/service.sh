# Sourced by the scripts that need a running service. It logs to ./log, and the caller kills $service.

# Runs a command until it succeeds, for a minute at most.
await() {
  for _ in $(seq 600); do "$@" && return || sleep 0.1; done
  echo "Gave up waiting for: $*" >&2
  cat log >&2
  return 1
}

# Takes the command that runs hotcone. Sets $service to its process id, and $url.
start_service() {
  : >log
  HOST=127.0.0.1 PORT=0 WORKERS=1 "$@" serve >log &
  service=$!
  await grep -q listening log
  url=$(grep -om1 'http://[0-9.:]*' log)
}
