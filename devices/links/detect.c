#include "devices/links/detect.h"

#include "devices/device.h"
#include "devices/links/link-private.h"

#include <glib/gi18n.h>

#define FIRST_BAUD 115200
#define STEP_MS 20
#define FIRST_LISTEN_S 2.5 /* opening the port resets an Arduino */
#define LISTEN_S 1.2       /* heartbeats and GPS fixes come once a second */
#define PROBE_S 0.4
#define ANSWERED_PROBE_S 2.0
#define ENOUGH_BYTES 2048 /* to hold many packets of any protocol */

typedef struct {
  PelLink *link;
  PelInterrupt *interrupt;
  const char *address;
  bool has_baud;
  int64_t bytes_heard, packets_sent;
  PelDetection found;
  GError *error;
  uint8_t buffer[PEL_LINK_BUFFER_SIZE];
} Search;

static bool
is_over (const Search *search)
{
  return search->found.protocol != NULL || search->error != NULL;
}

static void
send_packet (const uint8_t *bytes, size_t size, void *user_data)
{
  Search *search = user_data;
  search->packets_sent++;
  pel_link_write (search->link, bytes, size);
}

/* One driver for each protocol, in the table's order. Only `talker`'s may send. */
static GPtrArray *
new_drivers (Search *search, const PelProtocol *talker)
{
  GPtrArray *drivers = g_ptr_array_new_with_free_func ((GDestroyNotify) pel_driver_free);
  const PelProtocol *protocol;
  for (size_t i = 0; (protocol = pel_protocol_at (i)) != NULL; i++) {
    const PelDriverSink sink = { .send = protocol == talker ? send_packet : NULL,
                                 .user_data = search };
    g_ptr_array_add (drivers, pel_driver_new (protocol, NULL, &sink, NULL));
  }
  return drivers;
}

static void
step (Search *search, const GPtrArray *drivers, int baud)
{
  for (guint i = 0; i < drivers->len; i++)
    pel_driver_poll (drivers->pdata[i], pel_host_time_ns ());
  const ssize_t size =
      pel_link_read (search->link, search->buffer, sizeof search->buffer, STEP_MS, &search->error);
  if (size == 0 && pel_interrupt_is_raised (search->interrupt))
    pel_link_fail (&search->error, PEL_LINK_ERROR_CANCELLED, search->address, _ ("Cancelled."));
  if (size <= 0)
    return;

  search->bytes_heard += size;
  for (guint i = 0; i < drivers->len && !is_over (search); i++) {
    const PelProtocol *protocol = pel_protocol_at (i);
    pel_driver_feed (drivers->pdata[i], search->buffer, (size_t) size, pel_host_time_ns ());
    if (pel_driver_status (drivers->pdata[i]).in_sync)
      search->found = (PelDetection){ protocol, search->has_baud ? baud : protocol->default_baud };
  }
}

/* Listens for every protocol at one rate, while `talker` (may be NULL) greets the device. */
static void
try_baud (Search *search, int baud, const PelProtocol *talker, double duration_s)
{
  if (is_over (search) || (search->has_baud && !pel_link_set_baud (search->link, baud, NULL)))
    return;
  g_autoptr (GPtrArray) drivers = new_drivers (search, talker);
  const int64_t start_ns = pel_host_time_ns (), heard_before = search->bytes_heard;
  search->packets_sent = 0;
  while (!is_over (search) && pel_seconds (pel_host_time_ns () - start_ns) < duration_s
         && (talker != NULL || !search->has_baud
             || search->bytes_heard - heard_before < ENOUGH_BYTES)) {
    step (search, drivers, baud);
    if (talker != NULL && heard_before == 0 && search->bytes_heard > 0)
      duration_s = ANSWERED_PROBE_S;
  }
}

static void
listen_everywhere (Search *search)
{
  try_baud (search, FIRST_BAUD, NULL, FIRST_LISTEN_S);
  /* A device that talks makes some noise at any rate. */
  if (!search->has_baud || search->bytes_heard == 0)
    return;
  g_autoptr (GHashTable) tried = g_hash_table_new (NULL, NULL);
  const PelProtocol *protocol;
  for (size_t i = 0; (protocol = pel_protocol_at (i)) != NULL; i++)
    if (protocol->default_baud != 0
        && g_hash_table_add (tried, GINT_TO_POINTER (protocol->default_baud)))
      try_baud (search, protocol->default_baud, NULL, LISTEN_S);
  for (size_t i = 0; (protocol = pel_protocol_at (i)) != NULL; i++)
    for (const int *baud = protocol->bauds; baud != NULL && *baud != 0; baud++)
      if (g_hash_table_add (tried, GINT_TO_POINTER (*baud)))
        try_baud (search, *baud, NULL, LISTEN_S);
}

/* A greeting is a driver's ordinary start-up, which stores nothing in the device. Devices whose
 * commands carry no checksum are last in the table: find them before they hear the others'. */
static void
probe (Search *search)
{
  size_t count = 0;
  while (pel_protocol_at (count) != NULL)
    count++;
  while (count-- > 0) {
    const PelProtocol *protocol = pel_protocol_at (count);
    for (const int *baud = protocol->bauds; baud != NULL && *baud != 0; baud++) {
      try_baud (search, *baud, protocol, PROBE_S);
      if (!search->has_baud || search->packets_sent == 0)
        break;
    }
  }
}

bool
pel_detect (const char *address, PelInterrupt *interrupt, PelDetection *found, GError **error)
{
  g_autoptr (PelLink) link = pel_link_open (address, FIRST_BAUD, interrupt, error);
  if (link == NULL)
    return false;
  g_autofree Search *search = g_new0 (Search, 1);
  search->link = link;
  search->interrupt = interrupt;
  search->address = address;
  search->has_baud = pel_link_byte_time_ns (link) > 0;

  listen_everywhere (search);
  probe (search);
  if (!search->has_baud) /* an autopilot that has just heard of us may take a second to call */
    try_baud (search, FIRST_BAUD, NULL, LISTEN_S);

  if (search->error != NULL) {
    g_propagate_error (error, search->error);
    return false;
  }
  if (search->found.protocol == NULL)
    return pel_link_fail (
        error, PEL_LINK_ERROR_UNRECOGNISED, address, "%s",
        search->bytes_heard > 0
            ? _ ("Bytes arrive, but in no known protocol. Choose the protocol and "
                 "baud rate by hand.")
            : _ ("Nothing answers. Check the device's power and connection."));
  *found = search->found;
  if (!pel_link_address_is_serial (address))
    found->baud = 0;
  return true;
}
