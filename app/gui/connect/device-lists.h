/* The cameras and serial ports that are plugged in, kept up to date in the background. It emits
 * "changed" when either list, or whether it is searching, has changed. */
#pragma once

#include "devices/camera/camera-list.h"
#include "devices/links/ports.h"

#include <gio/gio.h>

typedef struct {
  GPtrArray *(*list_cameras) (GError **error); /* these two run on another thread */
  GPtrArray *(*list_ports) (void);
  const char *folder; /* where device files come and go */
} PelDeviceFinder;

/* Stands in for the system's devices from now on. It is not copied. */
void pel_device_lists_use_finder (const PelDeviceFinder *finder);

#define PEL_TYPE_DEVICE_LISTS (pel_device_lists_get_type ())
G_DECLARE_FINAL_TYPE (PelDeviceLists, pel_device_lists, PEL, DEVICE_LISTS, GObject)

/* Starts the first search. */
PelDeviceLists *pel_device_lists_new (void);
void pel_device_lists_refresh (PelDeviceLists *self);
bool pel_device_lists_is_searching (PelDeviceLists *self);
/* Of PelCameraInfo and of PelPortInfo. Each search gives new arrays: take a reference to keep one.
 */
GPtrArray *pel_device_lists_get_cameras (PelDeviceLists *self);
GPtrArray *pel_device_lists_get_ports (PelDeviceLists *self);
/* Why cameras cannot be listed, or NULL. */
const char *pel_device_lists_get_problem (PelDeviceLists *self);
