#include "app/session/recipe.h"

#include "devices/simulator/scenario.h"
#include "estimator/text.h"

#include <string.h>

#define LINE_CHARACTERS 104

/* Takes the value. */
static void
add_option (PelRecipe *recipe, const char *name, char *value)
{
  g_ptr_array_add (recipe->options, g_strdup (name));
  g_ptr_array_add (recipe->options, value);
}

static void
add_seconds (PelRecipe *recipe, const char *name, double time_s)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  add_option (recipe, name, g_strdup (pel_text_from_double (text, time_s)));
}

static GString *
describe_without_tuning (const PelSettings *settings, unsigned parts)
{
  g_autoptr (PelRig) rig = pel_rig_new (settings, NULL);
  rig->parts = parts;
  memset (rig->settings.is_set, 0, sizeof rig->settings.is_set);
  return pel_rig_to_text (rig);
}

/* What the source would be running with at this frame, if nobody had touched it. Returns whether
 * the recording itself has changed that on the way. */
static bool
follow_source (PelSetup *own, const PelSourceInfo *info, int64_t frame_ns)
{
  bool has_changed = false;
  for (guint i = 0; info->events != NULL && i < info->events->len; i++) {
    const PelEvent *event = &g_array_index (info->events, PelEvent, i);
    if (event->frame_ns <= frame_ns && event->rig != NULL) {
      pel_setup_follow (own, event->rig);
      has_changed = true;
    }
  }
  return has_changed;
}

/* An option would override a recording's own changes from its first frame on. So where there are
 * any, only what differs from them is given. */
static void
add_settings (PelRecipe *recipe, const PelSetup *own, bool only_differences)
{
  const PelRig *rig = recipe->rig;
  if (!only_differences || rig->method != own->method)
    add_option (recipe, "--estimator", g_strdup (rig->method->name));
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++) {
    const double value = pel_settings_get (&rig->settings, id);
    const bool differs =
        own->settings.is_set[id] ? own->settings.value[id] != value : rig->settings.is_set[id];
    if (!differs && (only_differences || !rig->settings.is_set[id]))
      continue;
    g_autofree char *text = pel_param_format (id, value);
    add_option (recipe, "--set", g_strconcat (pel_param_info (id)->key, "=", text, NULL));
  }
}

/* The stamp of the history's last image. */
static int64_t
last_frame_ns (const PelSnapshot *snapshot, const PelSettings *settings)
{
  const size_t count = pel_series_count (snapshot->history);
  const PelState *last =
      count > 0 ? &pel_history_at (snapshot->history, count - 1)->state : &snapshot->now.state;
  return last->time_ns - pel_nanoseconds (pel_settings_tuned_calibration (settings).time_offset_s);
}

static void
add_span (PelRecipe *recipe, const PelSourceInfo *info, double start_s, int64_t frame_ns)
{
  if (start_s > 0)
    add_seconds (recipe, "--start", start_s);
  /* The next whole millisecond comes before the next frame. */
  const double duration_s =
      floor (1e3 * (pel_seconds (frame_ns - info->start_ns) - start_s) + 1.5) / 1e3;
  const double period_s =
      pel_seconds (info->end_ns - info->start_ns) / (double) MAX (info->frame_count, 1);
  if (pel_seconds (info->end_ns - frame_ns) >= 0.9 * period_s)
    add_seconds (recipe, "--duration", duration_s);
}

PelRecipe *
pel_recipe_new (const PelSourceInfo *info, const char *location, const PelRig *rig, double start_s,
                const PelSnapshot *snapshot)
{
  PelRecipe *recipe = g_new0 (PelRecipe, 1);
  recipe->options = g_ptr_array_new_with_free_func (g_free);
  recipe->rig = pel_rig_new (&rig->settings, rig->method);
  recipe->rig->parts = rig->parts;
  if (!info->is_live && location != NULL)
    recipe->location = g_str_has_prefix (location, PEL_DEMO_PREFIX)
                           ? g_strdup (location)
                           : g_canonicalize_filename (location, NULL);

  const int64_t frame_ns = last_frame_ns (snapshot, &rig->settings);
  g_autofree PelSetup *own = g_new0 (PelSetup, 1);
  const bool can_run = pel_setup_resolve (own, info, NULL, rig->method, NULL);
  own->own_method = false;
  own->method =
      info->rig != NULL && info->rig->method != NULL ? info->rig->method : pel_method_at (0);
  const bool has_changed = can_run && follow_source (own, info, frame_ns);
  g_autoptr (GString) usual = describe_without_tuning (&own->settings, own->parts);
  g_autoptr (GString) used = describe_without_tuning (&rig->settings, rig->parts);
  recipe->needs_rig = !can_run || !g_string_equal (usual, used);
  for (size_t i = 0; snapshot->incidents != NULL && i < pel_series_count (snapshot->incidents);
       i++) {
    const PelIncident *incident = pel_series_at (snapshot->incidents, i);
    recipe->is_retuned |= !has_changed && incident->kind == PEL_INCIDENT_TUNING;
  }
  add_settings (recipe, own, has_changed);
  if (!info->is_live)
    add_span (recipe, info, start_s, frame_ns);
  /* The options carry these, so that the page shows all that acts. */
  memset (recipe->rig->settings.is_set, 0, sizeof recipe->rig->settings.is_set);
  recipe->rig->method = NULL;
  return recipe;
}

void
pel_recipe_free (PelRecipe *recipe)
{
  g_free (recipe->location);
  g_ptr_array_unref (recipe->options);
  pel_rig_free (recipe->rig);
  g_free (recipe);
}

/* What cannot be printed goes as bytes, in the shell's $'…'. */
static char *
quote (const char *word)
{
  bool is_plain = word[0] != '\0', is_printable = g_utf8_validate (word, -1, NULL);
  for (const char *c = word; *c != '\0'; c++) {
    is_plain &= g_ascii_isalnum (*c) || strchr ("_-+=.,:/", *c) != NULL;
    is_printable &= !g_ascii_iscntrl (*c);
  }
  if (is_printable)
    return is_plain ? g_strdup (word) : g_shell_quote (word);
  g_autofree char *escaped = g_strescape (word, NULL);
  GString *text = g_string_new (escaped);
  g_string_replace (text, "'", "\\'", 0);
  g_string_prepend (text, "$'");
  return g_string_free (g_string_append_c (text, '\''), FALSE);
}

static void
append_option (GString *command, const char *name, const char *value)
{
  g_autofree char *quoted = quote (value);
  const char *newline = strrchr (command->str, '\n');
  const size_t length = strlen (newline != NULL ? newline : command->str);
  const bool fits = length + strlen (name) + strlen (quoted) + 2 <= LINE_CHARACTERS;
  g_string_append_printf (command, "%s%s %s", fits ? " " : " \\\n  ", name, quoted);
}

char *
pel_recipe_command (const PelRecipe *recipe, const char *rig_path)
{
  GString *command = g_string_new ("pelorus-cli");
  g_autofree char *source = quote (recipe->location != NULL ? recipe->location : "RECORDING.mcap");
  g_string_append_printf (command, " run %s", source);
  if (rig_path != NULL)
    append_option (command, "--rig", rig_path);
  for (guint i = 0; i < recipe->options->len; i += 2)
    append_option (command, recipe->options->pdata[i], recipe->options->pdata[i + 1]);
  return g_string_free (command, FALSE);
}

char *
pel_recipe_calibration (const PelRecipe *recipe)
{
  g_autofree PelSettings *settings = g_new0 (PelSettings, 1);
  settings->calibration = recipe->rig->settings.calibration;
  g_autoptr (GString) text = describe_without_tuning (settings, recipe->rig->parts);
  g_autoptr (GRegex) clutter = g_regex_new ("^(#|version:).*\n| *#.*", G_REGEX_MULTILINE, 0, NULL);
  g_autofree char *bare = g_regex_replace_literal (clutter, text->str, -1, 0, "", 0, NULL);
  /* The IMU's short lines go on one, in YAML's flow style. */
  g_auto (GStrv) sections = g_strsplit (g_strchomp (bare), "imu:\n  ", 2);
  if (g_strv_length (sections) < 2)
    return g_steal_pointer (&bare);
  g_autoptr (GString) imu = g_string_new (sections[1]);
  g_string_replace (imu, "\n  ", ", ", 0);
  return g_strconcat (sections[0], "imu: {", imu->str, "}", NULL);
}
