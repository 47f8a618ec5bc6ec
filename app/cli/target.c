#include "app/cli/cli.h"
#include "devices/formats/map-file.h"
#include "devices/formats/target-pdf.h"

#include <glib/gi18n-lib.h>

static char *out;

static const GOptionEntry entries[] = {
  { "out", 0, 0, G_OPTION_ARG_FILENAME, &out, N_ ("Write the PDF here"), N_ ("FILE") },
  G_OPTION_ENTRY_NULL,
};

static bool
print_target (const char *description, PelReport *report, GError **error)
{
  PelTarget target;
  if (out == NULL) {
    g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                         _ ("Say where to write the PDF, with --out FILE."));
    return false;
  }
  if (!pel_target_load_one (description, &target, error)
      || !pel_target_write_pdf (&target, out, error))
    return false;
  json_object_set_int_member (report->json, "corners", pel_target_corner_count (&target));
  pel_report_line (report, _ ("Written"),
                   _ ("%s. Print it at actual size, and mount it on something flat."), out);
  return true;
}

const PelCommand pel_command_target = {
  .name = "target",
  .operand = "SPEC",
  .summary = N_ ("Draw a calibration target as a true-scale PDF"),
  .options = entries,
  .run = print_target,
};
