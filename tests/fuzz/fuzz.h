#pragma once

#include <stddef.h>
#include <stdint.h>

/* Each target defines this, and libFuzzer calls it with every input. Returns 0. */
int LLVMFuzzerTestOneInput (const uint8_t *data, size_t size);
