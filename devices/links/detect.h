/* Finds out what is on a port. */
#pragma once

#include "devices/links/link.h"
#include "devices/protocols/protocol.h"

typedef struct {
  const PelProtocol *protocol;
  int baud; /* 0 on a network link */
} PelDetection;

/* Opens this one address, listens at each likely baud rate, and only then asks silent devices to
 * start. It blocks for up to half a minute: keep it off the main loop, and cancel it by raising
 * `interrupt` (may be NULL). Errors are in PEL_LINK_ERROR. */
bool pel_detect (const char *address, PelInterrupt *interrupt, PelDetection *found, GError **error);
