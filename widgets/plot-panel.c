#include "widgets/plot-panel.h"

#include "widgets/common/theme.h"
#include "widgets/plot/plot-draw.h"

/* An arrow key moves the cursor by this share of the time axis. */
#define KEY_STEP 0.01

struct _PelPlotPanel {
  AdwBin parent_instance;
  GtkBox *switcher;
  GtkToggleButton *kind_buttons[PEL_PLOT_KIND_COUNT];
  GtkDropDown
      *kind_choice; /* holds the choice, and stands in for the buttons where they do not fit */
  GtkDropDown *span_choice;
  GtkWidget *canvas;

  PelSnapshot *snapshot;
  PelPlot *plot; /* catches up with the snapshot when it is drawn */
  PelAxes axes;
  guint frames_drawn;
  /* The cursor is under the pointer, else where the keys put it. NaN for neither. */
  double pointer_x, key_cursor_s;
};
G_DEFINE_FINAL_TYPE (PelPlotPanel, pel_plot_panel, ADW_TYPE_BIN)

/* The choices in the template, in order. */
static const double spans_s[] = { 0, 60, 10 };

static void
draw (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  PelPlotPanel *self = data;
  if (self->plot->snapshot != self->snapshot)
    pel_plot_update (self->plot, self->snapshot);
  PangoContext *context = gtk_widget_get_pango_context (self->canvas);
  PelPlotLook look = { width, height, pel_theme_palette (),
                       pango_context_get_font_description (context), self->key_cursor_s };
  if (!isnan (self->pointer_x))
    look.cursor_s = pel_plot_time_at (self->plot, &look, self->pointer_x);
  pel_plot_draw (cr, self->plot, &look);
  if (self->snapshot != NULL)
    self->frames_drawn++;
}

/* Starts the plot that the controls ask for. */
static void
on_choice (PelPlotPanel *self)
{
  const guint kind = gtk_drop_down_get_selected (self->kind_choice);
  const guint span = gtk_drop_down_get_selected (self->span_choice);
  if (kind >= PEL_PLOT_KIND_COUNT || span >= G_N_ELEMENTS (spans_s))
    return;
  g_clear_pointer (&self->plot, pel_plot_free);
  self->plot = pel_plot_new (kind, self->axes, spans_s[span]);
  gtk_toggle_button_set_active (self->kind_buttons[kind], TRUE);
  gtk_accessible_update_property (GTK_ACCESSIBLE (self->canvas),
                                  GTK_ACCESSIBLE_PROPERTY_DESCRIPTION, pel_plot_kind_help (kind),
                                  -1);
  gtk_widget_queue_draw (self->canvas);
}

static void
on_kind_toggled (PelPlotPanel *self, GtkToggleButton *button)
{
  for (guint kind = 0; kind < PEL_PLOT_KIND_COUNT; kind++)
    if (button == self->kind_buttons[kind] && gtk_toggle_button_get_active (button))
      gtk_drop_down_set_selected (self->kind_choice, kind);
}

static void
on_motion (PelPlotPanel *self, double x, double y)
{
  if (x == self->pointer_x)
    return;
  self->pointer_x = x;
  self->key_cursor_s = NAN;
  gtk_widget_queue_draw (self->canvas);
}

static void
on_leave (PelPlotPanel *self)
{
  self->pointer_x = self->key_cursor_s = NAN;
  gtk_widget_queue_draw (self->canvas);
}

static gboolean
on_key (PelPlotPanel *self, guint key, guint code, GdkModifierType state)
{
  const int direction = (key == GDK_KEY_Right) - (key == GDK_KEY_Left);
  if (key == GDK_KEY_Escape && !isnan (self->key_cursor_s)) {
    on_leave (self);
    return GDK_EVENT_STOP;
  }
  if (direction == 0 || (state & (GDK_CONTROL_MASK | GDK_ALT_MASK)))
    return GDK_EVENT_PROPAGATE;

  const PelPlot *plot = self->plot;
  double values[PEL_MAX_CURVES];
  const double newest_s = pel_plot_read (plot, NAN, values);
  const double from_s = isnan (self->key_cursor_s) ? newest_s : self->key_cursor_s;
  const double to_s = from_s + direction * KEY_STEP * (plot->to_s - plot->from_s);
  self->key_cursor_s = CLAMP (to_s, plot->from_s, newest_s);
  self->pointer_x = NAN;
  gtk_widget_queue_draw (self->canvas);
  return GDK_EVENT_STOP;
}

void
pel_plot_panel_set_snapshot (PelPlotPanel *self, PelSnapshot *snapshot)
{
  g_return_if_fail (PEL_IS_PLOT_PANEL (self));
  if (snapshot == self->snapshot)
    return;
  g_clear_pointer (&self->snapshot, pel_snapshot_unref);
  if (snapshot != NULL)
    self->snapshot = pel_snapshot_ref (snapshot);
  else
    pel_plot_update (self->plot, NULL);
  gtk_widget_queue_draw (self->canvas);
}

void
pel_plot_panel_set_axes (PelPlotPanel *self, PelAxes axes)
{
  g_return_if_fail (PEL_IS_PLOT_PANEL (self));
  self->axes = axes;
  on_choice (self);
}

guint
pel_plot_panel_get_frames_drawn (PelPlotPanel *self)
{
  g_return_val_if_fail (PEL_IS_PLOT_PANEL (self), 0);
  return self->frames_drawn;
}

static void
pel_plot_panel_finalize (GObject *object)
{
  PelPlotPanel *self = PEL_PLOT_PANEL (object);
  g_clear_pointer (&self->snapshot, pel_snapshot_unref);
  pel_plot_free (self->plot);
  G_OBJECT_CLASS (pel_plot_panel_parent_class)->finalize (object);
}

static void
pel_plot_panel_class_init (PelPlotPanelClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_plot_panel_finalize;
  pel_theme_set_template (widget_class, "plot-panel.ui");
  gtk_widget_class_set_css_name (widget_class, "plotpanel");
  gtk_widget_class_bind_template_child (widget_class, PelPlotPanel, switcher);
  gtk_widget_class_bind_template_child (widget_class, PelPlotPanel, kind_choice);
  gtk_widget_class_bind_template_child (widget_class, PelPlotPanel, span_choice);
  gtk_widget_class_bind_template_child (widget_class, PelPlotPanel, canvas);
  gtk_widget_class_bind_template_callback (widget_class, on_choice);
  gtk_widget_class_bind_template_callback (widget_class, on_motion);
  gtk_widget_class_bind_template_callback (widget_class, on_leave);
  gtk_widget_class_bind_template_callback (widget_class, on_key);
}

static void
offer_kinds (PelPlotPanel *self)
{
  g_autoptr (GtkStringList) names = gtk_string_list_new (NULL);
  for (int kind = 0; kind < PEL_PLOT_KIND_COUNT; kind++) {
    const char *name = pel_plot_kind_label (kind);
    GtkToggleButton *button =
        g_object_new (GTK_TYPE_TOGGLE_BUTTON, "label", name, "has-frame", FALSE, "group",
                      self->kind_buttons[0], "tooltip-text", pel_plot_kind_help (kind), NULL);
    g_signal_connect_swapped (button, "toggled", G_CALLBACK (on_kind_toggled), self);
    gtk_box_append (self->switcher, GTK_WIDGET (button));
    self->kind_buttons[kind] = button;
    gtk_string_list_append (names, name);
  }
  gtk_drop_down_set_model (self->kind_choice, G_LIST_MODEL (names));
}

static void
pel_plot_panel_init (PelPlotPanel *self)
{
  self->pointer_x = self->key_cursor_s = NAN;
  gtk_widget_init_template (GTK_WIDGET (self));
  offer_kinds (self);
  on_choice (self);
  pel_theme_follow (self->canvas);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self->canvas), draw, self, NULL);
}
