#include "app/gui/tools/check-window.h"

#include "app/session/jobs/diagnosis.h"
#include "widgets/target-canvas.h"

#include <glib/gi18n-lib.h>

static const struct {
  const char *title, *hint, *instruction;
} motions[] = {
  { N_ ("Hold Still"), N_ ("For two seconds"), N_ ("Hold the rig still") },
  { N_ ("Nod"), N_ ("Look up and down"), N_ ("Turn it up and down") },
  { N_ ("Shake"), N_ ("Look left and right"), N_ ("Turn it left and right") },
  { N_ ("Roll"), N_ ("About the line of sight"), N_ ("Roll it from side to side") },
  { N_ ("Move"), N_ ("Sideways and up and down"), N_ ("Move it about") },
};

struct _PelCheckWindow {
  PelToolWindow parent_instance;
  AdwActionRow *source_row;
  PelTargetCanvas *canvas;
  GtkLabel *instruction, *summary, *measurements;
  GtkListBox *meter_list, *finding_list;
  GtkProgressBar *progress_bar;
  GtkSpinner *spinner;
  GtkWidget *finish_button, *file_row, *folder_row;
  GtkLevelBar *meters[G_N_ELEMENTS (motions)];

  PelJob *job;
  char *location; /* of a recording that was chosen here; else NULL */
  bool is_fixed[PEL_CHECK_COUNT];
};

G_DEFINE_FINAL_TYPE (PelCheckWindow, pel_check_window, PEL_TYPE_TOOL_WINDOW)

static GtkWidget *
new_fix_button (PelCheckId id)
{
  GtkWidget *button = gtk_button_new_with_label (_ ("Fix"));
  g_autofree char *name = g_strdup_printf (_ ("Fix %s"), pel_check_title (id));
  gtk_accessible_update_property (GTK_ACCESSIBLE (button), GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
                                  name, -1);
  gtk_widget_set_valign (button, GTK_ALIGN_CENTER);
  gtk_actionable_set_action_target (GTK_ACTIONABLE (button), "i", (int) id);
  gtk_actionable_set_action_name (GTK_ACTIONABLE (button), "check.fix");
  return button;
}

static GtkWidget *
new_finding_row (PelCheckId id, const PelFinding *finding, bool is_fixed)
{
  static const struct {
    const char *word, *icon, *style;
  } looks[] = {
    [PEL_VERDICT_SOUND] = { N_ ("Sound"), "object-select-symbolic", "success" },
    [PEL_VERDICT_CANNOT_TELL] = { N_ ("Cannot tell"), "pelorus-help-symbolic", "dim-label" },
    [PEL_VERDICT_FAULT] = { N_ ("Fault"), "pelorus-degraded-symbolic", "error" },
  };
  const PelVerdict verdict = is_fixed ? PEL_VERDICT_SOUND : finding->verdict;
  g_autofree char *markup = g_markup_escape_text (finding->message, -1);
  AdwActionRow *row = g_object_new (ADW_TYPE_ACTION_ROW, "title", pel_check_title (id), "subtitle",
                                    markup, "name", pel_check_key (id), NULL);
  GtkWidget *icon = g_object_new (GTK_TYPE_IMAGE, "icon-name", looks[verdict].icon,
                                  "accessible-role", GTK_ACCESSIBLE_ROLE_PRESENTATION, NULL);
  GtkWidget *word = gtk_label_new (is_fixed ? _ ("Fixed") : _ (looks[verdict].word));
  gtk_widget_add_css_class (icon, looks[verdict].style);
  gtk_widget_add_css_class (word, looks[verdict].style);
  adw_action_row_add_prefix (row, icon);
  adw_action_row_add_suffix (row, word);
  if (finding->has_fix && !is_fixed)
    adw_action_row_add_suffix (row, new_fix_button (id));
  return GTK_WIDGET (row);
}

static void
show_measurements (PelCheckWindow *self, const PelFindings *findings)
{
  g_autoptr (GString) text = g_string_new (NULL);
  g_string_printf (text, _ ("From %.0f s of samples."), pel_job_get_status (self->job).elapsed_s);
  if (!isnan (findings->time_offset_s))
    g_string_append_printf (text, _ (" The time offset is %+.1f ms."),
                            1e3 * findings->time_offset_s);
  if (!isnan (findings->mounting_error_rad))
    g_string_append_printf (text, _ (" The rotation is %.1f° from the one checked."),
                            findings->mounting_error_rad / PEL_RAD_PER_DEG);
  gtk_label_set_text (self->measurements, text->str);
}

static void
show_findings (PelCheckWindow *self)
{
  const PelFindings *findings = pel_check_job_get_findings (self->job);
  gulong faults = 0;
  bool can_fix = false, has_fixed = false, has_doubt = false;
  pel_list_box_clear (self->finding_list);
  for (PelCheckId id = 0; id < PEL_CHECK_COUNT; id++) {
    const PelFinding *finding = &findings->checks[id];
    gtk_list_box_append (self->finding_list, new_finding_row (id, finding, self->is_fixed[id]));
    faults += finding->verdict == PEL_VERDICT_FAULT && !self->is_fixed[id];
    can_fix |= finding->has_fix && !self->is_fixed[id];
    has_fixed |= self->is_fixed[id];
    has_doubt |= finding->verdict == PEL_VERDICT_CANNOT_TELL;
  }
  if (faults > 0)
    pel_label_printf (self->summary,
                      g_dngettext (GETTEXT_PACKAGE, "%lu Fault", "%lu Faults", faults), faults);
  else if (has_fixed)
    gtk_label_set_text (self->summary, _ ("Faults Fixed"));
  else
    gtk_label_set_text (self->summary,
                        has_doubt ? _ ("No Fault Found So Far") : _ ("The Rig Is Sound"));
  show_measurements (self, findings);
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "check.fix-all", can_fix);
  pel_tool_window_set_has_result (self, has_fixed);
}

/* Without a parameter, it fixes all. */
static void
fix (GtkWidget *widget, const char *action, GVariant *parameter)
{
  PelCheckWindow *self = PEL_CHECK_WINDOW (widget);
  const PelFindings *findings = pel_check_job_get_findings (self->job);
  g_autoptr (PelRig) rig = pel_tool_window_get_rig (self);
  bool is_fixed[PEL_CHECK_COUNT];
  for (PelCheckId id = 0; id < PEL_CHECK_COUNT; id++) {
    const bool is_asked = parameter == NULL || g_variant_get_int32 (parameter) == (int) id;
    is_fixed[id] = self->is_fixed[id] || (is_asked && findings->checks[id].has_fix);
    if (is_asked)
      pel_rig_apply_fix (rig, findings, id);
  }
  if (self->location != NULL && pel_tool_window_get_session (self) == NULL)
    pel_tool_window_open_with_rig (self, self->location, rig);
  else if (!pel_tool_window_apply_rig (self, rig))
    return;
  memcpy (self->is_fixed, is_fixed, sizeof is_fixed);
  show_findings (self);
}

static void
show_progress (PelCheckWindow *self, const PelJobStatus *status)
{
  g_autoptr (PelImage) image = NULL;
  const PelCheckProgress seen = pel_check_job_get_progress (self->job, &image);
  const double levels[] = { seen.still, seen.turn[0], seen.turn[1], seen.turn[2], seen.move };
  const char *instruction = _ ("Keep moving a little longer");
  for (size_t i = G_N_ELEMENTS (motions); i-- > 0;) {
    pel_meter_set (self->meters[i], levels[i]);
    if (levels[i] < 1)
      instruction = _ (motions[i].instruction);
  }
  const bool is_reading = status->phase == PEL_JOB_READING;
  if (!status->is_live)
    instruction = _ ("Reading the recording…");
  pel_label_printf (self->instruction, "%s", is_reading ? instruction : _ ("Judging…"));
  pel_target_canvas_set_image (self->canvas, image);
  gtk_widget_set_visible (GTK_WIDGET (self->progress_bar), !status->is_live);
  gtk_progress_bar_set_fraction (self->progress_bar, status->fraction);
  gtk_spinner_set_spinning (self->spinner, status->phase == PEL_JOB_CONCLUDING);
  gtk_widget_set_sensitive (self->finish_button, is_reading);
}

static void
on_job_changed (void *data)
{
  PelCheckWindow *self = data;
  const PelJobStatus status = pel_job_get_status (self->job);
  show_progress (self, &status);
  if (status.phase == PEL_JOB_DONE) {
    show_findings (self);
    pel_tool_window_show_page (self, "findings");
  } else if (status.phase == PEL_JOB_FAILED) {
    pel_tool_window_show_page (self, "start");
    pel_tool_window_show_error (self, _ ("Could not check the rig"), status.failure);
  }
}

static void
on_finish_clicked (PelCheckWindow *self)
{
  if (self->job != NULL)
    pel_job_finish (self->job);
}

/* With nothing open, it can check a recording that will not open, as with the wrong lens. */
static void
offer_sources (PelCheckWindow *self)
{
  const bool is_open = pel_tool_window_get_session (self) != NULL;
  gtk_widget_set_visible (self->file_row, !is_open);
  gtk_widget_set_visible (self->folder_row, !is_open);
  pel_tool_window_describe_source (self, self->source_row,
                                   PEL_INPUT (PEL_SAMPLE_IMAGE) | PEL_INPUT (PEL_SAMPLE_IMU));
}

static void
stop (PelToolWindow *tool)
{
  g_clear_pointer (&PEL_CHECK_WINDOW (tool)->job, pel_job_free);
  g_clear_pointer (&PEL_CHECK_WINDOW (tool)->location, g_free);
  offer_sources (PEL_CHECK_WINDOW (tool));
  gtk_widget_action_set_enabled (GTK_WIDGET (tool), "check.fix-all", FALSE);
}

static void
begin (PelToolWindow *tool, const PelFeed *feed)
{
  PelCheckWindow *self = PEL_CHECK_WINDOW (tool);
  g_autoptr (PelRig) rig = pel_tool_window_get_rig (self);
  stop (tool);
  memset (self->is_fixed, 0, sizeof self->is_fixed);
  self->location = g_strdup (feed->location);
  self->job = pel_check_job_new (feed, rig, on_job_changed, self);
  pel_tool_window_show_page (self, "motion");
  on_job_changed (self);
}

static void
check_again (GtkWidget *widget, const char *action, GVariant *parameter)
{
  PelSession *session = pel_tool_window_get_session (widget);
  g_autofree char *location =
      session == NULL ? g_strdup (PEL_CHECK_WINDOW (widget)->location) : NULL;
  if (session != NULL || location != NULL)
    begin (PEL_TOOL_WINDOW (widget), &(PelFeed){ .session = session, .location = location });
}

static void
prepare (PelToolWindow *tool, GSettings *preferences)
{
  offer_sources (PEL_CHECK_WINDOW (tool));
}

static void
pel_check_window_class_init (PelCheckWindowClass *klass)
{
  static const PelTemplateChild children[] = {
    PEL_CHILD (PelCheckWindow, source_row),   PEL_CHILD (PelCheckWindow, canvas),
    PEL_CHILD (PelCheckWindow, instruction),  PEL_CHILD (PelCheckWindow, summary),
    PEL_CHILD (PelCheckWindow, measurements), PEL_CHILD (PelCheckWindow, meter_list),
    PEL_CHILD (PelCheckWindow, finding_list), PEL_CHILD (PelCheckWindow, progress_bar),
    PEL_CHILD (PelCheckWindow, spinner),      PEL_CHILD (PelCheckWindow, finish_button),
    PEL_CHILD (PelCheckWindow, file_row),     PEL_CHILD (PelCheckWindow, folder_row),
  };
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  klass->parent_class.prepare = prepare;
  klass->parent_class.begin = begin;
  klass->parent_class.stop = stop;
  g_type_ensure (PEL_TYPE_TARGET_CANVAS);
  pel_template_load (klass, "check-window.ui", children, G_N_ELEMENTS (children));
  gtk_widget_class_bind_template_callback (widget_class, on_finish_clicked);
  gtk_widget_class_install_action (widget_class, "check.again", NULL, check_again);
  gtk_widget_class_install_action (widget_class, "check.fix", "i", fix);
  gtk_widget_class_install_action (widget_class, "check.fix-all", NULL, fix);
}

static void
pel_check_window_init (PelCheckWindow *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  for (size_t i = 0; i < G_N_ELEMENTS (motions); i++)
    self->meters[i] =
        pel_meter_append (self->meter_list, _ (motions[i].title), _ (motions[i].hint));
}
