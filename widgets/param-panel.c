#include "widgets/param-panel.h"

#include "widgets/param-row.h"

struct _PelParamPanel {
  GtkBox parent_instance;
  GtkWidget *groups[PEL_GROUP_COUNT];
  PelParamRow *rows[PEL_PARAM_COUNT];
  PelSettings *settings; /* too large for an instance, which is limited to 64 KiB */
};

G_DEFINE_FINAL_TYPE (PelParamPanel, pel_param_panel, GTK_TYPE_BOX)

static guint changed_signal;

static void
finish_edit (PelParamPanel *self, PelParamRow *row)
{
  pel_param_row_update (row, self->settings);
  g_signal_emit (self, changed_signal, 0);
}

static void
on_row_edited (PelParamPanel *self, double value, PelParamRow *row)
{
  const PelParamId id = pel_param_row_get_id (row);
  if (value == pel_settings_default (self->settings, id))
    pel_settings_unset (self->settings, id);
  else
    pel_settings_set (self->settings, id, value);
  finish_edit (self, row);
}

static void
on_row_reset (PelParamPanel *self, PelParamRow *row)
{
  pel_settings_unset (self->settings, pel_param_row_get_id (row));
  finish_edit (self, row);
}

static GtkWidget *
new_group (PelParamPanel *self, PelParamGroup group)
{
  GtkWidget *title = gtk_label_new (pel_param_group_title (group));
  gtk_label_set_xalign (GTK_LABEL (title), 0);
  gtk_widget_add_css_class (title, "heading");
  GtkWidget *card = gtk_box_new (GTK_ORIENTATION_VERTICAL, 0);
  gtk_widget_add_css_class (card, "card");
  g_autoptr (GtkSizeGroup) fields = gtk_size_group_new (GTK_SIZE_GROUP_HORIZONTAL);

  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++) {
    if (pel_param_info (id)->group != group)
      continue;
    self->rows[id] = pel_param_row_new (id);
    pel_param_row_align (self->rows[id], fields);
    g_signal_connect_swapped (self->rows[id], "edited", G_CALLBACK (on_row_edited), self);
    g_signal_connect_swapped (self->rows[id], "reset", G_CALLBACK (on_row_reset), self);
    gtk_box_append (GTK_BOX (card), GTK_WIDGET (self->rows[id]));
  }

  GtkWidget *box = gtk_box_new (GTK_ORIENTATION_VERTICAL, 4);
  gtk_accessible_update_relation (GTK_ACCESSIBLE (box), GTK_ACCESSIBLE_RELATION_LABELLED_BY, title,
                                  NULL, -1);
  gtk_box_append (GTK_BOX (box), title);
  gtk_box_append (GTK_BOX (box), card);
  return box;
}

void
pel_param_panel_set_settings (PelParamPanel *self, const PelSettings *settings)
{
  g_return_if_fail (PEL_IS_PARAM_PANEL (self));
  *self->settings = *settings;
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    pel_param_row_update (self->rows[id], settings);
}

const PelSettings *
pel_param_panel_get_settings (PelParamPanel *self)
{
  return self->settings;
}

void
pel_param_panel_set_method (PelParamPanel *self, const PelMethod *method)
{
  g_return_if_fail (PEL_IS_PARAM_PANEL (self));
  bool has_rows[PEL_GROUP_COUNT] = { false };
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++) {
    const bool used = pel_method_uses (method, id);
    gtk_widget_set_visible (GTK_WIDGET (self->rows[id]), used);
    has_rows[pel_param_info (id)->group] |= used;
  }
  for (PelParamGroup group = 0; group < PEL_GROUP_COUNT; group++)
    gtk_widget_set_visible (self->groups[group], has_rows[group]);
}

static void
pel_param_panel_finalize (GObject *object)
{
  g_free (PEL_PARAM_PANEL (object)->settings);
  G_OBJECT_CLASS (pel_param_panel_parent_class)->finalize (object);
}

static void
pel_param_panel_class_init (PelParamPanelClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = pel_param_panel_finalize;
  changed_signal = g_signal_new ("changed", PEL_TYPE_PARAM_PANEL, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);
}

static void
pel_param_panel_init (PelParamPanel *self)
{
  self->settings = g_new0 (PelSettings, 1);
  gtk_orientable_set_orientation (GTK_ORIENTABLE (self), GTK_ORIENTATION_VERTICAL);
  gtk_box_set_spacing (GTK_BOX (self), 10);
  gtk_widget_add_css_class (GTK_WIDGET (self), "param-panel");
  for (PelParamGroup group = 0; group < PEL_GROUP_COUNT; group++) {
    self->groups[group] = new_group (self, group);
    gtk_box_append (GTK_BOX (self), self->groups[group]);
  }
}
