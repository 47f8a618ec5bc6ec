#include "widgets/plot-panel.h"

#include "widgets/common/navigation.h"
#include "widgets/common/theme.h"
#include "widgets/plot/plot-draw.h"
#include "widgets/plot/switcher.h"

/* The arrow keys move the cursor, or with Shift the view, by these shares of the time axis. */
#define KEY_STEP 0.01
#define KEY_PAN 0.1
/* A press that travels farther is a drag, not a click. */
#define CLICK_SLOP_PX 4

struct _PelPlotPanel {
  AdwBin parent_instance;
  PelPlotSwitcher *switcher;
  GtkDropDown *span_choice;
  GtkWidget *fit_button, *canvas;

  PelPlotSubject subject;
  PelPlot *plot; /* catches up with the subject when it is drawn */
  guint catch_up_tick, frames_drawn;
  char *description;
  /* The cursor is under the pointer, else where the keys put it. NaN for neither. */
  double pointer_x, key_cursor_s;
  double dragged_px;
};
G_DEFINE_FINAL_TYPE (PelPlotPanel, pel_plot_panel, ADW_TYPE_BIN)

static guint seek_signal, export_signal;

/* The choices in the template, in order. */
static const double spans_s[] = { 0, 60, 10 };

static PelPlotLook
look_of (PelPlotPanel *self)
{
  PangoContext *context = gtk_widget_get_pango_context (self->canvas);
  PelPlotLook look = { .width = gtk_widget_get_width (self->canvas),
                       .height = gtk_widget_get_height (self->canvas),
                       .palette = pel_theme_palette (),
                       .font = pango_context_get_font_description (context),
                       .cursor_s = self->key_cursor_s,
                       .scale = gtk_widget_get_scale_factor (self->canvas) };
  if (!isnan (self->pointer_x))
    look.cursor_s = pel_plot_time_at (self->plot, &look, self->pointer_x);
  return look;
}

/* For handlers, which may run twice between two draws: the axis is then up to date. */
static PelPlotLook
settle (PelPlotPanel *self)
{
  pel_plot_update (self->plot, &self->subject, 0);
  return look_of (self);
}

static gboolean
on_catch_up (GtkWidget *canvas, GdkFrameClock *clock, gpointer self)
{
  PEL_PLOT_PANEL (self)->catch_up_tick = 0;
  gtk_widget_queue_draw (canvas);
  return G_SOURCE_REMOVE;
}

/* The note is painted, so a screen reader gets it this way. */
static void
describe (PelPlotPanel *self)
{
  g_autofree char *note = pel_plot_note (self->plot);
  g_autofree char *text = g_strjoin (". ", pel_plot_kind_help (self->subject.kind), note, NULL);
  if (g_strcmp0 (text, self->description) == 0)
    return;
  gtk_accessible_update_property (GTK_ACCESSIBLE (self->canvas),
                                  GTK_ACCESSIBLE_PROPERTY_DESCRIPTION, text, -1);
  g_free (self->description);
  self->description = g_steal_pointer (&text);
}

static void
draw (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  PelPlotPanel *self = data;
  if (!pel_plot_update (self->plot, &self->subject, PEL_PLOT_BUDGET) && self->catch_up_tick == 0)
    self->catch_up_tick = gtk_widget_add_tick_callback (self->canvas, on_catch_up, self, NULL);
  const PelPlotLook look = look_of (self);
  pel_plot_draw (cr, self->plot, &look);
  describe (self);
  if (self->subject.snapshot != NULL)
    self->frames_drawn++;
}

static bool
has_time_axis (PelPlotPanel *self)
{
  return self->subject.kind != PEL_PLOT_CONSISTENCY;
}

static void
show_controls (PelPlotPanel *self)
{
  const bool is_zoomed = self->subject.view.is_zoomed;
  if (!is_zoomed && gtk_widget_has_focus (self->fit_button))
    gtk_widget_grab_focus (self->canvas);
  gtk_widget_set_visible (self->fit_button, is_zoomed);
  gtk_widget_set_visible (GTK_WIDGET (self->span_choice), !is_zoomed);
  gtk_widget_set_sensitive (self->fit_button, has_time_axis (self));
  gtk_widget_set_sensitive (GTK_WIDGET (self->span_choice), has_time_axis (self));
  gtk_widget_queue_draw (self->canvas);
}

static void
on_kind_changed (PelPlotPanel *self)
{
  self->subject.kind = pel_plot_switcher_get_kind (self->switcher);
  show_controls (self);
}

/* Goes back to the span that is chosen. */
static void
fit (gpointer data)
{
  PelPlotPanel *self = data;
  const guint span = gtk_drop_down_get_selected (self->span_choice);
  self->subject.view = (PelTimeView){ .span_s = span < G_N_ELEMENTS (spans_s) ? spans_s[span] : 0 };
  show_controls (self);
}

static void
move_view (PelPlotPanel *self, double factor, double about_s, double shift_s)
{
  if (!has_time_axis (self) || self->plot->run_count == 0)
    return;
  const PelTimeView view = pel_plot_move_view (self->plot, factor, about_s, shift_s);
  if (view.span_s == 0)
    gtk_drop_down_set_selected (self->span_choice, 0);
  self->subject.view = view;
  show_controls (self);
}

static void
drag (gpointer data, double dx, double dy, gboolean is_alternate)
{
  PelPlotPanel *self = data;
  const bool was_click = self->dragged_px <= CLICK_SLOP_PX;
  self->dragged_px += fabs (dx);
  if (dx == 0 || (was_click && self->dragged_px <= CLICK_SLOP_PX))
    return;
  const PelPlotLook look = settle (self);
  move_view (self, 1, self->plot->from_s, -dx * pel_plot_slice_s (self->plot, &look));
}

/* About the cursor: the pointer's, the keys' or, if it is in view, the moment's. */
static void
zoom (gpointer data, double factor, double x, double y)
{
  PelPlotPanel *self = data;
  const PelPlot *plot = self->plot;
  double about_s = settle (self).cursor_s;
  if (isnan (about_s))
    about_s = plot->moment_s;
  if (!(about_s >= plot->from_s && about_s <= plot->to_s))
    about_s = (plot->from_s + plot->to_s) / 2;
  move_view (self, factor, about_s, 0);
}

static void
seek (PelPlotPanel *self, double time_s)
{
  if (!isnan (time_s) && self->plot->run_count > 0)
    g_signal_emit (self, seek_signal, 0,
                   (gint64) (self->plot->start_ns + pel_nanoseconds (time_s)));
}

static void
on_pressed (PelPlotPanel *self)
{
  self->dragged_px = 0;
}

static void
on_released (PelPlotPanel *self, int presses, double x, double y)
{
  const PelPlotLook look = settle (self);
  if (presses == 1 && self->dragged_px <= CLICK_SLOP_PX)
    seek (self, pel_plot_time_at (self->plot, &look, x));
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

/* The view goes along when the cursor reaches its edge. */
static void
step_cursor (PelPlotPanel *self, int direction)
{
  const PelPlot *plot = self->plot;
  const double from_s = isnan (self->key_cursor_s) ? plot->moment_s : self->key_cursor_s;
  const double to_s =
      CLAMP (from_s, plot->from_s, plot->to_s) + direction * KEY_STEP * (plot->to_s - plot->from_s);
  self->key_cursor_s = CLAMP (to_s, plot->first_s, plot->last_s);
  self->pointer_x = NAN;
  const double beyond_s = self->key_cursor_s - CLAMP (self->key_cursor_s, plot->from_s, plot->to_s);
  if (beyond_s != 0)
    move_view (self, 1, plot->from_s, beyond_s);
  gtk_widget_queue_draw (self->canvas);
}

static gboolean
on_key (PelPlotPanel *self, guint key, guint code, GdkModifierType state)
{
  const int direction = (key == GDK_KEY_Right) - (key == GDK_KEY_Left);
  const bool has_cursor = !isnan (self->key_cursor_s);
  const PelPlot *plot = self->plot;
  settle (self);
  if ((state & (GDK_CONTROL_MASK | GDK_ALT_MASK)) || plot->run_count == 0)
    return GDK_EVENT_PROPAGATE;
  if (key == GDK_KEY_Escape && has_cursor)
    on_leave (self);
  else if ((key == GDK_KEY_Return || key == GDK_KEY_KP_Enter) && has_cursor)
    seek (self, self->key_cursor_s);
  else if (direction != 0 && (state & GDK_SHIFT_MASK))
    move_view (self, 1, plot->from_s, direction * KEY_PAN * (plot->to_s - plot->from_s));
  else if (direction != 0)
    step_cursor (self, direction);
  else
    return GDK_EVENT_PROPAGATE;
  return GDK_EVENT_STOP;
}

static void
export_plot (GtkWidget *self, const char *action, GVariant *suffix)
{
  for (int format = 0; format < PEL_PLOT_FORMAT_COUNT; format++)
    if (g_str_equal (g_variant_get_string (suffix, NULL), pel_plot_format_suffix (format)))
      g_signal_emit (self, export_signal, 0, format);
}

static void
on_runs_changed (PelPlotPanel *self)
{
  const bool is_empty = self->subject.snapshot == NULL && self->subject.overlays.count == 0;
  gtk_widget_action_set_enabled (GTK_WIDGET (self), "plot.export", !is_empty);
  if (is_empty) {
    fit (self);
    settle (self); /* lets go of the runs, even while hidden */
  }
  gtk_widget_queue_draw (self->canvas);
}

void
pel_plot_panel_set_snapshot (PelPlotPanel *self, PelSnapshot *snapshot)
{
  g_return_if_fail (PEL_IS_PLOT_PANEL (self));
  if (snapshot == self->subject.snapshot)
    return;
  g_clear_pointer (&self->subject.snapshot, pel_snapshot_unref);
  if (snapshot != NULL)
    self->subject.snapshot = pel_snapshot_ref (snapshot);
  on_runs_changed (self);
}

void
pel_plot_panel_set_overlays (PelPlotPanel *self, const PelOverlays *overlays)
{
  g_return_if_fail (PEL_IS_PLOT_PANEL (self));
  if (pel_overlays_set (&self->subject.overlays, overlays))
    on_runs_changed (self);
}

void
pel_plot_panel_set_moment (PelPlotPanel *self, int64_t time_ns)
{
  g_return_if_fail (PEL_IS_PLOT_PANEL (self));
  if (time_ns != self->subject.moment_ns)
    gtk_widget_queue_draw (self->canvas);
  self->subject.moment_ns = time_ns;
}

void
pel_plot_panel_set_selection (PelPlotPanel *self, PelInterval selection)
{
  g_return_if_fail (PEL_IS_PLOT_PANEL (self));
  const PelInterval old = self->subject.selection;
  if (selection.from_ns != old.from_ns || selection.to_ns != old.to_ns)
    gtk_widget_queue_draw (self->canvas);
  self->subject.selection = selection;
}

void
pel_plot_panel_set_axes (PelPlotPanel *self, PelAxes axes)
{
  g_return_if_fail (PEL_IS_PLOT_PANEL (self));
  self->subject.axes = axes;
  gtk_widget_queue_draw (self->canvas);
}

const PelPlotSubject *
pel_plot_panel_get_subject (PelPlotPanel *self)
{
  g_return_val_if_fail (PEL_IS_PLOT_PANEL (self), NULL);
  return &self->subject;
}

PelPlotPicture *
pel_plot_panel_take_picture (PelPlotPanel *self)
{
  g_return_val_if_fail (PEL_IS_PLOT_PANEL (self), NULL);
  const PelPlotLook look = look_of (self);
  return pel_plot_picture_new (&self->subject, &look);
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
  pel_plot_subject_clear (&self->subject);
  pel_plot_free (self->plot);
  g_free (self->description);
  G_OBJECT_CLASS (pel_plot_panel_parent_class)->finalize (object);
}

static void
pel_plot_panel_class_init (PelPlotPanelClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_plot_panel_finalize;
  g_type_ensure (PEL_TYPE_PLOT_SWITCHER);
  pel_theme_set_template (widget_class, "plot-panel.ui");
  gtk_widget_class_set_css_name (widget_class, "plotpanel");
  gtk_widget_class_bind_template_child (widget_class, PelPlotPanel, switcher);
  gtk_widget_class_bind_template_child (widget_class, PelPlotPanel, span_choice);
  gtk_widget_class_bind_template_child (widget_class, PelPlotPanel, fit_button);
  gtk_widget_class_bind_template_child (widget_class, PelPlotPanel, canvas);
  gtk_widget_class_bind_template_callback (widget_class, on_kind_changed);
  gtk_widget_class_bind_template_callback (widget_class, fit);
  gtk_widget_class_bind_template_callback (widget_class, on_pressed);
  gtk_widget_class_bind_template_callback (widget_class, on_released);
  gtk_widget_class_bind_template_callback (widget_class, on_motion);
  gtk_widget_class_bind_template_callback (widget_class, on_leave);
  gtk_widget_class_bind_template_callback (widget_class, on_key);
  gtk_widget_class_install_action (widget_class, "plot.export", "s", export_plot);
  seek_signal = g_signal_new ("seek", PEL_TYPE_PLOT_PANEL, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                              G_TYPE_NONE, 1, G_TYPE_INT64);
  export_signal = g_signal_new ("export", PEL_TYPE_PLOT_PANEL, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                NULL, G_TYPE_NONE, 1, G_TYPE_INT);
}

static void
pel_plot_panel_init (PelPlotPanel *self)
{
  static const PelNavigation navigation = { .drag = drag, .zoom = zoom, .fit = fit };
  self->pointer_x = self->key_cursor_s = NAN;
  self->subject = PEL_NO_SUBJECT;
  self->plot = pel_plot_new ();
  gtk_widget_init_template (GTK_WIDGET (self));
  pel_navigation_attach (self->canvas, &navigation, self);
  pel_theme_follow (self->canvas);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self->canvas), draw, self, NULL);
  on_runs_changed (self);
}
