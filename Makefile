# make demo | test | test-install | dist | bench | sizes | constants | reproduce | r-docs | clean
SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DEFAULT_GOAL := python
.DELETE_ON_ERROR:
.NOTPARALLEL:
.PHONY: python r demo dist test lint test-core test-python test-r test-across test-install bench sizes constants reproduce released expected r-docs clean setup-run setup-develop

VERSION := $(shell sed -n 's:.*<Version>\(.*\)</Version>.*:\1:p' src/Directory.Build.props)
PYTHON := .venv/bin/python
PYTEST := $(PYTHON) -m pytest -q -p no:cacheprovider
DOTNET_FLAGS := --nologo --disable-build-servers -p:Strict=true
R_PACKAGE := dist/panelnative_$(VERSION).tar.gz
C_FOLDER := panelnative-$(VERSION)-$(shell uname -s | tr A-Z a-z)-$(shell uname -m)
C_ARCHIVE := dist/$(C_FOLDER).tar.gz
BUILT := PANELNATIVE_BUILT_LIBRARY="$(CURDIR)/build/native"
sources = $(shell find $(1) -type f -not -name '*.pyc' -not -path '*/_lib/*')

export R_LIBS := $(CURDIR)/build/r$(if $(R_LIBS),:$(R_LIBS))

setup-run setup-develop:
	@scripts/setup.sh $(@:setup-%=%)

build/native.stamp: $(call sources,src) | setup-run
	@echo "Compiling the native library, once for each vector kernel (a minute or two)"
	@dotnet msbuild src/native.proj -nologo -verbosity:quiet -p:Strict=true "-p:Destination=$(CURDIR)/build/native"
	@touch $@

.venv/installed.stamp: build/native.stamp $(call sources,bindings/python/src) bindings/python/pyproject.toml bindings/python/hatch_build.py
	@rm -f dist/*.whl
	@$(BUILT) $(PYTHON) -m pip wheel --quiet --no-build-isolation --no-deps --no-index --wheel-dir dist ./bindings/python
	@$(PYTHON) -m pip install --quiet --force-reinstall --no-deps --no-index dist/*.whl
	@touch $@

$(R_PACKAGE): $(call sources,bindings/r src) | setup-develop
	mkdir -p dist && cd dist && R CMD build ../bindings/r

build/r.stamp: $(R_PACKAGE) build/native.stamp
	mkdir -p build/r && $(BUILT) R CMD INSTALL --library=build/r $(R_PACKAGE)
	@touch $@

$(C_ARCHIVE): build/native.stamp $(call sources,packaging examples/c examples/cpp)
	rm -rf build/$(C_FOLDER) && mkdir -p dist build/$(C_FOLDER)/{include,lib/pkgconfig,lib/cmake/PanelNative,examples}
	cp src/PanelNative/include/panelnative.h build/$(C_FOLDER)/include
	cp build/native/* build/$(C_FOLDER)/lib
	cp LICENSE src/NOTICE build/$(C_FOLDER)
	cp -R examples/c examples/cpp build/$(C_FOLDER)/examples
	sed 's/@VERSION@/$(VERSION)/' packaging/panelnative.pc > build/$(C_FOLDER)/lib/pkgconfig/panelnative.pc
	for file in packaging/*.cmake; do sed 's/@VERSION@/$(VERSION)/' $$file > build/$(C_FOLDER)/lib/cmake/PanelNative/$${file##*/}; done
	tar -czf $@ -C build $(C_FOLDER)

python: .venv/installed.stamp
r: build/r.stamp

dist: $(R_PACKAGE) $(C_ARCHIVE) python
	@compgen -G 'dist/*.whl' >/dev/null || { rm .venv/installed.stamp; $(MAKE) python; }
	@ls -1 dist

demo: python
	.venv/bin/panelnative test bindings/python/src/panelnative/datasets/grunfeld.csv --unit firm --time year --y inv --x value capital
	@$(PYTHON) -c 'import panelnative as pn; print("\nComputed by PanelNative {version} on its {kernel} kernel.".format(**pn.info()))'

test: setup-develop lint test-core test-python test-r test-across

lint: setup-develop python r
	dotnet build PanelNative.sln -c Release $(DOTNET_FLAGS)
	dotnet format PanelNative.sln --verify-no-changes --no-restore
	$(PYTHON) -m flake8
	cd bindings/python && ../../$(PYTHON) -m mypy --cache-dir ../../build/mypy
	$(PYTHON) -m mypy --config-file scripts/mypy.ini --cache-dir build/mypy-scripts
	Rscript scripts/lint.R
	$(CC) -std=c11 -Wall -Wextra -Werror -pedantic -fsyntax-only -Isrc/PanelNative/include \
		$$(R CMD config --cppflags | sed 's/-I/-isystem /g') bindings/r/src/*.c

# The JIT takes its vector width from the environment, so this covers all three kernels' code.
test-core: setup-develop
	dotnet build tests/PanelNative.Tests -c Release $(DOTNET_FLAGS)
	for bits in 128 256 512; do \
		dotnet test tests/PanelNative.Tests -c Release --no-build --nologo -e DOTNET_MaxVectorTBitWidth=$$bits; done

test-python: setup-develop python
	$(PYTEST) bindings/python/tests
	for kernel in avx2 portable; do PANELNATIVE_KERNEL=$$kernel $(PYTEST) bindings/python/tests -m kernel; done

test-r: $(R_PACKAGE) build/native.stamp
	$(BUILT) Rscript scripts/check.R $(R_PACKAGE) build

test-across: dist r
	$(PYTEST) tests --ignore tests/install

# Each way to install, for real and outside the checkout. The git routes use the last commit.
test-install: dist
	$(PYTEST) tests/install

bench: setup-develop python r
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(PYTHON) -m benchmarks.run $(CASES)

sizes: setup-develop python
	$(PYTHON) -m studies.sizes
	$(PYTHON) -m studies.verdict
	$(PYTHON) -m studies.coverage
	$(PYTHON) -m studies.checklist

constants: setup-develop python
	$(PYTHON) -m studies.constants $(NAMES)

reproduce: setup-develop python
	$(PYTHON) -m studies.reproduce

# After a release: hold every later one to today's names.
released: python r
	$(PYTHON) -m scripts.surface | LC_ALL=C sort -u - tests/released.txt -o tests/released.txt

expected: setup-develop python
	cd bindings/python/tests && ../../../$(PYTHON) -m expected.write

r-docs: setup-develop
	Rscript -e 'roxygen2::roxygenise("bindings/r", load_code = "source")'

clean:
	rm -rf build dist .venv
