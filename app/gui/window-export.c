/* Exports a plot or the report. Both are drawn and written on another thread. */
#include "app/gui/window-private.h"
#include "app/session/recipe.h"
#include "devices/formats/atomic-file.h"
#include "widgets/plot/run-report.h"

#include <glib/gi18n-lib.h>
#include <string.h>

typedef struct {
  PelWindow *window;
  char *path;
  PelPlotPicture *picture;
  PelPlotFormat format;
  /* For the report. */
  PelRecipe *recipe;
  char *source, *estimator;
  char *differences[PEL_MAX_OVERLAYS];
  char *rig_path; /* where the rig went, if the command needs one */
} Export;

static void
export_free (Export *export)
{
  g_application_release (g_application_get_default ());
  g_object_unref (export->window);
  pel_plot_picture_free (export->picture);
  g_clear_pointer (&export->recipe, pel_recipe_free);
  g_free (export->path);
  g_free (export->source);
  g_free (export->estimator);
  for (int i = 0; i < PEL_MAX_OVERLAYS; i++)
    g_free (export->differences[i]);
  g_free (export->rig_path);
  g_free (export);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Export, export_free)

static Export *
export_new (PelWindow *self, const char *path)
{
  Export *export = g_new0 (Export, 1);
  export->window = g_object_ref (self);
  export->path = g_strdup (path);
  export->picture = pel_plot_panel_take_picture (self->plot_panel);
  /* Quitting must not cut a file short. */
  g_application_hold (g_application_get_default ());
  return export;
}

/* The user agreed to replace the report alone, so the rig takes a name that is free. */
static char *
name_rig (const char *report_path)
{
  const size_t length = strlen (report_path) - (g_str_has_suffix (report_path, ".pdf") ? 4 : 0);
  g_autofree char *stem = g_strndup (report_path, length);
  char *path = g_strconcat (stem, "-rig.yaml", NULL);
  for (int number = 2; g_file_test (path, G_FILE_TEST_EXISTS); number++) {
    g_free (path);
    path = g_strdup_printf ("%s-rig-%d.yaml", stem, number);
  }
  return path;
}

static GString *
make_report (Export *export, GError **error)
{
  const PelRecipe *recipe = export->recipe;
  if (recipe->needs_rig)
    export->rig_path = name_rig (export->path);
  g_autofree char *rig_name = recipe->needs_rig ? g_path_get_basename (export->rig_path) : NULL;
  g_autofree char *command = pel_recipe_command (recipe, rig_name);
  g_autofree char *calibration = pel_recipe_calibration (recipe);
  PelRunReport report = { .source = export->source,
                          .estimator = export->estimator,
                          .subject = &export->picture->subject,
                          .command = command,
                          .calibration = calibration };
  for (int i = 0; i < PEL_MAX_OVERLAYS; i++)
    report.differences[i] = export->differences[i];
  if (recipe->location == NULL)
    report.remark = _ ("This run was live: only a recording of it can repeat it.");
  else if (recipe->is_retuned)
    report.remark = _ ("The settings were changed during this run. The command uses the last ones "
                       "from the start, so its result will differ.");
  else if (recipe->needs_rig)
    report.remark = _ ("The rig file was saved beside this report. It holds the calibration, and "
                       "what was known in advance.");
  return pel_run_report_to_pdf (&report, error);
}

static bool
write_files (Export *export, GError **error)
{
  g_autoptr (GString) contents = export->recipe != NULL
                                     ? make_report (export, error)
                                     : pel_plot_export (export->picture, export->format, error);
  if (contents == NULL)
    return false;
  g_autoptr (PelAtomicFile) file = pel_atomic_file_open (export->path, error);
  return file != NULL && pel_atomic_file_write (file, contents, error)
         && pel_atomic_file_sync (file, error)
         && (export->recipe == NULL || export->rig_path == NULL
             || pel_rig_save (export->recipe->rig, export->rig_path, error))
         && pel_atomic_file_commit (file, error);
}

static void
write_in_thread (GTask *task, gpointer source, gpointer export, GCancellable *cancellable)
{
  GError *error = NULL;
  if (write_files (export, &error))
    g_task_return_boolean (task, TRUE);
  else
    g_task_return_error (task, error);
}

static void
on_written (GObject *source, GAsyncResult *result, gpointer data)
{
  g_autoptr (Export) export = data;
  g_autoptr (GError) error = NULL;
  PelWindow *self = export->window;
  g_task_propagate_boolean (G_TASK (result), &error);
  if (self->is_closed)
    return;
  g_autofree char *name = g_filename_display_basename (export->path);
  g_autofree char *rig_name =
      export->rig_path != NULL ? g_filename_display_basename (export->rig_path) : NULL;
  if (error != NULL)
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR,
                         export->recipe != NULL ? _ ("Could not export the report")
                                                : _ ("Could not export the plot"),
                         error->message);
  else if (rig_name != NULL)
    pel_window_toast (self, _ ("Exported “%s”, and its rig as “%s”"), name, rig_name);
  else
    pel_window_toast (self, _ ("Exported “%s”"), name);
}

static void
start (Export *export)
{
  g_autoptr (GTask) task = g_task_new (NULL, NULL, on_written, export);
  g_task_set_task_data (task, export, NULL);
  g_task_run_in_thread (task, write_in_thread);
}

void
pel_window_export_plot (PelWindow *self, const char *path)
{
  g_return_if_fail (PEL_IS_WINDOW (self));
  Export *export = export_new (self, path);
  export->format = self->plot_format;
  g_autofree char *lower = g_ascii_strdown (path, -1);
  const char *dot = strrchr (lower, '.');
  for (PelPlotFormat format = 0; dot != NULL && format < PEL_PLOT_FORMAT_COUNT; format++)
    if (g_str_equal (dot + 1, pel_plot_format_suffix (format)))
      export->format = format;
  start (export);
}

/* In the command's own terms. */
static char *
describe_pin (const PelRunLabel *pin, const PelRunLabel *current)
{
  GString *text = g_string_new (NULL);
  g_string_append_printf (text, "--estimator %s", pin->params.method->name);
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if (pin->values[id] != current->values[id] && pel_method_uses (pin->params.method, id)) {
      g_autofree char *value = pel_param_format (id, pin->values[id]);
      g_string_append_printf (text, " --set %s=%s", pel_param_info (id)->key, value);
    }
  if (pin->rig_number != current->rig_number)
    g_string_append_printf (text, " (%s)", _ ("with another rig"));
  return g_string_free (text, FALSE);
}

static void
describe_pins (Export *export, PelSession *session)
{
  g_auto (PelComparison) comparison;
  pel_session_get_comparison (session, &comparison);
  const PelOverlays *overlays = &export->picture->subject.overlays;
  for (int i = 0; i < overlays->count; i++)
    for (int slot = PEL_SLOT_PIN; slot < PEL_SLOT_COUNT; slot++)
      if (comparison.runs[slot].snapshot != NULL && overlays->items[i].ink == pel_slot_ink (slot))
        export->differences[i] =
            describe_pin (&comparison.runs[slot].label, &comparison.runs[PEL_SLOT_CURRENT].label);
}

/* The pinned runs and the selection are those that the plots show. */
void
pel_window_export_report (PelWindow *self, const char *path)
{
  g_return_if_fail (PEL_IS_WINDOW (self));
  const PelSnapshot *snapshot = pel_plot_panel_get_subject (self->plot_panel)->snapshot;
  if (self->session == NULL || snapshot == NULL)
    return;
  const PelSourceInfo *info = pel_session_get_info (self->session);
  g_autoptr (PelRig) rig = pel_session_get_rig (self->session);
  Export *export = export_new (self, path);
  export->recipe = pel_recipe_new (info, pel_session_get_location (self->session), rig,
                                   pel_session_get_start_s (self->session), snapshot);
  export->source = g_utf8_make_valid (info->name, -1);
  export->estimator = g_strdup_printf ("%s (%s)", _ (rig->method->label), rig->method->name);
  describe_pins (export, self->session);
  start (export);
}

static void
choose_plot_file (PelWindow *self, int format)
{
  const PelPlotKind kind = pel_plot_panel_get_subject (self->plot_panel)->kind;
  g_autofree char *label = g_utf8_strdown (pel_plot_kind_label (kind), -1);
  g_autofree char *suffix =
      g_strdup_printf ("-%s.%s", g_strdelimit (label, " ", '-'), pel_plot_format_suffix (format));
  self->plot_format = format;
  pel_window_choose_export (self, _ ("Export Plot"), suffix, pel_window_export_plot);
}

static void
choose_report_file (GSimpleAction *action, GVariant *parameter, gpointer self)
{
  pel_window_choose_export (self, _ ("Export Report"), _ ("-report.pdf"), pel_window_export_report);
}

void
pel_window_export_init (PelWindow *self)
{
  static const GActionEntry actions[] = {
    { .name = "export-report", .activate = choose_report_file },
  };
  g_action_map_add_action_entries (G_ACTION_MAP (self), actions, G_N_ELEMENTS (actions), self);
  g_signal_connect_object (self->plot_panel, "export", G_CALLBACK (choose_plot_file), self,
                           G_CONNECT_SWAPPED);
}
