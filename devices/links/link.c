#include "devices/links/link-private.h"

#include <errno.h>
#include <glib/gi18n.h>
#include <poll.h>
#include <unistd.h>

/* Not G_DEFINE_QUARK, whose cache is a data race between threads. */
GQuark
pel_link_error_quark (void)
{
  return g_quark_from_static_string ("pel_link_error");
}

bool
pel_link_fail (GError **error, PelLinkError code, const char *address, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree char *name = g_utf8_make_valid (address, -1);
  g_set_error (error, PEL_LINK_ERROR, (int) code, "%s: %s", name, cause);
  return false;
}

bool
pel_link_address_is_serial (const char *address)
{
  return strstr (address, "://") == NULL;
}

bool
pel_link_check_address (const char *address, GError **error)
{
  if (address == NULL || *address == '\0') {
    g_set_error_literal (error, PEL_LINK_ERROR, PEL_LINK_ERROR_CONFIG,
                         _ ("No port is named. Give one such as /dev/ttyUSB0 or "
                            "udp://127.0.0.1:14550."));
    return false;
  }
  const bool lacks_slashes = g_str_has_prefix (address, "udp:")
                             || g_str_has_prefix (address, "udpout:")
                             || g_str_has_prefix (address, "tcp:");
  return (pel_link_address_is_serial (address) && !lacks_slashes)
         || pel_network_check (address, error);
}

PelLink *
pel_link_open (const char *address, int baud, PelInterrupt *interrupt, GError **error)
{
  if (!pel_link_check_address (address, error))
    return NULL;
  g_autoptr (PelLink) link = g_new0 (PelLink, 1);
  link->address = g_strdup (address);
  link->interrupt = interrupt;
  link->fd = -1;
  link->unsent = g_byte_array_new ();
  const bool opened = pel_link_address_is_serial (address)
                          ? pel_serial_open (link, address, baud, error)
                          : pel_network_open (link, address, error);
  return opened ? g_steal_pointer (&link) : NULL;
}

void
pel_link_close (PelLink *link)
{
  if (link->class != NULL && link->class->close != NULL)
    link->class->close (link);
  if (link->fd >= 0)
    close (link->fd);
  g_byte_array_unref (link->unsent);
  g_free (link->address);
  g_free (link);
}

/* Returns whether nothing is left. */
static bool
send_unsent (PelLink *link)
{
  if (link->unsent->len > 0) {
    const ssize_t sent = link->class->write (link, link->unsent->data, link->unsent->len);
    if (sent > 0)
      g_byte_array_remove_range (link->unsent, 0, (guint) sent);
  }
  return link->unsent->len == 0;
}

bool
pel_link_write (PelLink *link, const uint8_t *bytes, size_t size)
{
  if (!send_unsent (link))
    return false;
  const ssize_t sent = link->class->write (link, bytes, size);
  if (sent <= 0)
    return false;
  g_byte_array_append (link->unsent, bytes + sent, (guint) (size - (size_t) sent));
  return true;
}

ssize_t
pel_link_read (PelLink *link, uint8_t *buffer, size_t size, int timeout_ms, GError **error)
{
  send_unsent (link);
  const int events = pel_interrupt_wait (link->interrupt, link->fd, POLLIN, timeout_ms);
  if (events == 0)
    return 0;
  const ssize_t got = link->class->read (link, buffer, size);
  if (got > 0)
    return got;
  if (got < 0 && (errno == EAGAIN || errno == EINTR) && !(events & POLLHUP))
    return 0;
  pel_link_fail (error, PEL_LINK_ERROR_ABSENT, link->address, "%s",
                 pel_link_address_is_serial (link->address)
                     ? _ ("The device was unplugged. Plug it in again.")
                     : _ ("The connection was closed. Check the device and the network."));
  return -1;
}

bool
pel_link_set_baud (PelLink *link, int baud, GError **error)
{
  if (link->class->set_baud == NULL)
    return true;
  g_byte_array_set_size (link->unsent, 0);
  return link->class->set_baud (link, baud, error);
}

int64_t
pel_link_byte_time_ns (const PelLink *link)
{
  return link->byte_time_ns;
}
