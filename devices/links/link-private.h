/* What the kinds of link share. */
#pragma once

#include "devices/links/link.h"

#include <sys/socket.h>

/* Reading and writing never wait, and report as read (2) and write (2) do. */
typedef struct {
  ssize_t (*read) (PelLink *link, uint8_t *buffer, size_t size);
  ssize_t (*write) (PelLink *link, const uint8_t *bytes, size_t size);
  bool (*set_baud) (PelLink *link, int baud, GError **error); /* may be NULL */
  void (*close) (PelLink *link);                              /* may be NULL */
} PelLinkClass;

struct PelLink {
  const PelLinkClass *class;
  char *address;
  PelInterrupt *interrupt;
  int fd;
  GByteArray *unsent; /* the rest of a packet that only partly fitted */
  int64_t byte_time_ns;

  struct sp_port *port;
  bool is_port_open, has_wire;

  struct sockaddr_storage peer;
  socklen_t peer_size;
};

/* What these leave in the link when they fail, pel_link_close releases. */
bool pel_serial_open (PelLink *link, const char *path, int baud, GError **error);
bool pel_network_open (PelLink *link, const char *address, GError **error);
bool pel_network_check (const char *address, GError **error);

/* Sets "ADDRESS: MESSAGE", as valid UTF-8. Returns false. */
bool pel_link_fail (GError **error, PelLinkError code, const char *address, const char *format, ...)
    G_GNUC_PRINTF (4, 5);
