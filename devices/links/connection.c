#include "devices/links/connection.h"

#include <glib/gi18n.h>

#define SILENCE_S 0.7
#define SILENT_PERIODS 2.5
#define FIRST_SAMPLE_S 0.9
#define GPS_PERIOD_S 1.0 /* assumed until it is measured */
#define FIRST_RETRY_S 2.0
#define RETRY_S 5.0 /* longer than any handshake, or an Arduino's boot */
#define FIRST_WINDOW_S 0.25
#define WINDOW_S 1.0

/* Rate and latency. Windows begin and end on samples, so that slow streams read steadily. */
typedef struct {
  int64_t start_ns; /* 0 before the first sample */
  int count;
  double latency_sum_ms;
} Meter;

struct PelConnection {
  PelSensorContext *context;
  PelLink *link;
  PelDriver *driver;
  GArray *arrivals; /* of PelArrival: those of the latest read */
  Meter meter;
  int64_t opened_ns, handshake_ns, retry_ns;
  int64_t last_byte_ns, last_packet_ns, last_sample_ns; /* 0 for never */
  int64_t byte_count;                                   /* fed to this driver */
  PelDriverStatus counted;                              /* already added to the status */
  bool was_written;
  uint8_t buffer[PEL_LINK_BUFFER_SIZE];
};

static void
set_state (PelDeviceStatus *status, PelDeviceState state, const char *message)
{
  status->state = state;
  g_strlcpy (status->message, message, sizeof status->message);
  const char *end; /* cutting it short may have split a character */
  g_utf8_validate (status->message, -1, &end);
  status->message[end - status->message] = '\0';
  if (state != PEL_DEVICE_STREAMING)
    status->rate_hz = status->latency_ms = 0;
}

static void
report_error (PelDeviceStatus *status, const GError *error)
{
  set_state (status,
             error->code == PEL_LINK_ERROR_ABSENT   ? PEL_DEVICE_ABSENT
             : error->code == PEL_LINK_ERROR_BUSY   ? PEL_DEVICE_BUSY
             : error->code == PEL_LINK_ERROR_DENIED ? PEL_DEVICE_DENIED
                                                    : PEL_DEVICE_FAULTY,
             error->message);
}

static void
take_sample (const PelSample *sample, const PelDeviceStamp *stamp, void *user_data)
{
  PelConnection *connection = user_data;
  PelArrival arrival = { .sample = *sample };
  if (stamp != NULL)
    arrival.stamp = *stamp;
  g_array_append_val (connection->arrivals, arrival);
}

static void
take_round_trip (const PelRoundTrip *trip, void *user_data)
{
  const PelConnection *connection = user_data;
  pel_stamper_add_round_trip (connection->context->stamper, trip);
}

static void
send_packet (const uint8_t *bytes, size_t size, void *user_data)
{
  PelConnection *connection = user_data;
  connection->was_written = pel_link_write (connection->link, bytes, size);
}

/* The port stays open, since opening it resets an Arduino. */
static void
start_handshake (PelConnection *connection, int64_t now_ns)
{
  const PelSensorContext *context = connection->context;
  const PelDriverSink sink = { context->is_output ? NULL : take_sample, send_packet,
                               take_round_trip, connection };
  g_clear_pointer (&connection->driver, pel_driver_free);
  connection->driver =
      pel_driver_new (context->protocol, (const char *const *) context->options, &sink, NULL);
  g_assert (connection->driver != NULL); /* the options were checked */
  connection->counted = (PelDriverStatus){ 0 };
  connection->byte_count = 0;
  connection->handshake_ns = now_ns;
  connection->retry_ns = now_ns + pel_nanoseconds (RETRY_S);
  pel_stamper_reconnect (context->stamper);
  pel_driver_poll (connection->driver, now_ns);
}

PelConnection *
pel_connection_open (PelSensorContext *context, PelInterrupt *interrupt)
{
  g_autoptr (GError) error = NULL;
  PelLink *link = pel_link_open (context->port, context->baud, interrupt, &error);
  if (link == NULL) {
    report_error (&context->status, error);
    return NULL;
  }
  PelConnection *connection = g_new0 (PelConnection, 1);
  connection->context = context;
  connection->link = link;
  connection->arrivals = g_array_new (FALSE, FALSE, sizeof (PelArrival));
  connection->opened_ns = pel_host_time_ns ();
  set_state (&context->status, PEL_DEVICE_CONNECTING, "");
  start_handshake (connection, connection->opened_ns);
  return connection;
}

void
pel_connection_close (PelConnection *connection)
{
  pel_driver_free (connection->driver);
  pel_link_close (connection->link);
  g_array_unref (connection->arrivals);
  g_free (connection);
}

static void
measure (PelConnection *connection, int64_t stamp_ns, int64_t now_ns)
{
  PelSensorContext *context = connection->context;
  PelDeviceStatus *status = &context->status;
  Meter *meter = &connection->meter;
  connection->last_sample_ns = now_ns;
  connection->retry_ns = now_ns + pel_nanoseconds (FIRST_RETRY_S);
  if (status->state != PEL_DEVICE_STREAMING) {
    status->state = PEL_DEVICE_STREAMING;
    status->reconnections += context->has_streamed;
    context->has_streamed = true;
    *meter = (Meter){ .start_ns = stamp_ns };
    return;
  }
  meter->count++;
  meter->latency_sum_ms += 1e3 * pel_seconds (now_ns - stamp_ns);
  const double span_s = pel_seconds (stamp_ns - meter->start_ns);
  if (span_s >= (status->rate_hz > 0 ? WINDOW_S : FIRST_WINDOW_S)) {
    status->rate_hz = meter->count / span_s;
    status->latency_ms = fmax (0, meter->latency_sum_ms / meter->count);
    *meter = (Meter){ .start_ns = stamp_ns };
  }
}

/* How long an average packet spends on the wire. Bridges that ignore their baud rate give
 * themselves away by exceeding it. */
static int64_t
packet_time_ns (const PelConnection *connection, int64_t now_ns)
{
  const int64_t byte_ns = pel_link_byte_time_ns (connection->link);
  const PelDriverStatus *counted = &connection->counted;
  if (counted->packets == 0
      || connection->byte_count * byte_ns / 2 > now_ns - connection->handshake_ns)
    return 0;
  return MAX (0, connection->byte_count - counted->skipped_bytes) * byte_ns / counted->packets;
}

static void
take_bytes (PelConnection *connection, size_t size, int64_t now_ns)
{
  PelDeviceStatus *status = &connection->context->status;
  connection->last_byte_ns = now_ns;
  connection->byte_count += (int64_t) size;
  pel_driver_feed (connection->driver, connection->buffer, size, now_ns);

  const PelDriverStatus latest = pel_driver_status (connection->driver);
  if (latest.packets > connection->counted.packets && latest.in_sync)
    connection->last_packet_ns = now_ns;
  status->drops += latest.drops - connection->counted.drops;
  status->checksum_errors += latest.checksum_errors - connection->counted.checksum_errors;
  connection->counted = latest;
}

static void
deliver (PelConnection *connection)
{
  PelSensorContext *context = connection->context;
  GArray *arrivals = connection->arrivals;
  if (arrivals->len == 0)
    return;
  const int64_t now_ns = connection->last_byte_ns;
  pel_stamper_stamp (context->stamper, (PelArrival *) arrivals->data, arrivals->len, now_ns,
                     packet_time_ns (connection, now_ns));
  for (guint i = 0; i < arrivals->len; i++) {
    const PelSample *sample = &g_array_index (arrivals, PelArrival, i).sample;
    context->status.samples++;
    if (sample->kind == pel_stamper_leading_kind (context->stamper))
      measure (connection, sample->time_ns, now_ns);
    context->on_sample (sample, context->user_data);
  }
  g_array_set_size (arrivals, 0);
}

/* How long samples may stay away before that is a fault. */
static double
patience_s (const PelConnection *connection)
{
  const PelSensorContext *context = connection->context;
  if (context->status.rate_hz > 0)
    return fmax (SILENCE_S, SILENT_PERIODS / context->status.rate_hz);
  if (context->protocol->kinds == PEL_INPUT (PEL_SAMPLE_GPS)
      || pel_stamper_leading_kind (context->stamper) == PEL_SAMPLE_GPS)
    return SILENT_PERIODS * GPS_PERIOD_S;
  return FIRST_SAMPLE_S;
}

static char *
explain_silence (const PelConnection *connection, int64_t now_ns)
{
  const PelSensorContext *context = connection->context;
  const char *label = _ (context->protocol->label);
  /* What came just after the last sample was only its tail. */
  const int64_t since_ns = MAX (connection->last_sample_ns + pel_nanoseconds (SILENCE_S / 2),
                                now_ns - pel_nanoseconds (RETRY_S));
  if (connection->last_packet_ns > since_ns)
    return g_strdup_printf (_ ("The device speaks %s, but sends no measurements. Check its output "
                               "settings."),
                            label);
  const bool is_serial = pel_link_address_is_serial (context->port);
  if (connection->last_byte_ns > since_ns)
    return is_serial ? g_strdup_printf (_ ("Bytes arrive, but they are not %s. Check the protocol "
                                           "and baud rate."),
                                        label)
                     : g_strdup_printf (
                         _ ("Bytes arrive, but they are not %s. Check the protocol."), label);
  return g_strdup (is_serial ? _ ("The device is silent. Check its power and cable, and the "
                                  "protocol and baud rate.")
                             : _ ("Nothing arrives. Check the device's power, and that it sends to "
                                  "this address."));
}

static void
report_silence (PelConnection *connection, const char *cause)
{
  g_autofree char *port = g_utf8_make_valid (connection->context->port, -1);
  g_autofree char *message = g_strdup_printf ("%s: %s", port, cause);
  set_state (&connection->context->status, PEL_DEVICE_SILENT, message);
}

static void
judge_input (PelConnection *connection, int64_t now_ns)
{
  PelDeviceStatus *status = &connection->context->status;
  const char *notice = pel_driver_status (connection->driver).notice;
  const int64_t quiet_ns = now_ns - MAX (connection->last_sample_ns, connection->opened_ns);
  if (status->state != PEL_DEVICE_SILENT && pel_seconds (quiet_ns) < patience_s (connection)) {
    set_state (status, status->state, status->state == PEL_DEVICE_STREAMING ? notice : "");
    return;
  }
  g_autofree char *cause =
      *notice != '\0' ? g_strdup (notice) : explain_silence (connection, now_ns);
  report_silence (connection, cause);

  /* A device that lost power has forgotten its set-up. One that is talking, and whose driver knows
   * what is wrong, has not. */
  const bool is_understood =
      *notice != '\0' && pel_seconds (now_ns - connection->last_packet_ns) < FIRST_RETRY_S;
  if (now_ns >= connection->retry_ns && !is_understood)
    start_handshake (connection, now_ns);
}

bool
pel_connection_step (PelConnection *connection, int timeout_ms)
{
  g_autoptr (GError) error = NULL;
  PelDeviceStatus *status = &connection->context->status;
  const ssize_t size = pel_link_read (connection->link, connection->buffer,
                                      sizeof connection->buffer, timeout_ms, &error);
  const int64_t now_ns = pel_host_time_ns ();
  if (size < 0) {
    report_error (status, error);
    return false;
  }
  if (size > 0)
    take_bytes (connection, (size_t) size, now_ns);
  pel_driver_poll (connection->driver, pel_host_time_ns ()); /* which may flush out a sample */
  deliver (connection);

  if (!connection->context->is_output)
    judge_input (connection, now_ns);
  else if (pel_seconds (now_ns - connection->last_sample_ns) > WINDOW_S)
    status->rate_hz = status->latency_ms = 0; /* withholding is no fault of the link's */
  return true;
}

void
pel_connection_send_odometry (PelConnection *connection, const PelState *state)
{
  PelDeviceStatus *status = &connection->context->status;
  if (!pel_driver_send_odometry (connection->driver, state) || !connection->context->is_output)
    return;
  if (connection->was_written) {
    status->samples++;
    status->message[0] = '\0';
    measure (connection, state->time_ns, pel_host_time_ns ());
  } else {
    status->drops++;
    if (pel_seconds (pel_host_time_ns () - connection->last_sample_ns) > SILENCE_S)
      report_silence (connection, _ ("Nothing takes the estimate. Check the autopilot's power and "
                                     "address."));
  }
}
