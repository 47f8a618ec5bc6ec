/* Calibrations that other tools wrote, read as rigs. See docs/files.md. For rig-file.c and the
 * readers themselves; everyone else calls pel_rig_load. */
#pragma once

#include "devices/formats/calibration-yaml.h"
#include "devices/formats/rig-file-yaml.h"

#define PEL_MAX_RIG_CAMERAS 32

typedef struct {
  const char *name; /* untranslated */
  bool (*matches) (PelYaml root);
  /* The cameras that the file holds, as bit N for camN. */
  unsigned (*list_cameras) (PelYaml root);
  /* Reads camera `rig->origin.camera`, if there are any, and all else that the file states. */
  bool (*read) (PelYaml root, PelRig *rig, GError **error);
} PelForeignFormat;

extern const PelForeignFormat pel_format_camchain, pel_format_euroc, pel_format_kalibr_imu;
extern const PelForeignFormat pel_format_ros, pel_format_opencv, pel_format_vins;

/* NULL for a rig file of our own, and for anything unknown. */
const PelForeignFormat *pel_foreign_format_of (PelYaml root);
/* `camera` is the N of camN, or -1 for the first. */
PelRig *pel_foreign_rig_read (const PelForeignFormat *format, PelYaml root, int camera,
                              GError **error);

/* For the readers. */

/* Adds a warning that names the place. */
void pel_foreign_warn (PelRig *rig, PelYaml place, const char *format, ...) G_GNUC_PRINTF (3, 4);
/* Warns of each key outside the NULL-terminated list. */
void pel_foreign_warn_unknown (PelRig *rig, PelYaml map, const char *const *keys);
/* Warns if a matrix or number is there and is not `diagonal` times the identity. */
bool pel_foreign_warn_unless (PelRig *rig, PelYaml matrix, int side, double diagonal,
                              const char *consequence, GError **error);
/* The first of the NULL-terminated keys that the map has; else the first, as absent. */
PelYaml pel_foreign_find (PelYaml map, const char *const *keys);
/* Takes the size from image_width and image_height or their like. Without them, assumes one from
 * the principal point, and warns. Then takes `k`: fx, fy, cx, cy, as stated at `place`. */
bool pel_foreign_set_projection (PelRig *rig, PelYaml root, PelYaml place, const double k[4],
                                 GError **error);
