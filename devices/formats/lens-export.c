#include "devices/formats/lens-export.h"

#include "devices/formats/atomic-file.h"
#include "devices/formats/error.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <string.h>

/* YAML 1.1 readers, such as Python's, take 1e-05 for text: a number needs its point. */
static void
append_number (GString *text, double value)
{
  char buffer[G_ASCII_DTOSTR_BUF_SIZE];
  const char *digits = pel_text_from_double (buffer, value);
  const int mantissa = (int) strcspn (digits, "e");
  g_string_append_printf (text, "%.*s%s%s", mantissa, digits,
                          strchr (digits, '.') == NULL ? ".0" : "", digits + mantissa);
}

static void
append_list (GString *text, const char *prefix, const double *values, int count)
{
  g_string_append (text, prefix);
  for (int i = 0; i < count; i++) {
    g_string_append (text, i == 0 ? "[" : ", ");
    append_number (text, values[i]);
  }
  g_string_append (text, "]\n");
}

static void
append_matrix (GString *text, PelLensExport format, const char *name, const double *values,
               int rows, int columns)
{
  const bool opencv = format == PEL_EXPORT_OPENCV;
  g_string_append_printf (text, "%s:%s\n  rows: %d\n  cols: %d\n%s", name,
                          opencv ? " !!opencv-matrix" : "", rows, columns,
                          opencv ? "  dt: d\n" : "");
  append_list (text, "  data: ", values, rows * columns);
}

static void
write_kalibr (GString *text, const PelCalibration *calibration, bool with_imu)
{
  const PelCamera *c = &calibration->camera;
  g_string_append (text, "cam0:\n  camera_model: pinhole\n");
  append_list (text, "  intrinsics: ", (const double[]){ c->fx_px, c->fy_px, c->cx_px, c->cy_px },
               4);
  g_string_append_printf (text, "  distortion_model: %s\n",
                          c->lens == PEL_LENS_EQUIDISTANT ? "equidistant" : "radtan");
  append_list (text, "  distortion_coeffs: ", c->distortion, 4);
  g_string_append_printf (text, "  resolution: [%d, %d]\n  rostopic: /cam0/image_raw\n",
                          c->width_px, c->height_px);
  if (!with_imu)
    return;
  const PelPose T = pel_pose_inverse (calibration->T_body_from_cam);
  g_string_append (text, "  T_cam_imu:\n");
  for (int i = 0; i < 3; i++)
    append_list (text, "  - ",
                 (const double[]){ T.R.m[i][0], T.R.m[i][1], T.R.m[i][2], vec3_get (T.t_m, i) }, 4);
  append_list (text, "  - ", (const double[]){ 0, 0, 0, 1 }, 4);
  g_string_append (text, "  timeshift_cam_imu: ");
  append_number (text, calibration->time_offset_s);
  g_string_append_c (text, '\n');
}

static void
write_matrices (GString *text, const PelCamera *c, PelLensExport format)
{
  const bool fisheye = c->lens == PEL_LENS_EQUIDISTANT, ros = format == PEL_EXPORT_ROS;
  g_string_append_printf (text, "%simage_width: %d\nimage_height: %d\n%s",
                          ros ? "" : "%YAML:1.0\n---\n", c->width_px, c->height_px,
                          ros ? "camera_name: camera\n" : "");
  append_matrix (text, format, "camera_matrix",
                 (const double[]){ c->fx_px, 0, c->cx_px, 0, c->fy_px, c->cy_px, 0, 0, 1 }, 3, 3);
  if (ros)
    g_string_append_printf (text, "distortion_model: %s\n", fisheye ? "equidistant" : "plumb_bob");
  else
    g_string_append_printf (text, "fisheye_model: %d\n", fisheye);
  append_matrix (text, format, "distortion_coefficients", c->distortion, 1, fisheye ? 4 : 5);
  if (!ros)
    return;
  append_matrix (text, format, "rectification_matrix",
                 (const double[]){ 1, 0, 0, 0, 1, 0, 0, 0, 1 }, 3, 3);
  append_matrix (text, format, "projection_matrix",
                 (const double[]){ c->fx_px, 0, c->cx_px, 0, 0, c->fy_px, c->cy_px, 0, 0, 0, 1, 0 },
                 3, 4);
}

bool
pel_lens_export (const PelCalibration *calibration, bool with_imu, PelLensExport format,
                 const char *path, GError **error)
{
  g_autoptr (GString) text = g_string_new (NULL);
  if (format != PEL_EXPORT_KALIBR)
    write_matrices (text, &calibration->camera, format);
  else if (calibration->camera.distortion[4] == 0)
    write_kalibr (text, calibration, with_imu);
  else
    return pel_format_fail (error, path, 0,
                            _ ("Kalibr's format has no place for this lens's k3. Export for ROS or "
                               "OpenCV, or calibrate with the equidistant model."));
  g_autoptr (PelAtomicFile) file = pel_atomic_file_open (path, error);
  return file != NULL && pel_atomic_file_write (file, text, error)
         && pel_atomic_file_commit (file, error);
}
