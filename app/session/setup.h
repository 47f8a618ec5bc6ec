/* Decides what a source is run with. */
#pragma once

#include "devices/formats/rig-file.h"
#include "devices/source.h"

typedef struct {
  const PelMethod *method;
  PelSettings settings;
} PelSetup;

/* The source's own calibration under `rig`, with the first that is given of `method`, the rig's
 * method and the default. Both may be NULL. The error says what is missing or does not fit. */
bool pel_setup_resolve (PelSetup *setup, const PelSourceInfo *info, const PelRig *rig,
                        const PelMethod *method, GError **error);
/* Whether the calibration has the resolution of the source's images. */
bool pel_setup_check_resolution (const PelSourceInfo *info, const PelRig *rig, GError **error);
