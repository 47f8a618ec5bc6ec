/* Reads and checks the parts of a calibration, for every YAML format that holds them. */
#pragma once

#include "devices/formats/yaml-file.h"
#include "estimator/settings.h"

/* OpenCV's longest list: k1, k2, p1, p2, k3 to k6, s1 to s4, τx and τy. */
#define PEL_OPENCV_COEFFICIENTS 14

/* [width, height] */
bool pel_yaml_resolution (PelYaml yaml, PelCamera *camera, GError **error);
/* [fx, fy, cx, cy], after the resolution. */
bool pel_yaml_intrinsics (PelYaml yaml, PelCamera *camera, GError **error);
/* A model by any of its usual names, and its coefficients. Both may be absent for a pinhole. */
bool pel_yaml_distortion (PelYaml model, PelYaml coefficients, PelCamera *camera, GError **error);
/* Its two halves. Coefficients that the lens does not have are refused by name, unless zero. */
bool pel_yaml_lens (PelYaml model, PelLens *lens, GError **error);
bool pel_yaml_coefficients (PelYaml yaml, PelCamera *camera, GError **error);
/* A whole lens, under the keys of Kalibr and EuRoC. */
bool pel_yaml_sensor_lens (PelYaml map, PelCamera *camera, GError **error);
/* The same checks for numbers that were found in another form at `place`. */
bool pel_yaml_accept_size (PelYaml place, const double size_px[2], PelCamera *camera,
                           GError **error);
bool pel_yaml_accept_intrinsics (PelYaml place, const double k[4], PelCamera *camera,
                                 GError **error);
bool pel_yaml_accept_coefficients (PelYaml place, const double d[PEL_OPENCV_COEFFICIENTS],
                                   PelCamera *camera, GError **error);

/* Nine numbers by rows. Rounded digits are repaired; an exact rotation keeps every bit. */
bool pel_yaml_rotation (PelYaml yaml, Mat3 *R, GError **error);
/* Three numbers: a place on the rig. */
bool pel_yaml_position (PelYaml yaml, Vec3 *position_m, GError **error);
/* The `rotation` or `roll_pitch_yaw_deg` of a map. */
bool pel_yaml_attitude (PelYaml map, Mat3 *R, GError **error);
/* Three numbers anywhere in the world; zero if absent. */
bool pel_yaml_world_vector (PelYaml yaml, Vec3 *vector, GError **error);
/* A map's PEL_YAML_POSE_KEYS, each of which may be absent. */
#define PEL_YAML_POSE_KEYS "rotation", "roll_pitch_yaw_deg", "position_m"
bool pel_yaml_world_pose (PelYaml map, PelPose *T, GError **error);
/* A 4×4 matrix, as rows or under `data`. */
bool pel_yaml_transform (PelYaml yaml, PelPose *T, GError **error);
/* Leaves *density alone if the value is absent. */
bool pel_yaml_noise (PelYaml yaml, double *density, GError **error);
