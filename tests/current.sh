#!/usr/bin/env bash
# The Python and R suites on the built packages, with a newer Debian's NumPy, pandas and R.
set -euo pipefail
packages="python3-venv python3-pip python3-pytest python3-numpy python3-patsy python3-pandas python3-scipy python3-statsmodels
  python3-matplotlib python3-dask python3-distributed python3-mpmath python3-psutil python3-openpyxl python3-xlwt
  r-base-core gcc make libc6-dev r-cran-plm r-cran-testthat r-cran-generics r-cran-tibble r-cran-lmtest r-cran-lme4 r-cran-aer
  r-cran-estimatr r-cran-haven r-cran-bit64 r-cran-dplyr r-cran-data.table"
exec "$(dirname "$0")/../scripts/debian.sh" "${1:-trixie}" "$(echo $packages)" "${2:-bash /checkout/tests/installed.sh}"
