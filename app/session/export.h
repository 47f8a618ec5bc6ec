/* Saves what a session has estimated as the three files of `pelorus-cli run --out`. */
#pragma once

#include "estimator/snapshot.h"

#include <gio/gio.h>

/* Writes trajectory.tum, states.csv and map.ply, up to the snapshot's frame, into `directory`,
 * which is made if need be. Any thread may call it. */
bool pel_export (const PelSnapshot *snapshot, const char *directory, GError **error);
/* The same on another thread. */
void pel_export_async (PelSnapshot *snapshot, const char *directory, GAsyncReadyCallback callback,
                       void *user_data);
bool pel_export_finish (GAsyncResult *result, GError **error);
