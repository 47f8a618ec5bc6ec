#include "devices/links/sensor.h"

#include "devices/links/connection.h"
#include "devices/threads.h"

#include <glib/gi18n.h>

#define REOPEN_MS 200
#define STEP_MS 20
#define SENDING_STEP_MS 2 /* what waiting to read adds to an estimate's age, at most */
#define OUTBOX_SIZE 8
#define OUTPUT_PROTOCOL "mavlink"

struct PelSensor {
  PelSensorContext context; /* the thread's, but for the configuration, which is constant */
  PelInterrupt *interrupt;
  pthread_t thread;

  PelMonitor monitor; /* guards what follows, and is never held over I/O */
  PelDeviceStatus status;
  PelState outbox[OUTBOX_SIZE];
  int64_t posted, taken;
};

bool
pel_sensor_config_check (const PelSensorConfig *config, GError **error)
{
  const PelProtocol *protocol =
      pel_protocol_find (config->protocol != NULL ? config->protocol : "", error);
  if (protocol == NULL || !pel_link_check_address (config->port, error))
    return false;
  if (config->baud < 0) {
    g_set_error (error, PEL_LINK_ERROR, PEL_LINK_ERROR_CONFIG,
                 _ ("%d is not a baud rate. Give one such as 115200."), config->baud);
    return false;
  }
  if (protocol->default_baud == 0 && pel_link_address_is_serial (config->port)
      && config->baud == 0) {
    g_set_error (error, PEL_LINK_ERROR, PEL_LINK_ERROR_CONFIG,
                 _ ("%s travels over UDP. Give an address such as udp://0.0.0.0:%d."),
                 _ (protocol->label), protocol->udp_port);
    return false;
  }
  g_autoptr (PelDriver) driver =
      pel_driver_new (protocol, config->options, &(PelDriverSink){ 0 }, error);
  return driver != NULL;
}

static bool
take_estimate (PelSensor *sensor, PelState *state)
{
  PEL_LOCKED (&sensor->monitor);
  if (sensor->taken == sensor->posted)
    return false;
  sensor->taken = MAX (sensor->taken, sensor->posted - OUTBOX_SIZE);
  *state = sensor->outbox[sensor->taken++ % OUTBOX_SIZE];
  return true;
}

static void
publish (PelSensor *sensor)
{
  PEL_LOCKED (&sensor->monitor);
  sensor->status = sensor->context.status;
}

static void
converse (PelSensor *sensor, PelConnection *connection)
{
  int step_ms = STEP_MS;
  while (!pel_interrupt_is_raised (sensor->interrupt)
         && pel_connection_step (connection, step_ms)) {
    PelState state;
    for (int i = 0; i < OUTBOX_SIZE && take_estimate (sensor, &state); i++) {
      pel_connection_send_odometry (connection, &state);
      step_ms = SENDING_STEP_MS;
    }
    publish (sensor);
  }
}

static void *
run (void *data)
{
  PelSensor *sensor = data;
  while (!pel_interrupt_is_raised (sensor->interrupt)) {
    PelConnection *connection = pel_connection_open (&sensor->context, sensor->interrupt);
    if (connection != NULL) {
      converse (sensor, connection);
      pel_connection_close (connection);
    }
    publish (sensor);
    pel_interrupt_wait (sensor->interrupt, -1, 0, REOPEN_MS);
    for (PelState stale; take_estimate (sensor, &stale);)
      sensor->context.status.drops += sensor->context.is_output;
  }
  return NULL;
}

/* With no `on_sample`, it is an output. */
static PelSensor *
start (const PelSensorConfig *config, PelSampleFunc on_sample, void *user_data, GError **error)
{
  if (!pel_sensor_config_check (config, error))
    return NULL;
  const PelProtocol *protocol = pel_protocol_find (config->protocol, NULL);
  PelSensor *sensor = g_new (PelSensor, 1);
  *sensor = (PelSensor){
    .context = {
      .protocol = protocol,
      .options = g_strdupv ((char **) config->options),
      .port = g_strdup (config->port),
      .baud = config->baud != 0 ? config->baud : protocol->default_baud,
      .is_output = on_sample == NULL,
      .on_sample = on_sample,
      .user_data = user_data,
      .stamper = pel_stamper_new (),
    },
    .interrupt = pel_interrupt_new (),
    .monitor = PEL_MONITOR_INIT,
  };
  sensor->thread = pel_thread_start ("sensor", run, sensor);
  return sensor;
}

PelSensor *
pel_sensor_new (const PelSensorConfig *config, PelSampleFunc on_sample, void *user_data,
                GError **error)
{
  g_return_val_if_fail (on_sample != NULL, NULL);
  return start (config, on_sample, user_data, error);
}

PelSensor *
pel_sensor_new_output (const char *port, int baud, GError **error)
{
  static const char *const options[] = { "rate_hz=0", NULL }; /* ask for no IMU stream */
  const PelSensorConfig config = { OUTPUT_PROTOCOL, port, baud, options };
  return start (&config, NULL, NULL, error);
}

void
pel_sensor_status (PelSensor *sensor, PelDeviceStatus *status)
{
  PEL_LOCKED (&sensor->monitor);
  *status = sensor->status;
}

bool
pel_sensor_takes_odometry (const PelSensor *sensor)
{
  return sensor->context.protocol->takes_odometry;
}

void
pel_sensor_send_odometry (PelSensor *sensor, const PelState *state)
{
  if (!state->has_pose || !pel_sensor_takes_odometry (sensor))
    return;
  PEL_LOCKED (&sensor->monitor);
  sensor->outbox[sensor->posted++ % OUTBOX_SIZE] = *state;
}

void
pel_sensor_free (PelSensor *sensor)
{
  pel_interrupt_raise (sensor->interrupt);
  pthread_join (sensor->thread, NULL);
  pel_interrupt_free (sensor->interrupt);
  pel_monitor_clear (&sensor->monitor);
  pel_stamper_free (sensor->context.stamper);
  g_strfreev (sensor->context.options);
  g_free (sensor->context.port);
  g_free (sensor);
}
