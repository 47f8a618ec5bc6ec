/* Starting GStreamer, and telling users which of its plug-ins they lack. */
#pragma once

#include "devices/device.h"

#include <gst/gst.h>
#include <stdbool.h>

/* The code of such an error is a PelDeviceState. */
#define PEL_CAMERA_ERROR (pel_camera_error_quark ())
GQuark pel_camera_error_quark (void);

/* Returns false. */
bool pel_camera_fail (GError **error, PelDeviceState state, const char *format, ...)
    G_GNUC_PRINTF (3, 4);

/* Call it before any use of GStreamer, and no sooner: it costs time and memory. */
bool pel_gst_init (GError **error);
/* Adds a new element to `bin`, which owns it. */
GstElement *pel_gst_add (GstElement *bin, const char *factory, GError **error);
/* Adds a NULL-terminated list of elements, linked in order, and gives the first and the last. */
bool pel_gst_add_chain (GstElement *bin, const char *const *factories, GstElement **first,
                        GstElement **last, GError **error);
/* Whether the element's class, such as "Codec/Decoder/Video", has this word. */
bool pel_gst_is_class (GstElementFactory *factory, const char *word);
bool pel_gst_is_made_by (GstElement *element, const char *factory);

/* Names the package with an element, or with the decoder of a media type. Returns false. */
bool pel_gst_fail_missing (GError **error, const char *element_or_type);
