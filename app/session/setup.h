/* Decides what a source is run with. */
#pragma once

#include "devices/formats/rig-file.h"
#include "devices/source.h"

typedef struct {
  const PelMethod *method;
  PelSettings settings;
  unsigned parts; /* the PelRigParts that are known; the lens and mounting are else stand-ins */
  unsigned source_parts; /* of those, the ones that the source has from its start */

  /* What the user chose, which a recording's own changes leave alone. */
  bool own_method, own_points, own_aircraft, own_start;
  unsigned own_parts;
  bool own_params[PEL_PARAM_COUNT];
} PelSetup;

/* What keeps a live rig from estimating. Video, corners, IMU readings and recording go on. */
typedef enum {
  PEL_LACK_NOTHING,
  PEL_LACK_CAMERA,      /* the rig names none */
  PEL_LACK_INPUT,       /* the rig names no IMU, or no other sensor that the estimator needs */
  PEL_LACK_CALIBRATION, /* no lens, or no mounting */
  PEL_LACK_RESOLUTION,  /* the calibration is for images of another size */
} PelLack;

/* The source's own settings under `rig`, with the first that is given of `method`, the rig's
 * method, the source's and the default. Both may be NULL. The error says what is missing or does
 * not fit; a live rig may lack anything. */
bool pel_setup_resolve (PelSetup *setup, const PelSourceInfo *info, const PelRig *rig,
                        const PelMethod *method, GError **error);
/* Lays a rig of the user's over the settings. Its method is ignored. */
void pel_setup_override (PelSetup *setup, const PelRig *rig);
/* Takes these settings, and makes the parameters that differ the user's own. */
void pel_setup_tune (PelSetup *setup, const PelSettings *settings);
/* Takes from a recorded rig, which may be NULL, all that is not the user's own. */
void pel_setup_follow (PelSetup *setup, const PelRig *recorded);
/* Whether the front end gives the same with either on this source, so that a tape made with one
 * suits the other. */
bool pel_setup_same_tracks (const PelSetup *a, const PelSetup *b, const PelSourceInfo *info);
/* Whether an estimator would begin with the same knowledge. */
bool pel_setup_same_priors (const PelSetup *a, const PelSetup *b);
bool pel_setup_same_calibration (const PelSetup *a, const PelSetup *b);
/* Whether the two give the same estimate. */
bool pel_setup_same (const PelSetup *a, const PelSetup *b, const PelSourceInfo *info);
/* A new rig, without devices, that states what is known. */
PelRig *pel_setup_to_rig (const PelSetup *setup);

/* For images of this size, or of any if it is 0. `message` may be NULL; where something is lacking
 * it receives a new sentence with the remedy. */
PelLack pel_setup_lack (const PelSetup *setup, PelInputs inputs, int width_px, int height_px,
                        char **message);
/* Whether the source has what the method needs, and the truth if the priors ask for it. */
bool pel_setup_check_inputs (const PelSourceInfo *info, const PelMethod *method,
                             const PelPriors *priors, GError **error);
/* Whether the calibration has the resolution of the source's images. */
bool pel_setup_check_resolution (const PelSourceInfo *info, const PelRig *rig, GError **error);

/* A lens to track corners with, until there is a calibration. */
PelCamera pel_stand_in_camera (int width_px, int height_px);
