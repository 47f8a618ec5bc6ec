/* The rig file: one hand-editable YAML that describes a rig. See docs/rig-file.md. */
#pragma once

#include "devices/formats/rig-devices.h"
#include "estimator/estimator.h"

#define PEL_RIG_VERSION 1
#define PEL_MAX_TIME_OFFSET_S 1.0

/* The parts of a calibration that a file can state separately. */
typedef enum {
  PEL_RIG_LENS = 1 << 0, /* with the resolution */
  PEL_RIG_MOUNTING = 1 << 1,
  PEL_RIG_TIME_OFFSET = 1 << 2,
  PEL_RIG_GYRO_NOISE = 1 << 3,
  PEL_RIG_ACCEL_NOISE = 1 << 4,
  PEL_RIG_GYRO_WALK = 1 << 5,
  PEL_RIG_ACCEL_WALK = 1 << 6,
  PEL_RIG_ALL_PARTS = (1 << 7) - 1,
} PelRigPart;

/* What is known of another tool's calibration besides its numbers. All zero for our own files. */
typedef struct {
  const char *format;   /* static and untranslated: "Kalibr camchain" */
  unsigned cameras;     /* bit N for camN */
  int camera;           /* the one that was read */
  bool size_is_assumed; /* the file states no resolution */
  /* EuRoC's files place each sensor on a vehicle, and the mounting follows from the two. */
  bool places_camera, places_imu;
  PelPose T_vehicle_from_cam, T_vehicle_from_imu;
} PelRigOrigin;

typedef struct {
  char *path;              /* where it was loaded from, for messages; or NULL */
  int64_t resolution_line; /* likewise; or 0 */
  unsigned parts;          /* the PelRigParts of settings.calibration that are stated */
  PelSettings settings;    /* parameters are stated where `is_set` */
  const PelMethod *method; /* NULL when not stated */
  PelRigDevices devices;
  PelRigOrigin origin;
  char **warnings; /* for the user: what the file holds that is not used; or NULL */
} PelRig;

/* A rig that states all of `settings`, and the method unless that is NULL. */
PelRig *pel_rig_new (const PelSettings *settings, const PelMethod *method);
PelRig *pel_rig_copy (const PelRig *rig);
void pel_rig_free (PelRig *rig);

/* Reads a rig file, or another tool's calibration, told apart by content. "FILE#cam1" chooses among
 * a calibration's cameras. The error names the file and the line. Show the rig's `warnings`. */
PelRig *pel_rig_load (const char *location, GError **error);
/* Replaces the file atomically, unless it is another tool's calibration. Loading it gives the same
 * numbers, bit for bit. */
bool pel_rig_save (const PelRig *rig, const char *path, GError **error);
/* The same two without a file, and naming none. `name` is for messages. */
PelRig *pel_rig_from_text (const char *text, const char *name, GError **error);
GString *pel_rig_to_text (const PelRig *rig);

/* Overwrites in `settings` what the rig states, and leaves the rest. */
void pel_rig_overlay (const PelRig *rig, PelSettings *settings);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelRig, pel_rig_free)
