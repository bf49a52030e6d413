# make            builds libvarve.so for the jar and for bin/varve (Maven runs this)
# make sanitize   runs the self-test under AddressSanitizer and UndefinedBehaviorSanitizer
#
# Targets have relative paths, because make cannot handle a space in one.

TARGET := ../target
BUILD := $(TARGET)/native
JAVA_HOME ?= $(shell dirname "$$(dirname "$$(readlink -f "$$(command -v javac)")")")

KERNELS := cpu galois_avx2 match marks_scalar marks_avx2 marks_avx512 predict sha256 sha256_avx2 sha256_avx512 sha256_ni
SHARED := $(wildcard *.h) Makefile
COPIES := $(TARGET)/lib/native/libvarve.so $(TARGET)/classes/dev/varve/vector/linux-amd64/libvarve.so

COMMON := -std=c11 -Wall -Wextra -Wshadow -Wconversion -Werror
RELEASE := -O3 -fPIC -fvisibility=hidden
SANITIZE := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all

# Only these files may use more than plain x86-64, and they run only where cpu.c allows.
%_avx2.o: EXTRA := -mavx2
%_avx512.o: EXTRA := -mavx512f -mavx512bw
%_ni.o: EXTRA := -msha -msse4.1
%/jni.o: EXTRA = -I"$(JAVA_HOME)/include" -I"$(JAVA_HOME)/include/linux"

.PHONY: all sanitize
.DELETE_ON_ERROR:

ifeq ($(shell uname -sm),Linux x86_64)
all: $(COPIES)

sanitize: $(BUILD)/selftest
	$<
else
all sanitize:
	@echo "The C kernels are for Linux on x86-64; Varve will use its Java kernels."
endif

# Replaced by a rename, because a running mount may have the old file mapped.
$(COPIES): $(BUILD)/libvarve.so
	mkdir -p $(@D)
	cp $< $@.new
	mv -f $@.new $@

$(BUILD)/libvarve.so: $(patsubst %,$(BUILD)/release/%.o,$(KERNELS) jni)
	$(CC) -shared -Wl,-z,defs,-z,noexecstack,-z,relro,-z,now -o $@ $^

$(BUILD)/selftest: $(patsubst %,$(BUILD)/sanitize/%.o,$(KERNELS) selftest)
	$(CC) $(SANITIZE) -o $@ $^

$(BUILD)/release/%.o: %.c $(SHARED)
	mkdir -p $(@D)
	$(CC) $(COMMON) $(RELEASE) $(EXTRA) -c -o $@ $<

$(BUILD)/sanitize/%.o: %.c $(SHARED)
	mkdir -p $(@D)
	$(CC) $(COMMON) $(SANITIZE) $(EXTRA) -c -o $@ $<
