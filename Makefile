# make demo | test | test-install | test-platforms | test-current | test-kill | dist | packages | docs | pages | bench | sweep | sizes | constants | reproduce | r-docs | clean
SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DEFAULT_GOAL := python
.DELETE_ON_ERROR:
.NOTPARALLEL:
.PHONY: python r demo dist test lint test-core test-python test-r test-across test-install bench sweep sizes constants reproduce released expected r-docs clean setup-run setup-develop
.PHONY: setup-r setup-docs docs pages test-kill packages test-packages test-platforms test-current setup-platforms

VERSION := $(shell sed -n 's:.*<Version>\(.*\)</Version>.*:\1:p' src/Directory.Build.props)
PYTHON := .venv/bin/python
PYTEST := $(PYTHON) -m pytest -q -p no:cacheprovider
DOTNET_FLAGS := --nologo --disable-build-servers -p:Strict=true
CORE_TESTS := dotnet test tests/PanelNative.Tests -c Release --no-build --nologo
WITH_VECTORS := FullyQualifiedName!~LayerTests&FullyQualifiedName!~.ReaderTests
R_PACKAGE := dist/panelnative_$(VERSION).tar.gz

BUILT := PANELNATIVE_BUILT_LIBRARY="$(CURDIR)/build/native"
LOWER_KERNELS = $(filter-out $(shell $(PYTHON) -c 'import panelnative; print(panelnative.info()["kernel"])'),avx2 portable)
sources = $(shell find $(1) -type f -not -name '*.pyc' -not -path '*/_lib/*')

export R_LIBS := $(CURDIR)/build/r$(if $(R_LIBS),:$(R_LIBS))

setup-run setup-r setup-docs setup-develop setup-platforms:
	@scripts/setup.sh $(@:setup-%=%)

build/native.stamp: $(call sources,src) | setup-run
	@echo "Compiling the native library, once for each vector kernel (a few minutes)"
	@$(PYTHON) -m scripts.native "" build/native
	@touch $@

.venv/installed.stamp: build/native.stamp $(call sources,bindings/python/src) bindings/python/pyproject.toml bindings/python/hatch_build.py
	@$(BUILT) $(PYTHON) -m pip install --quiet --no-build-isolation --force-reinstall --no-deps --no-index ./bindings/python
	@touch $@

$(R_PACKAGE): build/native.stamp $(call sources,bindings/r) docs/investment.csv | setup-r
	mkdir -p dist && cd dist && $(BUILT) R CMD build ../bindings/r

build/r.stamp: $(R_PACKAGE) build/native.stamp
	mkdir -p build/r && $(BUILT) R CMD INSTALL --library=build/r $(R_PACKAGE)
	@touch $@

build/packages.stamp: build/native.stamp $(call sources,bindings/r bindings/python/src packaging examples/c examples/cpp) | setup-develop
	$(PYTHON) -m scripts.package "" build/native dist
	@touch $@

build/native-linux-arm64.stamp: $(call sources,src) | setup-platforms
	$(PYTHON) -m scripts.native linux-arm64 $(basename $@)
	@touch $@

build/native-win-x64.stamp: $(call sources,src tests/platforms/runtime.c) | setup-platforms
	$(PYTHON) -m scripts.wine_build $(basename $@)
	@touch $@

python: .venv/installed.stamp
r: build/r.stamp

dist: $(R_PACKAGE) python
	@compgen -G 'dist/*.whl' >/dev/null || rm -f build/packages.stamp
	@$(MAKE) --no-print-directory build/packages.stamp
	cd bindings/python && ../../$(PYTHON) -m hatchling build -t sdist -d ../../dist
	dotnet pack src/PanelNative.Core -c Release $(DOTNET_FLAGS) -v quiet -o dist
	@ls -1 dist

# The wheel, C archive and R package of one TARGET: linux-x64, linux-arm64, win-x64, osx-arm64 or osx-x64.
packages: setup-run
	$(PYTHON) -m scripts.native "$(TARGET)" build/library-$(TARGET)
	$(PYTHON) -m scripts.package "$(TARGET)" build/library-$(TARGET) dist

test-packages:
	cd "$$(mktemp -d)" && PYTHON="$(if $(findstring /,$(PYTHON)),$(abspath $(PYTHON)),$(PYTHON))" TARGET=$(TARGET) "$(CURDIR)/tests/installed.sh"

demo: python
	.venv/bin/panelnative test docs/counties.csv --unit county --time year --groups state --formula "employment ~ law | county + year"
	@$(PYTHON) -c 'import panelnative as pn; print("\nComputed by PanelNative {version} on its {kernel} kernel.".format(**pn.info()))'

# Two lanes, since most checks use one core. Every dotnet build is in the same lane: two at once would share files.
test: setup-develop python r
	@$(MAKE) --no-print-directory test-python > build/bindings.log 2>&1 & \
		status=0; $(MAKE) --no-print-directory lint test-core test-r test-across || status=$$?; \
		wait $$! || status=$$?; cat build/bindings.log; exit $$status

# The build enforces the analyzers and the code style, which leaves the layout to dotnet format.
lint: setup-develop python r
	dotnet build PanelNative.sln -c Release $(DOTNET_FLAGS)
	dotnet format whitespace PanelNative.sln --verify-no-changes --no-restore
	$(PYTHON) -m flake8
	cd bindings/python && ../../$(PYTHON) -m mypy --cache-dir ../../build/mypy
	$(PYTHON) -m mypy --config-file scripts/mypy.ini --cache-dir build/mypy-scripts
	Rscript scripts/lint.R
	$(CC) -std=c11 -Wall -Wextra -Werror -pedantic -fsyntax-only -Isrc/PanelNative/include \
		$$(R CMD config --cppflags | sed 's/-I/-isystem /g') bindings/r/src/*.c

# The JIT takes its vector width from the environment, so this covers all three kernels' code.
test-core: setup-develop
	dotnet build tests/PanelNative.Tests -c Release $(DOTNET_FLAGS)
	$(CORE_TESTS) -e DOTNET_MaxVectorTBitWidth=512
	for bits in 128 256; do $(CORE_TESTS) -e DOTNET_MaxVectorTBitWidth=$$bits --filter '$(WITH_VECTORS)'; done

test-python: setup-develop python
	$(PYTEST) bindings/python/tests
	for kernel in $(LOWER_KERNELS); do PANELNATIVE_KERNEL=$$kernel $(PYTEST) bindings/python/tests -m kernel; done

test-r: $(R_PACKAGE) build/native.stamp
	$(BUILT) Rscript scripts/check.R $(R_PACKAGE) build

test-across: setup-develop dist r
	$(PYTEST) tests --ignore tests/install --ignore tests/platforms

# Each way to install, for real and outside the checkout. The git routes use the last commit.
test-install: dist
	$(PYTEST) tests/install

test-platforms: python build/native-linux-arm64.stamp build/native-win-x64.stamp | setup-platforms
	$(PYTEST) tests/platforms

test-kill: setup-develop python
	tests/kill.sh $(PYTEST)

test-current: dist | setup-platforms
	tests/current.sh

bench: setup-develop python r
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(PYTHON) -m benchmarks.run $(CASES) $(if $(AGAINST),--against $(AGAINST))

sweep: setup-develop python
	$(PYTHON) -m benchmarks.sweep $(SERIES)

sizes: setup-develop python
	$(PYTHON) -m studies.sizes
	$(PYTHON) -m studies.models
	$(PYTHON) -m studies.weighted
	$(PYTHON) -m studies.checklist
	$(PYTHON) -m studies.verdict
	$(PYTHON) -m studies.absorbed
	$(PYTHON) -m studies.answers
	$(PYTHON) -m studies.answers.textbook
	$(PYTHON) -m studies.intervals

constants: setup-develop python
	$(PYTHON) -m studies.constants $(NAMES)

reproduce: setup-develop python
	$(PYTHON) -m studies.reproduce

# After a release: hold every later one to today's names.
released: python r
	$(PYTHON) -m scripts.surface | LC_ALL=C sort -u - tests/released.txt -o tests/released.txt

expected: setup-develop python
	cd bindings/python/tests && ../../../$(PYTHON) -m expected.write

docs: setup-docs
	$(PYTHON) -m mkdocs build --quiet
	@echo "Open build/site/index.html"

pages: setup-develop python
	$(PYTHON) -m scripts.manual

r-docs: setup-develop
	Rscript -e 'roxygen2::roxygenise("bindings/r", load_code = "source")'

clean:
	rm -rf build dist .venv
