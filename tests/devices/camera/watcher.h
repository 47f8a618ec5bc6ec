/* A camera under test, and what it has delivered. Every wait fails the test in the end. */
#pragma once

#include "devices/camera/camera-device.h"
#include "devices/threads.h"

#define WATCHER_PATIENCE_US (60 * G_TIME_SPAN_SECOND)

typedef struct {
  PelCameraDevice *camera;
  PelMonitor monitor;
  GArray *samples; /* of PelSample; read it after watcher_stop */
} Watcher;

Watcher *watcher_new (PelCameraConfig config);
void watcher_stop (Watcher *watcher);
void watcher_free (Watcher *watcher);

/* Waits for this many more frames, and returns the last. */
PelSample watcher_await_frames (Watcher *watcher, guint count);
/* Waits for the state, with a message that matches the glob somewhere. */
PelDeviceStatus watcher_await_state (Watcher *watcher, PelDeviceState state, const char *pattern);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Watcher, watcher_free)
