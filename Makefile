# Each goal installs the Debian packages that it lacks, and says so.
BUILD := build/host
TOOLS := build/python/bin
OCTAVE := octave-cli --norc --no-history --quiet --path matlab
C_SOURCES = $(shell find benches c_examples cmake include matlab tests -name '*.[ch]' ! -name vfk.h -o -name '*.[ch]pp')
PYTHON_SOURCES := benches python tests/python tools
FUZZ_SECONDS := 300
SOAK_SECONDS := 1200
SOAK_START = $(shell date +%s)000

PROGRAM_PACKAGES := cmake g++ valgrind libeigen3-dev libopenmpi-dev openmpi-bin
PACKAGING_PACKAGES := pkg-config binutils
MEX_PACKAGES := octave octave-dev
BENCH_PACKAGES := pkg-config octave-dev libmaxflow-dev libfplll-dev librtklib-dev libitpp-dev
# Debian's Rust builds the standard library for a target that rustup has not installed.
CROSS_PACKAGES := cmake rustc-web cargo-web rust-web-src
CORTEX_PACKAGES := gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm
RISCV_PACKAGES := gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf qemu-system-misc
aarch64_PACKAGES := g++-aarch64-linux-gnu qemu-user
armv7_PACKAGES := g++-arm-linux-gnueabihf qemu-user
windows_PACKAGES := g++-mingw-w64-x86-64-posix wine wine64

SYSTEM_TESTS := aarch64-test armv7-test windows-test
CORE_TESTS := cortex-m4f-softfp-test cortex-m0plus-test cortex-m7-test cortex-m33-test rv32imafc-test

# Most of the time goes in optimising the library, on one core. So this makes two lists of goals at once.
side_by_side = $(MAKE) $(1) & first=$$!; $(MAKE) $(2); second=$$?; wait $$first && exit $$second

MAKEFLAGS += --no-print-directory
.NOTPARALLEL:
.PHONY: demo test lint rust-test libraries programs c-test packaging-test mex mex-test python-test firmware-test
.PHONY: dist dist-test test-platforms lint-platforms neighbour-test $(SYSTEM_TESTS) $(CORE_TESTS)
.PHONY: bench-programs bench-test bench bench-neon soak fuzz generate clean

## Build and run the C example.
demo:
	@tools/need cmake
	cmake -S . -B build/demo -DVFK_CARGO_TARGET_DIR="$(CURDIR)/$(BUILD)/cargo" --log-level=WARNING
	cmake --build build/demo --target decode_128
	build/demo/c_examples/decode_128

## Run every check and test for this machine, Octave, Python and a Cortex-M4F.
test:
	@tools/need python3-venv $(PROGRAM_PACKAGES) $(PACKAGING_PACKAGES) $(MEX_PACKAGES) $(BENCH_PACKAGES) \
	    $(CROSS_PACKAGES) $(CORTEX_PACKAGES)
	+$(call side_by_side,lint rust-test,c-test packaging-test mex-test firmware-test bench-test)
	$(MAKE) python-test

## Run the tests for ARM Linux, Windows and the other cores, build in awkward places, and try the packages.
test-platforms: build/python/installed
	@tools/need $(CROSS_PACKAGES) $(CORTEX_PACKAGES) $(RISCV_PACKAGES) $(MEX_PACKAGES) rust-web-clippy \
	    $(aarch64_PACKAGES) $(armv7_PACKAGES) $(windows_PACKAGES)
	+$(call side_by_side,aarch64-test armv7-test cortex-m33-test,windows-test cortex-m0plus-test cortex-m7-test rv32imafc-test)
	+$(call side_by_side,dist-test lint-platforms,neighbour-test)

libraries:
	@tools/need $(PROGRAM_PACKAGES) $(MEX_PACKAGES)
	+$(call side_by_side,programs,mex)

lint: build/python/installed
	@tools/need g++
	@{ cargo fmt --version && cargo clippy --version; } >/dev/null || rustup component add rustfmt clippy
	cargo fmt --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	rustfmt --check --edition 2024 tests/packaging/other.rs
	clippy-driver --edition 2024 -D warnings --crate-type lib --emit metadata --out-dir build tests/packaging/other.rs
	cargo clippy --locked --all-targets -- -D warnings
	cargo clippy --locked --no-default-features -- -D warnings
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir target -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps
	@$(TOOLS)/clang-format --dry-run --Werror $(C_SOURCES)
	$(TOOLS)/ruff format --check $(PYTHON_SOURCES) && $(TOOLS)/ruff check $(PYTHON_SOURCES) && $(TOOLS)/mypy
	$(TOOLS)/mh_lint --brief matlab

# The code that only other targets compile, and the workflow that only GitHub runs.
lint-platforms:
	@tools/need $(CROSS_PACKAGES) rust-web-clippy
	PATH=/usr/bin:$$PATH RUSTC_BOOTSTRAP=1 cargo-clippy clippy --locked --quiet --target-dir build/lint -Zbuild-std=core \
	    --profile firmware --no-default-features --target thumbv7em-none-eabihf --target riscv32imafc-unknown-none-elf -- -D warnings
	PATH=/usr/bin:$$PATH RUSTC_BOOTSTRAP=1 cargo-clippy clippy --locked --quiet --target-dir build/lint -Zbuild-std \
	    --target aarch64-pc-windows-msvc -- -D warnings
	command -v actionlint >/dev/null || test -x build/actionlint/bin/actionlint || \
	    micromamba create --quiet --yes --prefix "$(CURDIR)/build/actionlint" --channel conda-forge actionlint
	PATH="$$PATH:$(CURDIR)/build/actionlint/bin" actionlint .github/workflows/*.yml

build/python/installed: tools/requirements.txt
	@tools/need python3-venv
	python3 -m venv build/python
	$(TOOLS)/pip install --quiet --requirement $<
	touch $@

rust-test:
	cargo test --locked --quiet

programs:
	@tools/need $(PROGRAM_PACKAGES)
	cmake -S . -B $(BUILD) -DVFK_STRICT=ON
	cmake --build $(BUILD) --parallel 2

c-test: programs
	ctest --test-dir $(BUILD) --parallel 2 --timeout 300 --output-on-failure

packaging-test: programs
	@tools/need $(PACKAGING_PACKAGES) gcc-arm-none-eabi
	tests/packaging/run $(BUILD)

## Build the MEX gateway with Octave. Then `addpath matlab` is all that it takes.
mex:
	@tools/need $(MEX_PACKAGES)
	MAKEFLAGS= $(OCTAVE) --eval vfk.build

# This links the library that is built already. neighbour-test runs the whole of vfk.build.
mex-test: programs
	@tools/need $(MEX_PACKAGES)
	$(OCTAVE) --eval "vfk.internal.linkGateway('$(BUILD)/lib/libvfk.a', 'include', vfk.internal.recipe(computer(), 'GNU'))"
	cc -std=c99 -Wall -Wextra -pedantic -Wshadow -Werror -fsyntax-only -Iinclude \
	    -isystem $$(mkoctfile -p OCTINCLUDEDIR) matlab/gateway/gateway.c
	$(OCTAVE) --path tests/matlab --eval run_tests
	$(OCTAVE) matlab/example.m

# This takes the library that is built already. neighbour-test runs pip on the sources.
python-test: programs build/python/installed
	rm -rf build/wheel
	VFK_LIBRARY_DIR=$(BUILD)/lib $(TOOLS)/pip install --quiet --no-deps --no-build-isolation --target build/wheel .
	PYTHONPATH=build/wheel $(TOOLS)/pytest --quiet -p no:cacheprovider -W error tests/python
	PYTHONPATH=build/wheel $(TOOLS)/python python/example.py

## Write the packages for C, firmware, Octave, MATLAB and Python to dist/.
dist: build/python/installed
	@tools/need $(CROSS_PACKAGES) $(CORTEX_PACKAGES) $(RISCV_PACKAGES) $(aarch64_PACKAGES) $(windows_PACKAGES)
	$(TOOLS)/python tools/dist.py

dist-test: dist
	@tools/need $(PACKAGING_PACKAGES) $(MEX_PACKAGES)
	tests/packaging/dist

neighbour-test: build/python/installed
	@tools/need cmake git $(MEX_PACKAGES)
	tests/packaging/neighbour

## Run the tests on an emulated Cortex-M4F, and measure flash, RAM and instructions.
firmware-test:
	@tools/need $(CROSS_PACKAGES) $(CORTEX_PACKAGES)
	tests/firmware/run cortex-m4f build/firmware

$(CORE_TESTS): %-test:
	@tools/need $(CROSS_PACKAGES) $(if $(filter rv%,$*),$(RISCV_PACKAGES),$(CORTEX_PACKAGES))
	tests/firmware/run $* build/$*

# No package holds this library, and optimising it fully takes minutes.
armv7-test: export CARGO_PROFILE_RELEASE_OPT_LEVEL := 1

$(SYSTEM_TESTS): %-test:
	@tools/need $(CROSS_PACKAGES) $($*_PACKAGES)
	tests/platforms/run $* build/$*

bench-programs: programs
	@tools/need $(BENCH_PACKAGES)
	$(MAKE) -C benches programs

# The peers must build, and agree with the library. No time is judged.
bench-test: bench-programs
	build/bench/peers 1 dense:12:channel spread:16:uniform sparse:100:uniform \
	    gauss:22:uniform gauss-bkz:12:channel >/dev/null
	build/bench/ambiguities 1 8 20 >/dev/null
	build/bench/detector 1 200 2:6:soft 4:4:soft 8:2:hard >/dev/null
	build/bench/slot 1 2:6:0:20 4:4:0.6:18 >/dev/null
	build/bench/bounded 1 500 >/dev/null
	build/bench/precoding 1 50 >/dev/null
	build/bench/graphs 1 image:64:lake grid:48:noisy volume:24:scan >/dev/null

## Measure the library beside its peers, and rewrite the figures in docs/ and the README. It takes about ten minutes, and 6 GB.
bench: libraries bench-programs build/python/installed
	$(MAKE) -C benches measure report

## Count the instructions of the NEON kernels and the portable ones, under QEMU.
bench-neon:
	@tools/need $(CROSS_PACKAGES) $(aarch64_PACKAGES)
	benches/count_neon

## Judge every call in exact arithmetic for SOAK_SECONDS, on new cases from the number SOAK_START on.
soak:
	VFK_CASE=$(SOAK_START) VFK_SOAK_SECONDS=$(SOAK_SECONDS) cargo test --locked --quiet --test suite exact:: -- --nocapture

## Fuzz the constructors and decoding. Keep any input that fails in tests/fuzz/findings/.
fuzz:
	@tools/need g++
	cargo fuzz --version || cargo install cargo-fuzz
	cargo fuzz run --sanitizer none --debug-assertions --release decode -- \
	    -max_total_time=$(FUZZ_SECONDS) -timeout=10 -max_len=700

## Rewrite the committed files that programs write: the header, the test vectors and the README's picture.
generate:
	VFK_GENERATE=1 cargo test --locked --quiet --test suite committed
	$(MAKE) programs
	$(BUILD)/c_examples/picture >docs/lattice.svg

clean:
	rm -rf build dist target fuzz/target matlab/+vfk/+internal/gateway.mex*
