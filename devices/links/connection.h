/* One spell of talking to a device: an open link, a protocol driver, and a judgement of how it is
 * going. It belongs to the sensor's thread. */
#pragma once

#include "devices/device.h"
#include "devices/links/link.h"
#include "devices/links/stamper.h"

/* What outlasts a connection. */
typedef struct {
  const PelProtocol *protocol;
  char **options;
  char *port;
  int baud;
  bool is_output;
  PelSampleFunc on_sample;
  void *user_data;
  PelStamper *stamper;
  PelDeviceStatus status;
  bool has_streamed;
} PelSensorContext;

typedef struct PelConnection PelConnection;

/* On failure, says why in the context's status and returns NULL. */
PelConnection *pel_connection_open (PelSensorContext *context, PelInterrupt *interrupt);
void pel_connection_close (PelConnection *connection);
/* Waits for bytes, delivers their samples and updates the status. False once the link is gone. */
bool pel_connection_step (PelConnection *connection, int timeout_ms);
void pel_connection_send_odometry (PelConnection *connection, const PelState *state);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelConnection, pel_connection_close)
