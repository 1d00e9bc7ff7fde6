#!/usr/bin/env bash
# Installs this machine's wheel and R package from dist/ into the current folder, and runs both suites on them.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
"$python" -m pip install --quiet --no-deps --no-index --find-links "$checkout/dist" --only-binary :all: --target python panelnative
mkdir r
R CMD INSTALL --library=r "$checkout"/dist/panelnative_*_"${TARGET:-linux-x64}".tar.gz >install.log 2>&1 || { cat install.log; exit 1; }
cp -R "$checkout/bindings/python/tests" python-tests
cp -R "$checkout/bindings/r/tests" r-tests
"$python" -c 'import numpy, pandas; print("NumPy", numpy.__version__, "pandas", pandas.__version__)'
status=0
PYTHONPATH=$PWD/python "$python" -m pytest -q python-tests || status=1
(cd r-tests && R_LIBS=../r Rscript -e 'R.version.string' -e 'source("testthat.R")') || status=1
exit $status
