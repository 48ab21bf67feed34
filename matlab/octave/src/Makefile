# `pkg install` runs this. It links the gateway to the static library for this system.
MKOCTFILE ?= mkoctfile
MACHINE := $(shell $$("$(firstword $(MKOCTFILE))" -p CC) -dumpmachine)
SYSTEM := $(findstring mingw32,$(MACHINE))$(if $(findstring linux-gnu,$(MACHINE)),linux)
LIBRARY := $(firstword $(subst -, ,$(MACHINE)))-$(SYSTEM).a
linux_LIBRARIES := -lpthread -ldl -lm
mingw32_LIBRARIES := -lntdll -luserenv -lws2_32 -ldbghelp

all:
	@test -n "$(MACHINE)" || { echo "vfk: mkoctfile cannot run its C compiler. Install one, and name it in CC." >&2; exit 1; }
	@test -f $(LIBRARY) || { echo "vfk: this package has no library for $(MACHINE). Build vfk from its sources." >&2; exit 1; }
	$(MKOCTFILE) --mex -I. gateway.c $(LIBRARY) $($(SYSTEM)_LIBRARIES) -Wl,--exclude-libs,ALL,--gc-sections,--strip-debug \
	    -o ../inst/+vfk/+internal/gateway.mex
