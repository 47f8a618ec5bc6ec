/* Writes a recording as a EuRoC folder, without loss, so that it appears whole or not at all. */
#pragma once

#include "devices/source.h"

typedef struct PelEurocWriter PelEurocWriter;

/* The folder must be new or empty. With `replaces`, it may also be one that was written so before,
 * whose mav0 is then replaced. The rig's devices are not kept. */
PelEurocWriter *pel_euroc_writer_new (const char *folder, const PelRig *rig, bool replaces,
                                      GError **error);
/* Unless it was finished, nothing is left. */
void pel_euroc_writer_free (PelEurocWriter *writer);

/* An image or an IMU sample; or a pose, which becomes the truth. */
bool pel_euroc_writer_add (PelEurocWriter *writer, const PelSample *sample, GError **error);
bool pel_euroc_writer_finish (PelEurocWriter *writer, GError **error);
int64_t pel_euroc_writer_bytes (const PelEurocWriter *writer);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelEurocWriter, pel_euroc_writer_free)
