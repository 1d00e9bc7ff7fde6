#!/usr/bin/env bash
# Installs this machine's wheel and R package from dist/ into the current folder, and runs both suites on them.
# It also runs in macOS's bash 3.2 and in Rtools' bash. Each suite prints what it skipped, and why.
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

# The tests write their files in UTF-8, which is not the default on Windows.
PYTHONUTF8=1 PYTHONPATH=$PWD/python "$python" -m pytest -q -ra -c "$checkout/pytest.ini" --rootdir . --confcutdir . python-tests || status=1
R --version | sed -n 1p
(cd r-tests && R_LIBS=../r Rscript testthat.R) || status=1
exit $status
