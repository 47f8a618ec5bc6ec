/* The values of a protocol's options, for its driver and emulator. */
#pragma once

#include "devices/protocols/protocol.h"

typedef struct {
  const PelProtocol *protocol;
  const char *const *settings; /* "key=value"; may be NULL */
} PelOptions;

bool pel_options_check (const PelOptions *options, GError **error);

/* These need checked options and a declared key. The last setting of a key counts. */
const char *pel_options_text (const PelOptions *options, const char *key);
double pel_options_number (const PelOptions *options, const char *key);
/* The index among the option's choices. */
int pel_options_choice (const PelOptions *options, const char *key);

/* The tails of PelProtocolOption initialisers. */
#define PEL_NUMBER(low, high) .type = PEL_OPTION_NUMBER, .minimum = (low), .maximum = (high)
#define PEL_INTEGER(low, high) .type = PEL_OPTION_INTEGER, .minimum = (low), .maximum = (high)
#define PEL_CHOICE(...)                                                                            \
  .type = PEL_OPTION_CHOICE, .choices = ((const char *const[]){ __VA_ARGS__, NULL })
