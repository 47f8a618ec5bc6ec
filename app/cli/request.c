#include "app/cli/request.h"

#include "devices/formats/error.h"

#include <glib/gi18n-lib.h>

static bool
parse_assignment (const char *assignment, PelSettings *settings, GError **error)
{
  g_auto (GStrv) sides = g_strsplit (assignment, "=", 2);
  if (g_strv_length (sides) != 2) {
    g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
                 _ ("--set needs KEY=VALUE, not “%s”. “pelorus-cli params” lists the keys."),
                 assignment);
    return false;
  }
  PelParamId id;
  double value;
  if (!pel_param_find (g_strstrip (sides[0]), &id, error)
      || !pel_param_parse (id, sides[1], &value, error))
    return false;
  pel_settings_set (settings, id, value);
  return true;
}

bool
pel_request_parse (PelRequest *request, const PelRequestOptions *options, GError **error)
{
  *request = (PelRequest){ .duration_s = INFINITY };
  for (char **word = options->assignments; word != NULL && *word != NULL; word++)
    if (!parse_assignment (*word, &request->overrides.settings, error))
      return false;
  if (options->estimator != NULL
      && (request->method = pel_method_find (options->estimator, error)) == NULL)
    return false;
  return pel_cli_parse_seconds ("--start", options->start, true, &request->start_s, error)
         && pel_cli_parse_seconds ("--duration", options->duration, false, &request->duration_s,
                                   error);
}

bool
pel_request_check_start (const PelRequest *request, const PelSourceInfo *info, GError **error)
{
  const double length_s = pel_seconds (info->end_ns - info->start_ns);
  if (request->start_s > length_s)
    return pel_format_fail (error, info->name, 0,
                            _ ("--start %g is past the end: the source lasts %.2f s."),
                            request->start_s, length_s);
  return true;
}

void
pel_request_override (const PelRequest *request, const PelSourceInfo *info, PelSetup *setup,
                      PelReport *report)
{
  pel_setup_override (setup, &request->overrides);
  pel_report_source_warnings (report, info);
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if (request->overrides.settings.is_set[id] && !pel_method_uses (setup->method, id))
      pel_report_warning (report, _ ("The estimator “%s” does not use %s."), setup->method->name,
                          pel_param_info (id)->key);
}
