#!/usr/bin/env bash
# Installs what a make target needs: "run" for the Python package, "r" for the R package, "docs" for the site,
# "develop" for all those and the tests, and "platforms" for the cross compilers and emulators too.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! dotnet --list-sdks 2>/dev/null | grep -E '^[0-9]{2,}\.' >/dev/null; then
  echo "Building PanelNative needs the .NET SDK, version 10 or later: https://dotnet.microsoft.com/download" >&2
  exit 1
fi

debian=(gcc libc6-dev zlib1g-dev python3-venv python3-pip python3-hatchling python3-numpy python3-patsy
  python3-matplotlib)
pypi=(hatchling numpy patsy matplotlib)
cran=()
if [ "$1" != run ] && [ "$1" != docs ]; then
  debian+=(r-base-core r-base-dev r-cran-generics r-cran-knitr r-cran-markdown)
  cran+=(generics knitr markdown)
fi
if [ "$1" != run ] && [ "$1" != r ]; then
  debian+=(mkdocs mkdocs-material mkdocstrings mkdocstrings-python-handlers)
  pypi+=(mkdocs mkdocs-material 'mkdocstrings[python]')
fi
if [ "$1" = platforms ]; then
  debian+=(clang-19 lld-19 llvm-19 gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user-static gcc-mingw-w64-x86-64-win32
    wine wine64 debootstrap debian-archive-keyring)
fi
if [ "$1" = develop ] || [ "$1" = platforms ]; then
  debian+=(g++ cmake pkg-config git libopenblas0-pthread flake8 python3-mypy python3-pytest python3-pandas python3-scipy
    python3-statsmodels python3-dask python3-distributed python3-mpmath python3-psutil
    r-cran-plm r-cran-testthat r-cran-lintr r-cran-roxygen2 r-cran-tibble r-cran-remotes
    r-cran-lmtest r-cran-lme4 r-cran-aer r-cran-estimatr r-cran-haven r-cran-bit64 r-cran-dplyr r-cran-data.table
    r-cran-collapse r-cran-clubsandwich r-cran-car r-cran-sandwich r-cran-pwt9
    python3-openpyxl python3-xlwt python3-yaml chromium poppler-utils texlive-latex-base texlive-latex-recommended)
  pypi+=(flake8 mypy pytest pandas scipy statsmodels 'dask[dataframe,distributed]' mpmath psutil openpyxl xlwt pyyaml)
  cran+=(plm testthat lintr roxygen2 tibble remotes lmtest lme4 AER estimatr haven bit64 dplyr data.table collapse
    clubSandwich car sandwich pwt9)
fi

if command -v apt-get >/dev/null; then
  missing=()
  for package in "${debian[@]}"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  if [ ${#missing[@]} -gt 0 ]; then
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    echo "Installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
  fi
  # Debian's Python packages serve this interpreter, which may not be the first on the path.
  [ -x .venv/bin/pip ] || /usr/bin/python3 -m venv --system-site-packages .venv
else
  [ -x .venv/bin/pip ] || python3 -m venv .venv
  .venv/bin/pip install --quiet "${pypi[@]}"
  if [ ${#cran[@]} -gt 0 ]; then
    Rscript -e 'absent <- setdiff(commandArgs(TRUE), rownames(installed.packages()))' \
      -e 'if (length(absent)) install.packages(absent)' "${cran[@]}"
  fi
fi
