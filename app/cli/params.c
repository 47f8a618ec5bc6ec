#include "app/cli/cli.h"
#include "estimator/estimator.h"

#include <glib/gi18n-lib.h>

static gboolean as_markdown;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "markdown", 0, 0, G_OPTION_ARG_NONE, &as_markdown, N_("Print the reference page"), NULL },
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

static bool
is_numeric (const PelParamInfo *info)
{
  return info->scale != PEL_SCALE_SWITCH && info->scale != PEL_SCALE_CHOICE;
}

static char *
default_text (PelParamId id)
{
  const double value = pel_param_info (id)->fallback;
  return isnan (value) ? g_strdup (_ ("from the calibration")) : pel_param_format (id, value);
}

static char *
range_text (PelParamId id)
{
  const PelParamInfo *info = pel_param_info (id);
  if (is_numeric (info)) {
    g_autofree char *least = pel_param_format (id, info->minimum);
    g_autofree char *most = pel_param_format (id, info->maximum);
    return g_strchomp (g_strdup_printf (_ ("%s to %s %s"), least, most, info->unit));
  }
  GString *text = g_string_new (NULL);
  for (int i = 0; i <= (int) info->maximum; i++) {
    g_autofree char *choice = pel_param_format (id, i);
    g_string_append_printf (text, "%s%s", i > 0 ? ", " : "", choice);
  }
  return g_string_free (text, false);
}

static char *
users_text (PelParamId id)
{
  if (pel_param_info (id)->affects_front_end)
    return g_strdup (_ ("front end"));
  GString *text = g_string_new (NULL);
  const PelMethod *method;
  for (size_t i = 0; (method = pel_method_at (i)) != NULL; i++)
    if (pel_method_uses (method, id))
      g_string_append_printf (text, "%s%s", text->len > 0 ? ", " : "", method->name);
  return g_string_free (text, false);
}

static JsonObject *
parameter_json (PelParamId id)
{
  const PelParamInfo *info = pel_param_info (id);
  PelReport entry = { .json = json_object_new () };
  json_object_set_string_member (entry.json, "key", info->key);
  json_object_set_string_member (entry.json, "label", _ (info->label));
  json_object_set_string_member (entry.json, "unit", info->unit);
  json_object_set_string_member (entry.json, "help", _ (info->help));
  json_object_set_boolean_member (entry.json, "affects_front_end", info->affects_front_end);
  if (is_numeric (info)) {
    pel_report_number (&entry, "default", info->fallback);
    pel_report_number (&entry, "minimum", info->minimum);
    pel_report_number (&entry, "maximum", info->maximum);
    return entry.json;
  }
  g_autofree char *fallback = default_text (id);
  json_object_set_string_member (entry.json, "default", fallback);
  JsonArray *choices = json_array_new ();
  json_object_set_array_member (entry.json, "choices", choices);
  for (int i = 0; i <= (int) info->maximum; i++) {
    g_autofree char *choice = pel_param_format (id, i);
    json_array_add_string_element (choices, choice);
  }
  return entry.json;
}

static void
write_heading (GString *text, const char *title, const char *columns, const char *rule)
{
  if (as_markdown)
    g_string_append_printf (text, "\n## %s\n\n%s\n%s\n", title, columns, rule);
  else
    g_string_append_printf (text, "%s%s\n", text->len > 0 ? "\n" : "", title);
}

static void
write_parameter (GString *text, PelParamId id)
{
  const PelParamInfo *info = pel_param_info (id);
  g_autofree char *fallback = default_text (id);
  g_autofree char *range = range_text (id);
  g_autofree char *users = users_text (id);
  if (as_markdown)
    g_string_append_printf (text, "| `%s` | %s | %s | %s | **%s.** %s |\n", info->key, fallback,
                            range, users, _ (info->label), _ (info->help));
  else
    g_string_append_printf (text, _ ("  %-26s%s (default: %s)\n      %s\n"), info->key, range,
                            fallback, _ (info->help));
}

static void
list_estimators (PelReport *report)
{
  JsonArray *names = json_array_new ();
  json_object_set_array_member (report->json, "estimators", names);
  write_heading (report->text, _ ("Estimators"), _ ("| Name | Method |"), "|---|---|");
  const PelMethod *method;
  for (size_t i = 0; (method = pel_method_at (i)) != NULL; i++) {
    json_array_add_string_element (names, method->name);
    g_string_append_printf (report->text, as_markdown ? "| `%s` | %s%s |\n" : "  %-26s%s%s\n",
                            method->name, _ (method->summary), i == 0 ? _ (" (default)") : "");
  }
}

static bool
list_parameters (const char *operand, PelReport *report, GError **error)
{
  if (as_markdown)
    g_string_append (report->text,
                     _ ("# Parameters\n\n"
                        "Set these in the window's panels, with `--set KEY=VALUE`, or under "
                        "`parameters` in a [rig file](rig-file.md).\n"
                        "This page is the output of `pelorus-cli params --markdown`.\n"));
  list_estimators (report);
  JsonArray *list = json_array_new ();
  json_object_set_array_member (report->json, "parameters", list);
  for (PelParamGroup group = 0; group < PEL_GROUP_COUNT; group++) {
    write_heading (report->text, pel_param_group_title (group),
                   _ ("| Key | Default | Range | Used by | Meaning |"), "|---|---|---|---|---|");
    for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
      if (pel_param_info (id)->group == group) {
        write_parameter (report->text, id);
        json_array_add_object_element (list, parameter_json (id));
      }
  }
  return true;
}

const PelCommand pel_command_params = {
  .name = "params",
  .summary = N_ ("List the estimators and their parameters"),
  .options = entries,
  .run = list_parameters,
};
