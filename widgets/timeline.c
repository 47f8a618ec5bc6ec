#include "widgets/timeline.h"

#include "widgets/common/theme.h"
#include "widgets/timeline/timeline-draw.h"

#include <glib/gi18n-lib.h>
#include <math.h>

#define MIN_WIDTH 100
/* How near the pointer must be to a range's end or to a mark, and the narrowest range. */
#define GRIP_PX 6
#define LEAST_RANGE_PX 3
#define ARROW_STEP_S 1
#define PAGE_STEP_S 10

typedef enum { DRAG_NONE, DRAG_KNOB, DRAG_RANGE } Drag;

struct _PelTimeline {
  GtkWidget parent_instance;
  PelChronicle chronicle;
  int64_t start_ns, moment_ns;
  PelInterval whole, selection;
  guint tick_id;
  char *value_text;

  Drag drag;
  double press_x;
  int64_t anchor_ns; /* the end of the range that stays */
};
G_DEFINE_FINAL_TYPE (PelTimeline, pel_timeline, GTK_TYPE_WIDGET)

static guint seek_signal, selected_signal;

/* Without the colours. */
static PelTimelineLook
geometry (PelTimeline *self)
{
  return (PelTimelineLook){ .width = gtk_widget_get_width (GTK_WIDGET (self)),
                            .height = gtk_widget_get_height (GTK_WIDGET (self)),
                            .whole = self->whole,
                            .selection = self->selection,
                            .moment_ns = self->moment_ns };
}

static int64_t
time_at (PelTimeline *self, double x)
{
  const PelTimelineLook look = geometry (self);
  return pel_timeline_time_ns (&look, x);
}

/* The time, what happened within `margin_ns` of it, and the range. */
static char *
describe (PelTimeline *self, int64_t time_ns, int64_t margin_ns)
{
  char from[PEL_NUMBER_SIZE], to[PEL_NUMBER_SIZE];
  GString *text = g_string_new (pel_format_moment (from, time_ns - self->start_ns));
  pel_chronicle_describe (&self->chronicle, self->start_ns,
                          (PelInterval){ time_ns - margin_ns, time_ns + margin_ns }, text);
  if (!pel_interval_is_whole (self->selection)) {
    const int64_t from_ns = MAX (self->selection.from_ns, self->whole.from_ns);
    const int64_t to_ns = MIN (self->selection.to_ns, self->whole.to_ns);
    g_string_append_c (text, '\n');
    g_string_append_printf (text, _ ("Range from %s to %s"),
                            pel_format_moment (from, from_ns - self->start_ns),
                            pel_format_moment (to, to_ns - self->start_ns));
  }
  return g_string_free (text, FALSE);
}

static double
elapsed_s (PelTimeline *self, int64_t time_ns)
{
  return (double) (CLAMP (time_ns, self->whole.from_ns, self->whole.to_ns) - self->start_ns)
         / PEL_NS_PER_S;
}

static void
show (PelTimeline *self)
{
  gtk_widget_queue_draw (GTK_WIDGET (self));
  gtk_accessible_update_property (GTK_ACCESSIBLE (self), GTK_ACCESSIBLE_PROPERTY_VALUE_MIN,
                                  elapsed_s (self, INT64_MIN), GTK_ACCESSIBLE_PROPERTY_VALUE_MAX,
                                  elapsed_s (self, INT64_MAX), GTK_ACCESSIBLE_PROPERTY_VALUE_NOW,
                                  elapsed_s (self, self->moment_ns), -1);
  g_autofree char *text = describe (self, self->moment_ns, PEL_NS_PER_S / 20);
  if (g_strcmp0 (text, self->value_text) == 0)
    return;
  gtk_accessible_update_property (GTK_ACCESSIBLE (self), GTK_ACCESSIBLE_PROPERTY_VALUE_TEXT, text,
                                  -1);
  g_free (self->value_text);
  self->value_text = g_steal_pointer (&text);
}

static void
seek (PelTimeline *self, int64_t time_ns)
{
  time_ns = CLAMP (time_ns, self->whole.from_ns, self->whole.to_ns);
  if (time_ns == self->moment_ns)
    return;
  self->moment_ns = time_ns;
  show (self);
  g_signal_emit (self, seek_signal, 0, (gint64) time_ns);
}

static void
select_range (PelTimeline *self, PelInterval selection)
{
  self->selection = selection.from_ns < selection.to_ns ? selection : PEL_ALL_TIME;
  show (self);
  g_signal_emit (self, selected_signal, 0);
}

/* Whether x is on an end of the range; if so, gives the other end. Where the knob covers an end,
 * the part of it that sticks out takes the pointer. */
static bool
grips_range (PelTimeline *self, double x, double y, int64_t *other_ns)
{
  const PelTimelineLook look = geometry (self);
  const double from_px = fabs (x - pel_timeline_x (&look, self->selection.from_ns));
  const double to_px = fabs (x - pel_timeline_x (&look, self->selection.to_ns));
  const double knob_px = hypot (x - pel_timeline_x (&look, self->moment_ns), y - look.height / 2);
  *other_ns = from_px < to_px ? self->selection.to_ns : self->selection.from_ns;
  return !pel_interval_is_whole (self->selection) && fmin (from_px, to_px) <= GRIP_PX
         && knob_px > GRIP_PX;
}

static void
on_drag_update (PelTimeline *self, double dx)
{
  const int64_t time_ns = time_at (self, self->press_x + dx);
  if (self->drag == DRAG_KNOB) {
    seek (self, time_ns);
  } else if (self->drag == DRAG_RANGE) {
    self->selection =
        (PelInterval){ MIN (self->anchor_ns, time_ns), MAX (self->anchor_ns, time_ns) };
    show (self);
  }
}

static void
on_drag_begin (PelTimeline *self, double x, double y, GtkGesture *gesture)
{
  const GdkModifierType state =
      gtk_event_controller_get_current_event_state (GTK_EVENT_CONTROLLER (gesture));
  const guint button = gtk_gesture_single_get_current_button (GTK_GESTURE_SINGLE (gesture));
  gtk_gesture_set_state (gesture, GTK_EVENT_SEQUENCE_CLAIMED);
  gtk_widget_grab_focus (GTK_WIDGET (self));
  self->press_x = x;
  self->drag = DRAG_RANGE;
  if (grips_range (self, x, y, &self->anchor_ns))
    return;
  self->anchor_ns = time_at (self, x);
  if ((state & GDK_SHIFT_MASK) == 0 && button != GDK_BUTTON_SECONDARY)
    self->drag = DRAG_KNOB;
  on_drag_update (self, 0);
}

static void
on_drag_end (PelTimeline *self)
{
  const bool was_range = self->drag == DRAG_RANGE;
  const PelTimelineLook look = geometry (self);
  const double width = pel_timeline_x (&look, self->selection.to_ns)
                       - pel_timeline_x (&look, self->selection.from_ns);
  self->drag = DRAG_NONE;
  if (was_range)
    select_range (self, width < LEAST_RANGE_PX ? PEL_ALL_TIME : self->selection);
}

static void
on_motion (PelTimeline *self, double x, double y)
{
  int64_t other_ns;
  const bool is_sizing =
      self->drag == DRAG_NONE ? grips_range (self, x, y, &other_ns) : self->drag == DRAG_RANGE;
  if (is_sizing != (gtk_widget_get_cursor (GTK_WIDGET (self)) != NULL))
    gtk_widget_set_cursor_from_name (GTK_WIDGET (self), is_sizing ? "col-resize" : NULL);
}

/* An end that would pass the other sends that one to the end of the whole. */
static void
set_end (PelTimeline *self, bool is_start)
{
  const int64_t time_ns = CLAMP (self->moment_ns, self->whole.from_ns, self->whole.to_ns);
  const int64_t from_ns = MAX (self->selection.from_ns, self->whole.from_ns);
  const int64_t to_ns = MIN (self->selection.to_ns, self->whole.to_ns);
  if (is_start)
    select_range (self, (PelInterval){ time_ns, to_ns > time_ns ? to_ns : self->whole.to_ns });
  else
    select_range (self,
                  (PelInterval){ from_ns < time_ns ? from_ns : self->whole.from_ns, time_ns });
}

static gboolean
on_key (PelTimeline *self, guint key, guint code, GdkModifierType state)
{
  const int arrow = (key == GDK_KEY_Right || key == GDK_KEY_KP_Right)
                    - (key == GDK_KEY_Left || key == GDK_KEY_KP_Left);
  const int page = (key == GDK_KEY_Page_Down) - (key == GDK_KEY_Page_Up);
  const guint letter = gdk_keyval_to_lower (key);
  if ((state & GDK_ALT_MASK) || ((state & GDK_CONTROL_MASK) && arrow == 0))
    return GDK_EVENT_PROPAGATE;
  if (state & GDK_CONTROL_MASK)
    seek (self, pel_chronicle_next_mark (&self->chronicle, self->moment_ns, arrow));
  else if (arrow != 0 && (state & GDK_SHIFT_MASK))
    seek (self, pel_chronicle_next_frame (&self->chronicle, self->moment_ns, arrow));
  else if (arrow != 0 || page != 0)
    seek (self,
          self->moment_ns + (int64_t) (arrow * ARROW_STEP_S + page * PAGE_STEP_S) * PEL_NS_PER_S);
  else if (key == GDK_KEY_Home || key == GDK_KEY_End)
    seek (self, key == GDK_KEY_Home ? self->whole.from_ns : self->whole.to_ns);
  else if (letter == GDK_KEY_i || letter == GDK_KEY_o)
    set_end (self, letter == GDK_KEY_i);
  else if (key == GDK_KEY_Escape && !pel_interval_is_whole (self->selection))
    select_range (self, PEL_ALL_TIME);
  else
    return GDK_EVENT_PROPAGATE;
  return GDK_EVENT_STOP;
}

static gboolean
pel_timeline_query_tooltip (GtkWidget *widget, int x, int y, gboolean by_key, GtkTooltip *tooltip)
{
  PelTimeline *self = PEL_TIMELINE (widget);
  const int64_t margin_ns = (time_at (self, x + GRIP_PX) - time_at (self, x - GRIP_PX)) / 2;
  g_autofree char *facts = describe (self, by_key ? self->moment_ns : time_at (self, x), margin_ns);
  const bool has_room = strchr (facts, '\n') == NULL;
  g_autofree char *text =
      g_strjoin ("\n", facts, has_room ? _ ("Drag with Shift to select a range") : NULL, NULL);
  gtk_tooltip_set_text (tooltip, text);
  return TRUE;
}

static void
pel_timeline_snapshot (GtkWidget *widget, GtkSnapshot *snapshot)
{
  PelTimeline *self = PEL_TIMELINE (widget);
  PelTimelineLook look = geometry (self);
  look.palette = pel_theme_palette ();
  look.has_focus_ring = gtk_widget_has_visible_focus (widget);
  gtk_style_context_get_color (gtk_widget_get_style_context (widget), &look.accent);
  cairo_t *cr = gtk_snapshot_append_cairo (
      snapshot, &GRAPHENE_RECT_INIT (0, 0, (float) look.width, (float) look.height));
  pel_timeline_draw (cr, &look, &self->chronicle);
  cairo_destroy (cr);
}

static void
pel_timeline_measure (GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                      int *natural, int *minimum_baseline, int *natural_baseline)
{
  *minimum = *natural = orientation == GTK_ORIENTATION_HORIZONTAL ? MIN_WIDTH : PEL_TIMELINE_HEIGHT;
}

static gboolean
catch_up (GtkWidget *widget, GdkFrameClock *clock, gpointer data)
{
  PelTimeline *self = PEL_TIMELINE (widget);
  gtk_widget_queue_draw (widget);
  if (!pel_chronicle_read (&self->chronicle))
    self->tick_id = 0;
  return self->tick_id != 0;
}

void
pel_timeline_set_snapshot (PelTimeline *self, PelSnapshot *snapshot)
{
  g_return_if_fail (PEL_IS_TIMELINE (self));
  pel_chronicle_set (&self->chronicle, snapshot);
  if (self->tick_id == 0 && pel_chronicle_read (&self->chronicle))
    self->tick_id = gtk_widget_add_tick_callback (GTK_WIDGET (self), catch_up, NULL, NULL);
  gtk_widget_queue_draw (GTK_WIDGET (self));
}

void
pel_timeline_set_extent (PelTimeline *self, int64_t start_ns, PelInterval whole)
{
  g_return_if_fail (PEL_IS_TIMELINE (self) && !pel_interval_is_whole (whole));
  whole.to_ns = MAX (whole.to_ns, whole.from_ns);
  if (start_ns == self->start_ns && memcmp (&whole, &self->whole, sizeof whole) == 0)
    return;
  self->start_ns = start_ns;
  self->whole = whole;
  show (self);
}

void
pel_timeline_set_moment (PelTimeline *self, int64_t time_ns)
{
  g_return_if_fail (PEL_IS_TIMELINE (self));
  if (self->drag == DRAG_KNOB || time_ns == self->moment_ns)
    return;
  self->moment_ns = time_ns;
  show (self);
}

int64_t
pel_timeline_get_moment (PelTimeline *self)
{
  g_return_val_if_fail (PEL_IS_TIMELINE (self), 0);
  return self->moment_ns;
}

void
pel_timeline_set_selection (PelTimeline *self, PelInterval selection)
{
  g_return_if_fail (PEL_IS_TIMELINE (self));
  if (self->drag == DRAG_RANGE || memcmp (&selection, &self->selection, sizeof selection) == 0)
    return;
  self->selection = selection;
  show (self);
}

PelInterval
pel_timeline_get_selection (PelTimeline *self)
{
  g_return_val_if_fail (PEL_IS_TIMELINE (self), PEL_ALL_TIME);
  return self->selection;
}

static void
pel_timeline_finalize (GObject *object)
{
  pel_chronicle_release (&PEL_TIMELINE (object)->chronicle);
  g_free (PEL_TIMELINE (object)->value_text);
  G_OBJECT_CLASS (pel_timeline_parent_class)->finalize (object);
}

static void
pel_timeline_class_init (PelTimelineClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_timeline_finalize;
  widget_class->measure = pel_timeline_measure;
  widget_class->snapshot = pel_timeline_snapshot;
  widget_class->query_tooltip = pel_timeline_query_tooltip;
  gtk_widget_class_set_css_name (widget_class, "timeline");
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_SLIDER);
  seek_signal = g_signal_new ("seek", PEL_TYPE_TIMELINE, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                              G_TYPE_NONE, 1, G_TYPE_INT64);
  selected_signal = g_signal_new ("selected", PEL_TYPE_TIMELINE, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
}

static void
pel_timeline_init (PelTimeline *self)
{
  GtkWidget *widget = GTK_WIDGET (self);
  pel_chronicle_init (&self->chronicle);
  self->selection = PEL_ALL_TIME;
  pel_theme_follow (widget);
  gtk_widget_set_focusable (widget, TRUE);
  gtk_widget_set_has_tooltip (widget, TRUE);
  gtk_accessible_update_property (
      GTK_ACCESSIBLE (self), GTK_ACCESSIBLE_PROPERTY_LABEL, _ ("Timeline"),
      GTK_ACCESSIBLE_PROPERTY_ORIENTATION, GTK_ORIENTATION_HORIZONTAL,
      GTK_ACCESSIBLE_PROPERTY_DESCRIPTION,
      _ ("The arrow keys move by a second, with Shift by a frame, and with Control to the next "
         "mark. I and O set the ends of a range, and Escape clears it."),
      -1);
  show (self);
  g_signal_connect (self, "state-flags-changed", G_CALLBACK (gtk_widget_queue_draw), NULL);

  GtkGesture *drag = gtk_gesture_drag_new ();
  gtk_gesture_single_set_button (GTK_GESTURE_SINGLE (drag), 0);
  g_signal_connect_swapped (drag, "drag-begin", G_CALLBACK (on_drag_begin), self);
  g_signal_connect_swapped (drag, "drag-update", G_CALLBACK (on_drag_update), self);
  g_signal_connect_swapped (drag, "drag-end", G_CALLBACK (on_drag_end), self);
  gtk_widget_add_controller (widget, GTK_EVENT_CONTROLLER (drag));
  GtkEventController *motion = gtk_event_controller_motion_new ();
  g_signal_connect_swapped (motion, "motion", G_CALLBACK (on_motion), self);
  gtk_widget_add_controller (widget, motion);
  GtkEventController *keys = gtk_event_controller_key_new ();
  g_signal_connect_swapped (keys, "key-pressed", G_CALLBACK (on_key), self);
  gtk_widget_add_controller (widget, keys);
}
