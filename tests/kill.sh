#!/usr/bin/env bash
# Runs the worker-kill test 50 times with every core kept busy. The arguments are the pytest command.
set -euo pipefail
trap 'kill $(jobs -p)' EXIT
for _ in $(seq "$(nproc)"); do
  while :; do :; done &
done
PANELNATIVE_KILL_RUNS=50 "$@" bindings/python/tests/test_dask.py -k killed
