/* A byte stream to a device. An address is one of:
 *
 *   /dev/ttyUSB0        a serial port or a pseudo-terminal, or a symbolic link to one
 *   udp://HOST:PORT     listens on that address alone, and replies to the latest sender
 *   udpout://HOST:PORT  sends there, and takes its replies
 *   tcp://HOST:PORT     connects there
 *
 * A link belongs to one thread; its waits end as soon as another raises their interrupt. */
#pragma once

#include "devices/links/interrupt.h"

#include <sys/types.h>

/* Room for any datagram. */
#define PEL_LINK_BUFFER_SIZE 65536

#define PEL_LINK_ERROR (pel_link_error_quark ())
typedef enum {
  PEL_LINK_ERROR_CONFIG, /* trying again will not help */
  PEL_LINK_ERROR_ABSENT,
  PEL_LINK_ERROR_BUSY,
  PEL_LINK_ERROR_DENIED,
  PEL_LINK_ERROR_FAILED,
  PEL_LINK_ERROR_CANCELLED,
  PEL_LINK_ERROR_UNRECOGNISED, /* detection found no protocol */
} PelLinkError;
GQuark pel_link_error_quark (void);

typedef struct PelLink PelLink;

/* Checks the form of an address, without touching a device or the network. */
bool pel_link_check_address (const char *address, GError **error);
/* Whether it names a file, and so has a baud rate. */
bool pel_link_address_is_serial (const char *address);

/* Serial ports are set to 8N1 and held exclusively. `interrupt` (may be NULL) must outlive the
 * link. Errors name the address, the cause and the remedy. */
PelLink *pel_link_open (const char *address, int baud, PelInterrupt *interrupt, GError **error);
void pel_link_close (PelLink *link);
/* Returns the number of bytes; 0 after the time-out or an interrupt; -1 once the link is gone. */
ssize_t pel_link_read (PelLink *link, uint8_t *buffer, size_t size, int timeout_ms, GError **error);
/* Never waits: returns false if the packet found no room or no peer. */
bool pel_link_write (PelLink *link, const uint8_t *bytes, size_t size);
/* Also discards what is unread. Does nothing on a network link. */
bool pel_link_set_baud (PelLink *link, int baud, GError **error);
/* How long one byte takes on the wire; 0 where there is no such wire, as on native USB. */
int64_t pel_link_byte_time_ns (const PelLink *link);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelLink, pel_link_close)
