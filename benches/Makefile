# The benchmarks. `make bench`, in the directory above, runs them all and rewrites the figures in docs/.
OUT := ../build/bench
LIBRARY := ../build/host/lib
SEED := 1
rows = $(foreach kind,$(3),$(foreach size,$(2),$(1):$(size):$(kind)))
ROWS := $(call rows,dense,2 3 5 8 12 16 21 32 50 64 128 256 500,uniform channel) \
        $(call rows,sparse,5 8 16 32 50 64 128 500,uniform channel) \
        $(call rows,spread,8 10 12 16 64,uniform) $(call rows,ring,5 16 50 500,uniform) \
        $(call rows,gauss,4 8 16 24 32 40,uniform) $(call rows,gauss,8 16 32,channel) $(call rows,gauss-bkz,24 32 40,uniform)
GRAPHS := $(call rows,image,256 1024,clean noisy) $(call rows,image,512,vortex lake white) $(call rows,grid,256 1024,clean noisy) \
          $(call rows,volume,64 128,scan) volume:64:noisy $(call rows,lone-image,324 1024,vortex white coast weighted cylinder torus wound helix) \
          $(call rows,lone-grid,324 1024,coast) \
          $(call rows,lone-volume,56 120,scan white) $(call rows,ladder,20000 200000,-) $(call rows,hubs,10000 100000,-) \
          $(call rows,prism,4000 40000,circulation shortest) $(call rows,wheel,4000 40000,shortest) $(call rows,torus,3969 40000,shortest)
# Each has a run of its own, so that its memory can be measured.
LARGE := lone-image:10000:noisy lone-image:2048:white lone-volume:256:scan
LINKS := 2:4:hard $(call rows,2,4 6 8,soft) $(call rows,4,4 6,hard) $(call rows,4,2 4 6,soft) 8:4:hard 8:2:soft
SLOTS := 2:2:0:7 2:4:0:14.5 2:6:0:20.5 2:8:0:26 2:6:0.6:23 4:2:0:7 4:4:0:15 4:6:0:21.5 4:8:0:27.5 4:4:0.6:18.5 4:6:0.6:25

# The peers get this machine's instructions. vfk is linked as shipped, and chooses its own at run time.
FLAGS := -Wall -Wextra -Werror -I../include
CXXFLAGS := -std=c++17 -O3 -march=native -fopenmp-simd -DNDEBUG $(FLAGS) -isystem /usr/include/maxflow-3.0
LINK := -L$(LIBRARY) -Wl,-rpath,'$$ORIGIN/../host/lib' -lvfk
PYTHON := ../build/python/bin/python

.PHONY: programs measure report
programs: $(OUT)/peers $(OUT)/ambiguities $(OUT)/detector $(OUT)/slot $(OUT)/bounded $(OUT)/precoding $(OUT)/graphs $(OUT)/tasks $(OUT)/batch_from_c.mex

$(OUT)/%: %.cpp $(wildcard *.hpp peers/*.hpp ../include/*)
	@mkdir -p $(OUT)
	$(CXX) $(CXXFLAGS) $< -o $@ $(LINK) $$(pkg-config --libs fplll)

# RTKLIB leaves its progress callbacks for the program to define, and `lambda` calls none.
$(OUT)/ambiguities: LINK += -lRTKLib -Wl,--allow-shlib-undefined

$(OUT)/detector: CXXFLAGS += -fcx-limited-range
$(OUT)/slot $(OUT)/precoding: CXXFLAGS += -fcx-limited-range -fno-trapping-math
$(OUT)/bounded: CXXFLAGS += -fno-trapping-math
$(OUT)/detector: LINK += -litpp

$(OUT)/batch_from_c.mex: batch_from_c.c
	@mkdir -p $(OUT)
	$(CC) -std=c99 -O2 -shared -fPIC $(FLAGS) -isystem $$(mkoctfile -p OCTINCLUDEDIR) $< -o $@ $(LINK)

measure: programs
	$(OUT)/peers $(SEED) $(ROWS) >$(OUT)/peers.csv
	$(OUT)/ambiguities $(SEED) 8 12 24 40 >$(OUT)/ambiguities.csv
	$(OUT)/detector $(SEED) 10000 $(LINKS) >$(OUT)/detector.csv
	$(OUT)/slot $(SEED) $(SLOTS) >$(OUT)/slot.csv
	$(OUT)/bounded $(SEED) 10000 >$(OUT)/bounded.csv
	$(OUT)/precoding $(SEED) 3276 >$(OUT)/precoding.csv
	$(OUT)/graphs $(SEED) $(GRAPHS) >$(OUT)/graphs.csv
	set -e; for row in $(LARGE); do $(OUT)/graphs $(SEED) $$row; done >$(OUT)/large.csv
	$(OUT)/tasks >$(OUT)/tasks.md
	octave-cli --norc --no-history --quiet --path ../matlab --path $(OUT) mex_cost.m >>$(OUT)/tasks.md
	../build/host/c_examples/error_rate 200000 >$(OUT)/error_rate.csv
	../build/host/c_examples/mimo_rate 200000 >$(OUT)/mimo_rate.csv
	../build/host/c_examples/coded_rate 5000 >$(OUT)/coded_rate.csv
	../build/host/c_examples/quantiser_search 1000 500000 >$(OUT)/quantisers.csv

report:
	$(PYTHON) report.py $(OUT)
	$(PYTHON) quantisers.py $(OUT)/quantisers.csv
	$(PYTHON) unwrap.py $(LIBRARY)/libvfk.so
