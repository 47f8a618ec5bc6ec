/* The widgets on a display. The argument is the OpenGL to expect: gl, gles or none. */
#include "tests/widgets/flight.h"
#include "tests/widgets/picture.h"
#include "widgets/common/theme.h"
#include "widgets/plot-panel.h"
#include "widgets/scene-view.h"
#include "widgets/timeline.h"
#include "widgets/video-view.h"

static const char *expected_api;

typedef struct {
  GtkWindow *window;
  gpointer view;
  Flight *flight;
  PelSnapshot *snapshot;
  gint64 emitted; /* what the last signal carried */
} Fixture;

static void
paint_frames (Fixture *f, int count)
{
  GdkFrameClock *clock = gtk_widget_get_frame_clock (GTK_WIDGET (f->window));
  const gint64 end = gdk_frame_clock_get_frame_counter (clock) + count;
  gdk_frame_clock_begin_updating (clock);
  while (gdk_frame_clock_get_frame_counter (clock) < end || gtk_widget_get_width (f->view) == 0)
    g_main_context_iteration (NULL, TRUE);
  gdk_frame_clock_end_updating (clock);
}

static void
set_up (Fixture *f, gconstpointer type)
{
  adw_style_manager_set_color_scheme (adw_style_manager_get_default (),
                                      ADW_COLOR_SCHEME_FORCE_DARK);
  f->view = g_object_new (GPOINTER_TO_SIZE (type), NULL);
  f->window = g_object_new (GTK_TYPE_WINDOW, "child", f->view, "default-width", 800,
                            "default-height", 500, NULL);
  f->flight = flight_new (1000);
  flight_advance (f->flight, 200, PEL_HEALTH_TRACKING);
  flight_advance (f->flight, 60, PEL_HEALTH_DEGRADED);
  f->snapshot = flight_snapshot (f->flight);
  gtk_window_present (f->window);
  paint_frames (f, 3);
}

static void
tear_down (Fixture *f, gconstpointer type)
{
  g_object_add_weak_pointer (f->view, &f->view);
  gtk_window_destroy (f->window);
  g_assert_null (f->view);
  pel_snapshot_unref (f->snapshot);
  flight_free (f->flight);
}

/* The pixels of an ink in the view as it now is, leaving out the bars at the top and the bottom. */
static int
count_ink (Fixture *f, PelInk ink)
{
  paint_frames (f, 3);
  const int width = gtk_widget_get_width (f->view), height = gtk_widget_get_height (f->view);
  g_autoptr (GdkPaintable) paintable = gtk_widget_paintable_new (f->view);
  GtkSnapshot *recording = gtk_snapshot_new ();
  gdk_paintable_snapshot (paintable, recording, width, height);
  GskRenderNode *node = gtk_snapshot_free_to_node (recording);
  g_autoptr (cairo_surface_t) picture =
      cairo_image_surface_create (CAIRO_FORMAT_ARGB32, width, height);
  g_autoptr (cairo_t) cr = cairo_create (picture);
  gsk_render_node_draw (node, cr);
  gsk_render_node_unref (node);
  return picture_count_ink (picture, &(cairo_rectangle_int_t){ 0, 80, width, height - 130 },
                            pel_theme_palette (), ink);
}

/* The first descendant of a type, or with `text`, the first label that reads so. */
static gpointer
find (GtkWidget *widget, GType type, const char *text)
{
  g_autoptr (GPtrArray) queue = g_ptr_array_new ();
  g_ptr_array_add (queue, widget);
  for (guint i = 0; i < queue->len; i++) {
    gpointer item = queue->pdata[i];
    if (G_TYPE_CHECK_INSTANCE_TYPE (item, type)
        && (text == NULL || g_str_equal (gtk_label_get_text (item), text)))
      return item;
    for (GtkWidget *c = gtk_widget_get_first_child (item); c; c = gtk_widget_get_next_sibling (c))
      g_ptr_array_add (queue, c);
  }
  g_assert_not_reached ();
}

static void
click (Fixture *f, const char *label)
{
  g_signal_emit_by_name (
      gtk_widget_get_ancestor (find (f->view, GTK_TYPE_LABEL, label), GTK_TYPE_BUTTON), "clicked");
}

static void
test_video (Fixture *f, gconstpointer type)
{
  pel_video_view_set_snapshot (f->view, f->snapshot);
  g_assert_cmpint (count_ink (f, PEL_INK_TROUBLE), >, 0);
  const guint drawn = pel_video_view_get_frames_drawn (f->view);
  pel_video_view_set_snapshot (f->view, f->snapshot);
  paint_frames (f, 3);
  g_assert_cmpuint (drawn, >, 0);
  g_assert_cmpuint (pel_video_view_get_frames_drawn (f->view), ==, drawn);

  gtk_widget_activate_action (f->view, "video.zoom", "i", 4);
  g_assert_cmpint (count_ink (f, PEL_INK_TROUBLE), ==, 0);
  g_assert_cmpint (count_ink (f, PEL_INK_LANDMARK), >, 0);
  gtk_widget_activate_action (f->view, "video.fit", NULL);
  g_assert_cmpint (count_ink (f, PEL_INK_TROUBLE), >, 0);
  click (f, "Rejected");
  g_assert_cmpint (count_ink (f, PEL_INK_TROUBLE), ==, 0);
  pel_video_view_set_snapshot (f->view, NULL);
  g_assert_cmpint (count_ink (f, PEL_INK_LANDMARK), ==, 0);
}

static void
test_plots (Fixture *f, gconstpointer type)
{
  pel_plot_panel_set_snapshot (f->view, f->snapshot);
  g_assert_cmpint (count_ink (f, PEL_INK_X), >, 100);
  click (f, "Innovations");
  g_assert_cmpint (count_ink (f, PEL_INK_X), ==, 0);
  g_assert_cmpint (count_ink (f, PEL_INK_ESTIMATE), >, 100);
  const guint drawn = pel_plot_panel_get_frames_drawn (f->view);
  paint_frames (f, 3);
  g_assert_cmpuint (pel_plot_panel_get_frames_drawn (f->view), ==, drawn);
}

/* Offers the key to the plot's controllers in GTK's order. */
static void
press_in_plot (Fixture *f, guint key, GdkModifierType state)
{
  g_autoptr (GListModel) controllers =
      gtk_widget_observe_controllers (find (f->view, GTK_TYPE_DRAWING_AREA, NULL));
  gboolean is_handled = FALSE;
  for (GtkPropagationPhase phase = GTK_PHASE_CAPTURE; phase <= GTK_PHASE_BUBBLE; phase++)
    for (guint i = 0; !is_handled && i < g_list_model_get_n_items (controllers); i++) {
      g_autoptr (GObject) item = g_list_model_get_item (controllers, i);
      if (GTK_IS_EVENT_CONTROLLER_KEY (item)
          && gtk_event_controller_get_propagation_phase (GTK_EVENT_CONTROLLER (item)) == phase)
        g_signal_emit_by_name (item, "key-pressed", key, 0, state, &is_handled);
    }
  g_assert_true (is_handled);
}

static void
note_seek (gint64 *sought_ns, gint64 time_ns)
{
  *sought_ns = time_ns;
}

static void
test_plots_zoom_and_seek (Fixture *f, gconstpointer type)
{
  gint64 sought_ns = -1;
  g_signal_connect_swapped (f->view, "seek", G_CALLBACK (note_seek), &sought_ns);
  const PelTimeView *view = &pel_plot_panel_get_subject (f->view)->view;
  pel_plot_panel_set_snapshot (f->view, f->snapshot);
  pel_plot_panel_set_moment (f->view, 5 * PEL_NS_PER_S);
  /* These take the cursor from the pointer, wherever the display has that. */
  press_in_plot (f, GDK_KEY_Left, 0);
  press_in_plot (f, GDK_KEY_Right, 0);
  press_in_plot (f, GDK_KEY_plus, 0);
  press_in_plot (f, GDK_KEY_plus, 0);
  const PelTimeView zoomed = *view;
  g_assert_cmpfloat_with_epsilon (zoomed.span_s, 12.95 / 1.96, 1e-6);
  press_in_plot (f, GDK_KEY_Right, GDK_SHIFT_MASK);
  g_assert_cmpfloat_with_epsilon (view->from_s, zoomed.from_s + 0.1 * zoomed.span_s, 1e-6);
  press_in_plot (f, GDK_KEY_Right, 0);
  press_in_plot (f, GDK_KEY_Return, 0);
  g_assert_cmpfloat_with_epsilon (pel_seconds (sought_ns), 5 + 0.01 * zoomed.span_s, 1e-6);

  /* The zoom outlasts another plot and a re-run. */
  click (f, "Attitude");
  const PelOverlays overlays = { 1, { { f->snapshot, PEL_INK_PIN, false, "Pinned" } } };
  pel_plot_panel_set_overlays (f->view, &overlays);
  pel_plot_panel_set_snapshot (f->view, NULL);
  g_assert_cmpint (count_ink (f, PEL_INK_ESTIMATE), ==, 0);
  pel_plot_panel_set_snapshot (f->view, f->snapshot);
  g_assert_cmpint (count_ink (f, PEL_INK_ESTIMATE), >, 100);
  g_assert_cmpfloat_with_epsilon (view->span_s, zoomed.span_s, 1e-9);
  click (f, "Reset Zoom");
  g_assert_false (view->is_zoomed);
}

static void
test_scene (Fixture *f, gconstpointer type)
{
  g_assert_null (pel_scene_view_get_problem (f->view));
  GdkGLContext *context = gtk_gl_area_get_context (find (f->view, GTK_TYPE_GL_AREA, NULL));
  g_assert_true (gdk_gl_context_get_use_es (context) || !g_str_equal (expected_api, "gles"));
  pel_scene_view_set_snapshot (f->view, f->snapshot);
  const int path = count_ink (f, PEL_INK_ESTIMATE);
  g_assert_cmpint (path, >, 300);
  g_assert_cmpint (count_ink (f, PEL_INK_TROUBLE), >, 100);
  g_assert_cmpint (count_ink (f, PEL_INK_LANDMARK), >, 50);
  const guint drawn = pel_scene_view_get_frames_drawn (f->view);
  paint_frames (f, 3);
  g_assert_cmpuint (pel_scene_view_get_frames_drawn (f->view), ==, drawn);

  /* What is appended to a buffer shows too. */
  flight_advance (f->flight, 130, PEL_HEALTH_TRACKING);
  g_autoptr (PelSnapshot) later = flight_snapshot (f->flight);
  pel_scene_view_set_snapshot (f->view, later);
  gtk_widget_activate_action (f->view, "scene.top", NULL);
  click (f, "Degraded");
  g_assert_cmpint (count_ink (f, PEL_INK_TROUBLE), ==, 0);
  g_assert_cmpint (count_ink (f, PEL_INK_ESTIMATE), >, 300);

  adw_style_manager_set_color_scheme (adw_style_manager_get_default (),
                                      ADW_COLOR_SCHEME_FORCE_LIGHT);
  g_assert_cmpint (count_ink (f, PEL_INK_BACKGROUND), >, 200000);
  pel_scene_view_set_snapshot (f->view, NULL);
  g_assert_cmpint (count_ink (f, PEL_INK_ESTIMATE), ==, 0);
}

/* The newest of a widget's controllers that have exactly this type. */
static gpointer
controller (gpointer widget, GType type)
{
  g_autoptr (GListModel) list = gtk_widget_observe_controllers (widget);
  for (guint i = 0; i < g_list_model_get_n_items (list); i++) {
    g_autoptr (GObject) item = g_list_model_get_item (list, i);
    if (G_OBJECT_TYPE (item) == type)
      return item;
  }
  g_assert_not_reached ();
}

static bool
press (gpointer widget, guint key, GdkModifierType state)
{
  gboolean is_handled;
  g_signal_emit_by_name (controller (widget, GTK_TYPE_EVENT_CONTROLLER_KEY), "key-pressed", key, 0U,
                         state, &is_handled);
  return is_handled;
}

static void
click_at (gpointer widget, double x, double y)
{
  g_signal_emit_by_name (controller (widget, GTK_TYPE_GESTURE_CLICK), "pressed", 1, x, y);
  g_signal_emit_by_name (controller (widget, GTK_TYPE_GESTURE_CLICK), "released", 1, x, y);
}

static void
on_inspect (Fixture *f, guint id)
{
  f->emitted = id;
}

static void
test_video_inspecting (Fixture *f, gconstpointer type)
{
  GtkWidget *canvas = find (f->view, GTK_TYPE_DRAWING_AREA, NULL);
  g_autofree PelTrail *trail = flight_trail (f->snapshot, 60);
  g_signal_connect_swapped (f->view, "inspect", G_CALLBACK (on_inspect), f);
  g_clear_pointer (&f->snapshot->image, pel_image_unref);
  pel_video_view_set_snapshot (f->view, f->snapshot);
  g_assert_cmpint (count_ink (f, PEL_INK_LANDMARK), >, 0);
  g_assert_true (gtk_widget_get_mapped (find (f->view, GTK_TYPE_LABEL, "Image not kept")));

  click_at (canvas, gtk_widget_get_width (canvas) / 2.0, gtk_widget_get_height (canvas) / 2.0);
  g_assert_cmpint (f->emitted, ==, 2);
  click_at (canvas, 5, 5);
  g_assert_cmpint (f->emitted, ==, 0);
  g_assert_false (press (canvas, GDK_KEY_Escape, 0));
  g_assert_cmpint (count_ink (f, PEL_INK_FOREGROUND), ==, 0);
  pel_video_view_set_trail (f->view, trail);
  g_assert_cmpint (count_ink (f, PEL_INK_FOREGROUND), >, 50);
  press (canvas, GDK_KEY_n, 0);
  g_assert_cmpint (f->emitted, ==, 3);
  press (canvas, GDK_KEY_N, GDK_SHIFT_MASK);
  g_assert_cmpint (f->emitted, ==, 1);
  press (canvas, GDK_KEY_Escape, 0);
  g_assert_cmpint (f->emitted, ==, 0);
}

/* It needs no OpenGL. */
static void
test_card (Fixture *f, gconstpointer type)
{
  g_autofree PelTrail *trail = flight_trail (f->snapshot, 60);
  g_signal_connect_swapped (f->view, "inspect", G_CALLBACK (on_inspect), f);
  pel_scene_view_set_snapshot (f->view, f->snapshot);
  pel_scene_view_set_trail (f->view, trail);
  paint_frames (f, 3);
  GtkWidget *title = find (f->view, GTK_TYPE_LABEL, "Landmark 2");
  g_assert_true (gtk_widget_get_mapped (title));
  GtkWidget *names = find (f->view, GTK_TYPE_LABEL, "State\nAge\nx\ny\nz\nResidual");
  const char *values = gtk_label_get_text (GTK_LABEL (gtk_widget_get_next_sibling (names)));
  g_assert_true (g_str_has_prefix (values, "In the filter\n60 frames\n"));
  g_assert_true (g_str_has_suffix (values, "\n0.50 px RMS"));

  press (find (f->view, GTK_TYPE_GL_AREA, NULL), GDK_KEY_n, 0);
  g_assert_cmpint (f->emitted, ==, 3);
  gtk_widget_activate_action (title, "card.close", NULL);
  g_assert_cmpint (f->emitted, ==, 0);
  pel_scene_view_set_trail (f->view, NULL);
  g_assert_false (gtk_widget_get_mapped (title));
}

static void
test_scene_overlays (Fixture *f, gconstpointer type)
{
  g_autoptr (Flight) other = flight_new (1000);
  other->radius_m = 1.5;
  flight_advance (other, 260, PEL_HEALTH_TRACKING);
  g_autoptr (PelSnapshot) pinned = flight_snapshot (other);
  pel_scene_view_set_snapshot (f->view, f->snapshot);
  pel_scene_view_set_overlays (f->view,
                               &(PelOverlays){ 1, { { pinned, PEL_INK_PIN, false, "<b> & c" } } });
  g_assert_cmpint (count_ink (f, PEL_INK_PIN), >, 100);
  click (f, "<b> & c");
  g_assert_cmpint (count_ink (f, PEL_INK_PIN), ==, 0);

  /* Looking back makes the later, degraded part pale. */
  g_autoptr (PelSnapshot) earlier = flight_snapshot (f->flight);
  earlier->now = *pel_history_at (earlier->history, 100);
  g_assert_cmpint (count_ink (f, PEL_INK_TROUBLE), >, 100);
  pel_scene_view_set_snapshot (f->view, earlier);
  g_assert_cmpint (count_ink (f, PEL_INK_TROUBLE), ==, 0);

  /* One snapshot is enough for a history that takes several frames to read, and is thinned. */
  g_autoptr (Flight) lengthy = flight_new (20000);
  flight_advance (lengthy, 9000, PEL_HEALTH_TRACKING);
  flight_advance (lengthy, 60, PEL_HEALTH_DEGRADED);
  g_autoptr (PelSnapshot) whole = flight_snapshot (lengthy);
  pel_scene_view_set_snapshot (f->view, whole);
  paint_frames (f, 3);
  g_assert_cmpint (count_ink (f, PEL_INK_TROUBLE), >, 100);
}

static void
on_seek (Fixture *f, gint64 time_ns)
{
  f->emitted = time_ns;
}

static void
drag (Fixture *f, double from_share, double to_share)
{
  gpointer gesture = controller (f->view, GTK_TYPE_GESTURE_DRAG);
  const double width = gtk_widget_get_width (f->view), dx = (to_share - from_share) * width;
  g_signal_emit_by_name (gesture, "drag-begin", from_share * width, 0.0);
  g_signal_emit_by_name (gesture, "drag-update", dx, 0.0);
  pel_timeline_set_moment (f->view, 0);
  g_signal_emit_by_name (gesture, "drag-end", dx, 0.0);
}

static void
test_timeline (Fixture *f, gconstpointer type)
{
  const int64_t s = PEL_NS_PER_S;
  g_autoptr (PelSeriesWriter) incidents = pel_series_writer_new (sizeof (PelIncident), 16);
  pel_series_writer_append (incidents,
                            &(PelIncident){ PEL_INCIDENT_IMU_GAP, { 3 * s + 1, 4 * s } });
  pel_series_writer_append (incidents, &(PelIncident){ PEL_INCIDENT_RESET, { 12 * s, 12 * s } });
  f->snapshot->incidents = pel_series_writer_view (incidents);
  g_signal_connect_swapped (f->view, "seek", G_CALLBACK (on_seek), f);
  pel_timeline_set_extent (f->view, 0, (PelInterval){ 0, 20 * s });
  pel_timeline_set_snapshot (f->view, f->snapshot);
  g_assert_cmpint (count_ink (f, PEL_INK_TROUBLE), >, 10);
  g_assert_cmpint (count_ink (f, PEL_INK_LANDMARK), >, 100);

  /* The drop-out, the degraded stretch, the reset, and no further. */
  static const int marks_s[] = { 3, 10, 12, 12 };
  for (size_t i = 0; i < G_N_ELEMENTS (marks_s); i++) {
    press (f->view, GDK_KEY_Right, GDK_CONTROL_MASK);
    g_assert_cmpint (f->emitted, ==, marks_s[i] * s);
  }
  press (f->view, GDK_KEY_Left, GDK_SHIFT_MASK);
  g_assert_cmpint (f->emitted, ==, 12 * s - FLIGHT_FRAME_NS);
  press (f->view, GDK_KEY_Page_Down, 0);
  g_assert_cmpint (f->emitted, ==, 20 * s);
  drag (f, 0.9, 0.5);
  g_assert_cmpint (f->emitted, ==, 10 * s);
  g_assert_cmpint (pel_timeline_get_moment (f->view), ==, 10 * s);

  press (f->view, GDK_KEY_i, 0);
  press (f->view, GDK_KEY_Right, 0);
  press (f->view, GDK_KEY_o, 0);
  g_assert_cmpint (pel_timeline_get_selection (f->view).from_ns, ==, 10 * s);
  g_assert_cmpint (pel_timeline_get_selection (f->view).to_ns, ==, 11 * s);
  gtk_test_accessible_assert_property (
      f->view, GTK_ACCESSIBLE_PROPERTY_VALUE_TEXT,
      "0:11.0\nDegraded at 0:10.0, for 2.95 s\nRange from 0:10.0 to 0:11.0");
  drag (f, 0.5, 1);
  g_assert_cmpint (pel_timeline_get_selection (f->view).from_ns, ==, 11 * s);
  g_assert_cmpint (pel_timeline_get_selection (f->view).to_ns, ==, 20 * s);
  g_assert_true (press (f->view, GDK_KEY_Escape, 0));
  g_assert_true (pel_interval_is_whole (pel_timeline_get_selection (f->view)));
  g_assert_false (press (f->view, GDK_KEY_Escape, 0));
}

static void
test_scene_without_gl (Fixture *f, gconstpointer type)
{
  pel_scene_view_set_snapshot (f->view, f->snapshot);
  paint_frames (f, 3);
  g_assert_nonnull (pel_scene_view_get_problem (f->view));
  g_assert_true (gtk_widget_get_mapped (find (f->view, ADW_TYPE_STATUS_PAGE, NULL)));
  g_assert_cmpuint (pel_scene_view_get_frames_drawn (f->view), ==, 0);
}

static void
add (const char *name, GType type, void (*test) (Fixture *, gconstpointer))
{
  g_autofree char *path = g_strdup_printf ("/widgets/views/%s/%s", expected_api, name);
  g_test_add (path, Fixture, GSIZE_TO_POINTER (type), set_up, test, tear_down);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  expected_api = argc > 1 ? argv[1] : "gl";
  const bool has_gl = !g_str_equal (expected_api, "none");
  if (!g_str_equal (expected_api, "gl")) {
    g_setenv ("GDK_DEBUG", has_gl ? "gl-gles" : "gl-disable", TRUE);
    g_setenv ("GDK_DISABLE", has_gl ? "gl-api" : "gl", TRUE); /* the same, from GTK 4.16 on */
  }
  g_setenv ("GSK_RENDERER", "cairo", TRUE);
  g_setenv ("GTK_A11Y", "test", TRUE);
  g_setenv ("GSETTINGS_BACKEND", "memory", TRUE);
  adw_init ();
  g_object_set (gtk_settings_get_default (), "gtk-enable-animations", FALSE, NULL);

  add ("video", PEL_TYPE_VIDEO_VIEW, test_video);
  add ("plots", PEL_TYPE_PLOT_PANEL, test_plots);
  add ("plots-zoom-and-seek", PEL_TYPE_PLOT_PANEL, test_plots_zoom_and_seek);
  add ("scene", PEL_TYPE_SCENE_VIEW, has_gl ? test_scene : test_scene_without_gl);
  if (has_gl)
    add ("scene-overlays", PEL_TYPE_SCENE_VIEW, test_scene_overlays);
  add ("card", PEL_TYPE_SCENE_VIEW, test_card);
  if (!has_gl) {
    add ("video-inspecting", PEL_TYPE_VIDEO_VIEW, test_video_inspecting);
    add ("timeline", PEL_TYPE_TIMELINE, test_timeline);
  }
  return g_test_run ();
}
