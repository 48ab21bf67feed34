# Each goal installs the Debian packages that it lacks, and says so.
BUILD := build/host
BARE := thumbv7em-none-eabihf
TOOLS := $(CURDIR)/build/python/bin
OCTAVE := octave-cli --norc --no-history --quiet --path matlab
C_SOURCES = $(shell find benches c_examples include matlab tests -name '*.[ch]' ! -name vfk.h -o -name '*.[ch]pp')
PROGRAM_PACKAGES := cmake g++ valgrind libopenmpi-dev openmpi-bin
MEX_PACKAGES := octave octave-dev
FUZZ_SECONDS := 300
MAKEFLAGS += --no-print-directory
.NOTPARALLEL:
.PHONY: demo test lint rust-test libraries programs c-test packaging-test mex mex-test firmware-test
.PHONY: bench-programs bench-test bench fuzz generate clean

## Build and run the C example.
demo:
	@tools/need cmake
	cmake -S . -B build/demo -DVFK_CARGO_TARGET_DIR=$(CURDIR)/$(BUILD)/cargo --log-level=WARNING
	cmake --build build/demo --target decode_128
	build/demo/c_examples/decode_128

## Run every check and every test.
test: lint rust-test libraries c-test packaging-test mex-test firmware-test bench-test

# Each of these two optimises the whole library on one core, so they run side by side.
libraries:
	@tools/need $(PROGRAM_PACKAGES) $(MEX_PACKAGES)
	$(MAKE) programs & programs=$$!; $(MAKE) mex; status=$$?; wait $$programs && exit $$status

lint: build/python/installed
	@tools/need g++
	@{ cargo fmt --version && cargo clippy --version; } >/dev/null || rustup component add rustfmt clippy
	cargo fmt --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --locked --all-targets -- -D warnings
	cargo clippy --locked --no-default-features -- -D warnings
	cargo clippy --manifest-path fuzz/Cargo.toml --target-dir target -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps
	@$(TOOLS)/clang-format --dry-run --Werror $(C_SOURCES)
	cd benches && $(TOOLS)/ruff format --check && $(TOOLS)/ruff check && $(TOOLS)/mypy .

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
	@tools/need git pkg-config binutils
	tests/packaging/run $(BUILD)

## Build the MEX gateway with Octave. Then `addpath matlab` is all that it takes.
mex:
	@tools/need $(MEX_PACKAGES)
	MAKEFLAGS= $(OCTAVE) --eval vfk.build

mex-test: mex
	cc -std=c99 -Wall -Wextra -pedantic -Wshadow -Werror -fsyntax-only -Iinclude \
	    -isystem $$(mkoctfile -p OCTINCLUDEDIR) matlab/gateway/gateway.c
	$(OCTAVE) --path tests/matlab --eval run_tests
	$(OCTAVE) matlab/example.m

## Run the test vectors on an emulated Cortex-M4F, and measure flash, RAM and instructions.
firmware-test:
	@tools/need cmake gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm
	@tools/bare-cargo cargo $(BARE)
	cmake -S tests/firmware -B build/firmware --toolchain $(CURDIR)/cmake/cortex-m4f.cmake
	RUSTFLAGS="-D warnings" cmake --build build/firmware
	tests/firmware/run build/firmware

bench-programs: programs mex
	@tools/need pkg-config libmaxflow-dev libfplll-dev librtklib-dev libitpp-dev
	$(MAKE) -C benches programs

# The peers must build, and agree with the library. No time is judged.
bench-test: bench-programs
	build/bench/peers 1 dense:12:channel spread:16:uniform sparse:100:uniform \
	    gauss:22:uniform gauss-bkz:12:channel >/dev/null
	build/bench/ambiguities 1 8 20 >/dev/null
	build/bench/detector 1 200 2:6:soft 4:4:soft 8:2:hard >/dev/null
	build/bench/graphs 1 image:64:lake grid:48:noisy volume:24:scan >/dev/null

## Measure the library beside its peers, and rewrite the figures in docs/. It takes about six minutes, and 6 GB.
bench: bench-programs build/python/installed
	$(MAKE) -C benches measure report

## Fuzz the constructors and decoding. Keep any input that fails in fuzz/findings/.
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
	rm -rf build target fuzz/target matlab/+vfk/+internal/gateway.mex*
