#include "estimator/diagnosis/findings.h"

#include <glib/gi18n-lib.h>

static const struct {
  const char *key, *title;
} checks[PEL_CHECK_COUNT] = {
  [PEL_CHECK_ACCEL_UNITS] = { "accel-units", N_ ("Accelerometer Units") },
  [PEL_CHECK_GYRO_UNITS] = { "gyro-units", N_ ("Gyro Units") },
  [PEL_CHECK_MOUNTING] = { "mounting", N_ ("Mounting") },
  [PEL_CHECK_TIME_OFFSET] = { "time-offset", N_ ("Time Offset") },
  [PEL_CHECK_IMU_TIMING] = { "imu-timing", N_ ("IMU Timing") },
  [PEL_CHECK_IMU_CLIPPING] = { "imu-clipping", N_ ("IMU Range") },
  [PEL_CHECK_LENS] = { "lens", N_ ("Lens") },
  [PEL_CHECK_IMAGE_QUALITY] = { "image-quality", N_ ("Image Quality") },
};

const char *
pel_check_key (PelCheckId id)
{
  return checks[id].key;
}

const char *
pel_check_title (PelCheckId id)
{
  return _ (checks[id].title);
}

void
pel_findings_init (PelFindings *findings, const PelSettings *settings)
{
  *findings = (PelFindings){ .fixed = *settings, .time_offset_s = NAN, .mounting_error_rad = NAN };
}

static void
set_message (PelFinding *finding, const char *text)
{
  const char *end;
  g_strlcpy (finding->message, text, sizeof finding->message);
  g_utf8_validate (finding->message, -1, &end); /* the cut may have split a character */
  finding->message[end - finding->message] = '\0';
}

void
pel_findings_fault (PelFindings *findings, PelCheckId id, bool has_fix, const char *format, ...)
{
  PelFinding *finding = &findings->checks[id];
  g_autoptr (GString) text = g_string_new (NULL);
  if (finding->verdict == PEL_VERDICT_FAULT)
    g_string_printf (text, "%s ", finding->message);
  va_list arguments;
  va_start (arguments, format);
  g_string_append_vprintf (text, format, arguments);
  va_end (arguments);
  set_message (finding, text->str);
  finding->verdict = PEL_VERDICT_FAULT;
  finding->has_fix = finding->has_fix || has_fix;
}

void
pel_findings_doubt (PelFindings *findings, PelCheckId id, const char *message)
{
  PelFinding *finding = &findings->checks[id];
  if (finding->verdict != PEL_VERDICT_SOUND)
    return;
  finding->verdict = PEL_VERDICT_CANNOT_TELL;
  set_message (finding, message);
}

static void
copy_param (PelSettings *to, const PelSettings *from, PelParamId id)
{
  to->is_set[id] = from->is_set[id];
  to->value[id] = from->value[id];
}

void
pel_findings_apply (const PelFindings *findings, PelCheckId id, PelSettings *settings)
{
  const PelSettings *fixed = &findings->fixed;
  switch (id) {
  case PEL_CHECK_ACCEL_UNITS:
    copy_param (settings, fixed, PEL_PARAM_ACCEL_SCALE);
    copy_param (settings, fixed, PEL_PARAM_ACCEL_FLIP);
    break;
  case PEL_CHECK_GYRO_UNITS:
    copy_param (settings, fixed, PEL_PARAM_GYRO_SCALE);
    break;
  case PEL_CHECK_MOUNTING:
    settings->calibration.T_body_from_cam = fixed->calibration.T_body_from_cam;
    copy_param (settings, fixed, PEL_PARAM_GYRO_FLIP);
    copy_param (settings, fixed, PEL_PARAM_ACCEL_FLIP);
    break;
  case PEL_CHECK_TIME_OFFSET:
    settings->calibration.time_offset_s = fixed->calibration.time_offset_s;
    copy_param (settings, fixed, PEL_PARAM_TIME_OFFSET);
    break;
  case PEL_CHECK_LENS:
    settings->calibration.camera = fixed->calibration.camera;
    copy_param (settings, fixed, PEL_PARAM_FOV_H);
    copy_param (settings, fixed, PEL_PARAM_FOV_V);
    break;
  default:
    break;
  }
}
