#!/usr/bin/env bash
# The Python and R suites on the built packages, with a newer Debian's NumPy, pandas and R.
set -euo pipefail
cd "$(dirname "$0")/.."
python=$(sed 's/\[.*//; s/^/python3-/' bindings/python/tests/requirements.txt)
r=$(Rscript -e 'named <- read.dcf("bindings/r/DESCRIPTION", c("Imports", "Suggests"))' \
  -e 'named <- sub(" .*", "", trimws(unlist(strsplit(named, ","))))' \
  -e 'cat(paste0("r-cran-", tolower(setdiff(named, rownames(installed.packages(priority = "base"))))))')
packages="python3-pip libopenblas0-pthread r-base-core gcc make libc6-dev $python $r"
exec scripts/debian.sh "${1:-trixie}" "$(echo $packages)" "${2:-bash /checkout/tests/installed.sh}"
