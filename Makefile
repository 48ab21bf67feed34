# Each goal installs the Debian packages that it lacks, and says so.
BUILD := build/host
BARE := thumbv7em-none-eabihf
OCTAVE := octave-cli --norc --no-history --quiet --path matlab
MAKEFLAGS += --no-print-directory
.NOTPARALLEL:
.PHONY: demo test lint rust-test c-test packaging-test generate clean

## Build and run the C example.
demo:
	@tools/need cmake
	cmake -S . -B build/demo -DVFK_CARGO_TARGET_DIR=$(CURDIR)/$(BUILD)/cargo --log-level=WARNING
	cmake --build build/demo --target decode_128
	build/demo/c_examples/decode_128

## Run every check and every test.
test: lint rust-test c-test packaging-test

lint:
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	cargo clippy --locked --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --locked --no-deps

rust-test:
	cargo test --locked --quiet

c-test:
	@tools/need cmake g++ valgrind libopenmpi-dev openmpi-bin
	cmake -S . -B $(BUILD) -DVFK_STRICT=ON
	cmake --build $(BUILD) --parallel 2
	ctest --test-dir $(BUILD) --parallel 2 --timeout 300 --output-on-failure

packaging-test: c-test
	@tools/need git pkg-config binutils
	tests/packaging/run $(BUILD)

## Build the MEX gateway with Octave. Then `addpath matlab` is all that it takes.
mex:
	@tools/need octave octave-dev
	$(OCTAVE) --eval "vfk.build"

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
	cmake --build build/firmware
	tests/firmware/run build/firmware

## Rewrite the committed files that programs write: the header and the test vectors.
generate:
	VFK_GENERATE=1 cargo test --locked --quiet --test suite committed

clean:
	rm -rf build target
