#include "app/gui/tools/sweep-axis-group.h"

#include "app/gui/tools/tool-window.h"
#include "app/tuning/sweep-figure.h"

#include <glib/gi18n-lib.h>

struct _PelSweepAxisGroup {
  AdwPreferencesGroup parent_instance;
  AdwComboRow *param_row;
  AdwActionRow *range_row;
  GtkWidget *steps_row;
  GtkEditable *from_entry, *to_entry;
  GtkSpinButton *steps_button;
  struct Entry {
    PelParamId id;
    double from, to;
  } entries[PEL_PARAM_COUNT + 1];
};

G_DEFINE_FINAL_TYPE (PelSweepAxisGroup, pel_sweep_axis_group, ADW_TYPE_PREFERENCES_GROUP)

static guint changed_signal;

static const struct Entry *
chosen (PelSweepAxisGroup *self)
{
  return &self->entries[MIN (adw_combo_row_get_selected (self->param_row), PEL_PARAM_COUNT)];
}

PelParamId
pel_sweep_axis_group_get_param (PelSweepAxisGroup *self)
{
  return chosen (self)->id;
}

/* The others take each of their values. */
static bool
has_range (PelParamId id)
{
  return id != PEL_PARAM_COUNT && pel_param_info (id)->scale != PEL_SCALE_SWITCH
         && pel_param_info (id)->scale != PEL_SCALE_CHOICE;
}

static void
on_param_chosen (PelSweepAxisGroup *self)
{
  const struct Entry *entry = chosen (self);
  gtk_widget_set_visible (GTK_WIDGET (self->range_row), has_range (entry->id));
  gtk_widget_set_visible (self->steps_row, has_range (entry->id));
  if (has_range (entry->id)) {
    g_autofree char *from = pel_sweep_value_text (entry->id, entry->from);
    g_autofree char *to = pel_sweep_value_text (entry->id, entry->to);
    gtk_editable_set_text (self->from_entry, from);
    gtk_editable_set_text (self->to_entry, to);
    adw_action_row_set_subtitle (self->range_row, pel_param_info (entry->id)->unit);
  }
  g_signal_emit (self, changed_signal, 0);
}

void
pel_sweep_axis_group_prepare (PelSweepAxisGroup *self, const PelCourse *course, PelParamId first)
{
  g_autoptr (GtkStringList) labels = gtk_string_list_new (NULL);
  guint count = 0, selected = 0;
  if (first == PEL_PARAM_COUNT) {
    self->entries[count++].id = PEL_PARAM_COUNT;
    gtk_string_list_append (labels, _ ("None"));
  }
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++) {
    if (!pel_method_uses (course->setup.method, id)
        || (course->location == NULL && pel_param_info (id)->affects_front_end))
      continue;
    selected = id == first ? count : selected;
    struct Entry *entry = &self->entries[count++];
    entry->id = id;
    pel_sweep_suggest (&course->setup.settings, id, &entry->from, &entry->to);
    gtk_string_list_append (labels, _ (pel_param_info (id)->label));
  }
  adw_combo_row_set_model (self->param_row, G_LIST_MODEL (labels));
  adw_combo_row_set_selected (self->param_row, selected);
  g_signal_connect_swapped (self->param_row, "notify::selected", G_CALLBACK (on_param_chosen),
                            self);
  on_param_chosen (self);
}

bool
pel_sweep_axis_group_read (PelSweepAxisGroup *self, PelSweepAxis *axis, GError **error)
{
  struct Entry entry = *chosen (self);
  int count = PEL_SWEEP_MAX_STEPS;
  if (has_range (entry.id)) {
    gtk_spin_button_update (self->steps_button);
    count = gtk_spin_button_get_value_as_int (self->steps_button);
    if (!pel_param_parse (entry.id, gtk_editable_get_text (self->from_entry), &entry.from, error)
        || !pel_param_parse (entry.id, gtk_editable_get_text (self->to_entry), &entry.to, error))
      return false;
  }
  *axis = pel_sweep_axis_new (entry.id, entry.from, entry.to, count);
  if (axis->count < 2)
    g_set_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_VALUE,
                 _ ("The range of “%s” needs two different ends."),
                 _ (pel_param_info (entry.id)->label));
  return axis->count >= 2;
}

static void
pel_sweep_axis_group_class_init (PelSweepAxisGroupClass *klass)
{
  static const PelTemplateChild children[] = {
    PEL_CHILD (PelSweepAxisGroup, param_row), PEL_CHILD (PelSweepAxisGroup, range_row),
    PEL_CHILD (PelSweepAxisGroup, steps_row), PEL_CHILD (PelSweepAxisGroup, from_entry),
    PEL_CHILD (PelSweepAxisGroup, to_entry),  PEL_CHILD (PelSweepAxisGroup, steps_button),
  };
  pel_template_load (klass, "sweep-axis-group.ui", children, G_N_ELEMENTS (children));
  changed_signal = g_signal_new ("changed", PEL_TYPE_SWEEP_AXIS_GROUP, G_SIGNAL_RUN_LAST, 0, NULL,
                                 NULL, NULL, G_TYPE_NONE, 0);
}

static void
pel_sweep_axis_group_init (PelSweepAxisGroup *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
