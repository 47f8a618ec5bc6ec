#include "widgets/scene-view.h"

#include "widgets/common/legend.h"
#include "widgets/common/navigation.h"
#include "widgets/common/theme.h"
#include "widgets/common/ticks.h"
#include "widgets/scene/renderer.h"
#include "widgets/scene/ruler.h"

#include <glib/gi18n-lib.h>

#define GLIDE_MS 350
/* The view frames the scene anew once that would move the picture by this share of its size. */
#define REFRAME_SHARE 0.07

struct _PelSceneView {
  AdwBin parent_instance;
  GtkStack *stack;
  AdwStatusPage *status_page;
  GtkGLArea *canvas;
  GtkWidget *compass;
  GtkLabel *scale_label;
  GtkLabel *terrain_label;
  GtkToggleButton *follow_button;
  GtkToggleButton *ruler_button;
  GtkLabel *ruler_label;
  GtkWidget *ruler_area;
  PelLegend *legend;

  PelSnapshot *snapshot;
  PelScene *scene;
  PelSceneRenderer *renderer; /* while realized, if OpenGL works */
  char *problem;
  guint frames_drawn;
  guint idle_id;
  PelAxes axes;
  PelRuler ruler;

  /* `orbit` is shown. It glides from `departure` to `goal`, and otherwise equals the goal. */
  PelOrbit orbit, departure, goal;
  AdwAnimation *glide;
  bool is_framing; /* the view frames the scene by itself */
};
G_DEFINE_FINAL_TYPE (PelSceneView, pel_scene_view, ADW_TYPE_BIN)

static const PelLegendEntry legend_entries[PEL_SCENE_LAYER_COUNT] = {
  [PEL_SCENE_PATH] = { N_ ("Path"),
                       N_ ("The estimated path. It is pale before a restart, where it has an "
                           "origin of its own"),
                       PEL_GLYPH_LINE, PEL_INK_ESTIMATE },
  [PEL_SCENE_DEGRADED] = { N_ ("Degraded"),
                           N_ ("Stretches of the path that the camera did not support well"),
                           PEL_GLYPH_THICK_LINE, PEL_INK_TROUBLE },
  [PEL_SCENE_TRUTH] = { N_ ("Truth"), N_ ("The true path, placed to start where the estimate does"),
                        PEL_GLYPH_LINE, PEL_INK_TRUTH },
  [PEL_SCENE_LANDMARKS] = { N_ ("Landmarks"), N_ ("Points in the filter’s state"),
                            PEL_GLYPH_SOLID_DIAMOND, PEL_INK_LANDMARK },
  [PEL_SCENE_RETIRED] = { N_ ("Retired"), N_ ("Landmarks that have left the filter’s state"),
                          PEL_GLYPH_DOT, PEL_INK_RETIRED },
  [PEL_SCENE_ELLIPSOIDS] = { N_ ("3σ"),
                             N_ ("Uncertainty of the vehicle and the landmarks. The longest "
                                 "ellipsoids are faded"),
                             PEL_GLYPH_ELLIPSE, PEL_INK_LANDMARK },
};

static PelCanvasSize
canvas_size (PelSceneView *self)
{
  return (PelCanvasSize){ MAX (1, gtk_widget_get_width (GTK_WIDGET (self->canvas))),
                          MAX (1, gtk_widget_get_height (GTK_WIDGET (self->canvas))) };
}

static void
show_orbit (PelSceneView *self, PelOrbit orbit)
{
  if (orbit.heading_rad != self->orbit.heading_rad || orbit.dip_rad != self->orbit.dip_rad)
    gtk_widget_queue_draw (self->compass);
  self->orbit = orbit;
  if (self->ruler.count > 0)
    gtk_widget_queue_draw (self->ruler_area);

  char length[PEL_NUMBER_SIZE];
  g_autofree char *text =
      g_strdup_printf (_ ("Grid %s"), pel_format_length (length, pel_scene_grid_step_m (&orbit)));
  if (!g_str_equal (text, gtk_label_get_text (self->scale_label)))
    gtk_label_set_text (self->scale_label, text);
  gtk_gl_area_queue_render (self->canvas);
}

static void
on_glide (double progress, gpointer data)
{
  PelSceneView *self = data;
  show_orbit (self, pel_orbit_blend (&self->departure, &self->goal, progress));
}

static bool
is_gliding (PelSceneView *self)
{
  return adw_animation_get_state (self->glide) == ADW_ANIMATION_PLAYING;
}

static void
glide_to (PelSceneView *self, PelOrbit goal)
{
  self->departure = self->orbit;
  self->goal = goal;
  adw_animation_play (self->glide);
}

static void
take_over (PelSceneView *self, PelOrbit orbit)
{
  if (is_gliding (self))
    adw_animation_pause (self->glide);
  self->is_framing = false;
  self->goal = orbit;
  show_orbit (self, orbit);
}

static bool
is_following (PelSceneView *self)
{
  return gtk_toggle_button_get_active (self->follow_button);
}

/* `orbit`, aimed at the vehicle or fitted to the scene if the view is to do that. */
static PelOrbit
aimed (PelSceneView *self, PelOrbit orbit)
{
  const PelState *state = self->snapshot != NULL ? &self->snapshot->now.state : NULL;
  if (is_following (self) && state != NULL && state->has_pose
      && vec3_is_finite (state->T_world_from_body.t_m))
    orbit.target_m = state->T_world_from_body.t_m;
  else if (self->is_framing && self->scene->bounds.is_set)
    pel_orbit_fit (&orbit, canvas_size (self), &self->scene->bounds);
  return orbit;
}

/* Small changes are let go, so that the picture mostly stands still while the path grows. */
static void
keep_in_view (PelSceneView *self)
{
  const PelOrbit goal = aimed (self, self->goal);
  const double change_m = fabs (goal.distance_m - self->goal.distance_m)
                          + 2 * vec3_distance (goal.target_m, self->goal.target_m);
  if (!is_following (self) && change_m < REFRAME_SHARE * self->goal.distance_m)
    return;
  if (is_gliding (self)) {
    self->goal = goal;
  } else if (is_following (self)) {
    take_over (self, goal);
  } else {
    glide_to (self, goal);
  }
}

static void
drag (gpointer view, double dx, double dy, gboolean is_alternate)
{
  PelSceneView *self = view;
  PelOrbit orbit = self->orbit;
  if (is_alternate) {
    gtk_toggle_button_set_active (self->follow_button, FALSE);
    pel_orbit_pan (&orbit, canvas_size (self), dx, dy);
  } else {
    pel_orbit_turn (&orbit, dx, dy);
  }
  take_over (self, orbit);
}

static void
zoom (gpointer view, double factor, double x, double y)
{
  PelSceneView *self = view;
  PelOrbit orbit = self->orbit;
  pel_orbit_zoom (&orbit, canvas_size (self), factor, x, y);
  if (is_following (self))
    orbit.target_m = self->orbit.target_m;
  take_over (self, orbit);
}

static void
fit (gpointer view)
{
  PelSceneView *self = view;
  gtk_toggle_button_set_active (self->follow_button, FALSE);
  self->is_framing = true;
  glide_to (self, aimed (self, self->scene->bounds.is_set ? self->goal : pel_orbit_default ()));
}

static void
on_follow_toggled (PelSceneView *self)
{
  if (!is_following (self))
    return;
  PelOrbit goal = aimed (self, self->goal);
  if (self->is_framing)
    goal.distance_m /= 2;
  self->is_framing = false;
  glide_to (self, goal);
}

/* Like a map: x to the right, or north up. From there, it goes back to the slanting view. */
static void
toggle_top_view (PelSceneView *self)
{
  const bool is_top = self->goal.dip_rad > M_PI_2 - 1e-6;
  const double map_heading_rad = self->axes == PEL_AXES_NED ? 0 : M_PI_2;
  PelOrbit goal = self->goal;
  goal.heading_rad = is_top ? pel_orbit_default ().heading_rad : map_heading_rad;
  goal.dip_rad = is_top ? pel_orbit_default ().dip_rad : M_PI_2;
  glide_to (self, aimed (self, goal));
}

static void
show_ruler (PelSceneView *self)
{
  g_autofree char *text = pel_ruler_describe (&self->ruler);
  gtk_label_set_text (self->ruler_label, text);
  gtk_widget_queue_draw (self->ruler_area);
}

static void
on_ruler_toggled (PelSceneView *self)
{
  self->ruler.count = 0;
  show_ruler (self);
}

static void
on_canvas_clicked (PelSceneView *self, int presses, double x, double y)
{
  if (presses != 1 || !gtk_toggle_button_get_active (self->ruler_button))
    return;
  pel_ruler_pick (&self->ruler, self->snapshot, &self->orbit, canvas_size (self), x, y);
  show_ruler (self);
}

/* The parameter is the end, 1 or 2, and negative to step back. */
static void
step_ruler (GtkWidget *widget, const char *name, GVariant *parameter)
{
  PelSceneView *self = PEL_SCENE_VIEW (widget);
  const int end = g_variant_get_int32 (parameter);
  gtk_toggle_button_set_active (self->ruler_button, TRUE);
  pel_ruler_step (&self->ruler, self->snapshot, end == 2 || end == -2, end > 0 ? 1 : -1);
  show_ruler (self);
}

static void
draw_ruler (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  PelSceneView *self = data;
  pel_ruler_draw (&self->ruler, cr, pel_theme_palette (), &self->orbit, canvas_size (self));
}

static void
on_action (GtkWidget *widget, const char *name, GVariant *parameter)
{
  PelSceneView *self = PEL_SCENE_VIEW (widget);
  if (g_str_equal (name, "scene.fit"))
    fit (self);
  else if (g_str_equal (name, "scene.top"))
    toggle_top_view (self);
  else if (g_str_equal (name, "scene.ruler"))
    gtk_toggle_button_set_active (self->ruler_button,
                                  !gtk_toggle_button_get_active (self->ruler_button));
  else
    gtk_toggle_button_set_active (self->follow_button, !is_following (self));
}

/* The world's axes as they now appear, with their names. */
static void
draw_compass (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  PelSceneView *self = data;
  const Mat3 R_world_from_eye = pel_orbit_world_from_eye (&self->orbit).R;
  const double x = width / 2.0, y = height / 2.0, arm = width / 2.0 - 14;
  g_autoptr (PangoLayout) layout = gtk_widget_create_pango_layout (self->compass, NULL);
  cairo_set_line_width (cr, 2);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  for (int axis = 0; axis < 3; axis++) {
    const Vec3 axis_world = pel_axes_vector (self->axes, mat3_column (mat3_identity (), axis));
    const Vec3 tip = mat3_transpose_apply (R_world_from_eye, axis_world);
    const double length = hypot (tip.x, tip.y);
    if (length < 0.1)
      continue;
    pel_palette_set_source (pel_theme_palette (), cr, PEL_INK_X + axis, 1);
    cairo_move_to (cr, x, y);
    cairo_line_to (cr, x + arm * tip.x, y + arm * tip.y);
    cairo_stroke (cr);
    const double reach = arm + 8 / length;
    pel_text_paint (cr, layout, pel_axes_label (self->axes, axis), x + reach * tip.x,
                    y + reach * tip.y, 0.5);
  }
}

/* Runs when idle, since GTK allows no change of layout while it realizes or allocates. */
static gboolean
settle (gpointer data)
{
  PelSceneView *self = data;
  self->idle_id = 0;
  if (self->problem == NULL) {
    keep_in_view (self);
    return G_SOURCE_REMOVE;
  }
  g_autofree char *text =
      g_markup_printf_escaped ("%s\n%s", self->problem,
                               _ ("This view needs OpenGL 3.3 or OpenGL ES 3: check the graphics "
                                  "driver. Everything else works without it."));
  adw_status_page_set_description (self->status_page, text);
  gtk_stack_set_visible_child (self->stack, GTK_WIDGET (self->status_page));
  return G_SOURCE_REMOVE;
}

static void
queue_settle (PelSceneView *self)
{
  if (self->idle_id == 0)
    self->idle_id = g_idle_add_full (G_PRIORITY_HIGH_IDLE, settle, self, NULL);
}

/* GtkGLArea's own context is desktop OpenGL only, even on a display that has just OpenGL ES. */
static GdkGLContext *
on_create_context (PelSceneView *self)
{
  g_autoptr (GError) error = NULL;
  GdkSurface *surface = gtk_native_get_surface (gtk_widget_get_native (GTK_WIDGET (self)));
  g_autoptr (GdkGLContext) context = gdk_surface_create_gl_context (surface, &error);
  if (context != NULL && gdk_gl_context_realize (context, &error))
    return g_steal_pointer (&context);
  gtk_gl_area_set_error (self->canvas, error);
  g_signal_stop_emission_by_name (self->canvas, "create-context");
  return NULL;
}

static void
on_realize (PelSceneView *self)
{
  g_autoptr (GError) error = NULL;
  gtk_gl_area_make_current (self->canvas);
  if (gtk_gl_area_get_error (self->canvas) != NULL)
    error = g_error_copy (gtk_gl_area_get_error (self->canvas));
  else
    self->renderer = pel_scene_renderer_new (&error);
  if (error != NULL) {
    g_free (self->problem);
    self->problem = g_strdup (error->message);
    queue_settle (self);
  }
}

static void
on_unrealize (PelSceneView *self)
{
  if (self->renderer != NULL)
    gtk_gl_area_make_current (self->canvas);
  g_clear_pointer (&self->renderer, pel_scene_renderer_free);
}

static gboolean
on_render (PelSceneView *self)
{
  if (self->renderer == NULL)
    return GDK_EVENT_STOP;
  const PelSceneLook look = { self->orbit, canvas_size (self),
                              gtk_widget_get_scale_factor (GTK_WIDGET (self)), pel_theme_palette (),
                              pel_legend_get_layers (self->legend) };
  pel_scene_compose (self->scene, self->snapshot, &look.orbit, look.size);
  pel_scene_renderer_draw (self->renderer, self->scene, &look);
  if (self->snapshot != NULL)
    self->frames_drawn++;
  return GDK_EVENT_STOP;
}

void
pel_scene_view_set_snapshot (PelSceneView *self, PelSnapshot *snapshot)
{
  g_return_if_fail (PEL_IS_SCENE_VIEW (self));
  if (snapshot == self->snapshot || self->problem != NULL)
    return;
  g_clear_pointer (&self->snapshot, pel_snapshot_unref);
  self->snapshot = snapshot != NULL ? pel_snapshot_ref (snapshot) : NULL;
  pel_scene_update (self->scene, snapshot);
  if (self->ruler.count > 0) {
    pel_ruler_update (&self->ruler, snapshot);
    show_ruler (self);
  }
  pel_legend_set_present (self->legend, PEL_SCENE_DEGRADED, self->scene->has_degraded);
  pel_legend_set_present (self->legend, PEL_SCENE_TRUTH,
                          self->scene->meshes[PEL_MESH_TRUTH].vertices->len > 0);
  if (snapshot == NULL && !is_following (self))
    fit (self);
  keep_in_view (self);
  gtk_gl_area_queue_render (self->canvas);
}

void
pel_scene_view_set_terrain (PelSceneView *self, const Vec3 *grid_m, int side, const char *note)
{
  g_return_if_fail (PEL_IS_SCENE_VIEW (self));
  if (self->problem != NULL)
    return;
  pel_scene_set_terrain (self->scene, grid_m, side);
  gtk_label_set_text (self->terrain_label, note);
  gtk_widget_set_visible (GTK_WIDGET (self->terrain_label), *note != '\0');
  gtk_gl_area_queue_render (self->canvas);
}

void
pel_scene_view_set_axes (PelSceneView *self, PelAxes axes)
{
  g_return_if_fail (PEL_IS_SCENE_VIEW (self));
  self->axes = axes;
  gtk_widget_queue_draw (self->compass);
}

guint
pel_scene_view_get_frames_drawn (PelSceneView *self)
{
  g_return_val_if_fail (PEL_IS_SCENE_VIEW (self), 0);
  return self->frames_drawn;
}

const char *
pel_scene_view_get_problem (PelSceneView *self)
{
  g_return_val_if_fail (PEL_IS_SCENE_VIEW (self), NULL);
  return self->problem;
}

static void
pel_scene_view_dispose (GObject *object)
{
  PelSceneView *self = PEL_SCENE_VIEW (object);
  g_clear_handle_id (&self->idle_id, g_source_remove);
  g_clear_object (&self->glide);
  G_OBJECT_CLASS (pel_scene_view_parent_class)->dispose (object);
}

static void
pel_scene_view_finalize (GObject *object)
{
  PelSceneView *self = PEL_SCENE_VIEW (object);
  g_clear_pointer (&self->snapshot, pel_snapshot_unref);
  pel_scene_free (self->scene);
  g_free (self->problem);
  G_OBJECT_CLASS (pel_scene_view_parent_class)->finalize (object);
}

static void
pel_scene_view_class_init (PelSceneViewClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = pel_scene_view_dispose;
  G_OBJECT_CLASS (klass)->finalize = pel_scene_view_finalize;
  g_type_ensure (PEL_TYPE_LEGEND);
  pel_theme_set_template (widget_class, "scene-view.ui");
  gtk_widget_class_set_css_name (widget_class, "sceneview");
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, stack);
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, status_page);
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, canvas);
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, compass);
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, scale_label);
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, terrain_label);
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, follow_button);
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, ruler_button);
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, ruler_label);
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, ruler_area);
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, legend);
  gtk_widget_class_bind_template_callback (widget_class, on_create_context);
  gtk_widget_class_bind_template_callback (widget_class, on_realize);
  gtk_widget_class_bind_template_callback (widget_class, on_unrealize);
  gtk_widget_class_bind_template_callback (widget_class, on_render);
  gtk_widget_class_bind_template_callback (widget_class, on_follow_toggled);
  gtk_widget_class_bind_template_callback (widget_class, on_ruler_toggled);
  gtk_widget_class_bind_template_callback (widget_class, queue_settle);
  gtk_widget_class_install_action (widget_class, "scene.fit", NULL, on_action);
  gtk_widget_class_install_action (widget_class, "scene.top", NULL, on_action);
  gtk_widget_class_install_action (widget_class, "scene.follow", NULL, on_action);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_t, 0, "scene.top", NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_f, 0, "scene.follow", NULL);
  gtk_widget_class_install_action (widget_class, "scene.ruler", NULL, on_action);
  gtk_widget_class_install_action (widget_class, "scene.step-ruler", "i", step_ruler);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_m, 0, "scene.ruler", NULL);
  for (int end = 1; end <= 2; end++) {
    gtk_widget_class_add_binding_action (widget_class, GDK_KEY_0 + end, 0, "scene.step-ruler", "i",
                                         end);
    gtk_widget_class_add_binding_action (widget_class, GDK_KEY_0 + end, GDK_ALT_MASK,
                                         "scene.step-ruler", "i", -end);
  }
}

static void
pel_scene_view_init (PelSceneView *self)
{
  static const PelNavigation navigation = { drag, zoom, fit };
  gtk_widget_init_template (GTK_WIDGET (self));
  GtkWidget *canvas = GTK_WIDGET (self->canvas);
  self->scene = pel_scene_new ();
  self->is_framing = true;
  self->goal = pel_orbit_default ();
  self->glide = adw_timed_animation_new (canvas, 0, 1, GLIDE_MS,
                                         adw_callback_animation_target_new (on_glide, self, NULL));
  show_orbit (self, self->goal);

  pel_theme_follow (canvas);
  pel_theme_follow (self->compass);
  pel_navigation_attach (canvas, &navigation, self);
  GtkGesture *click = gtk_gesture_click_new ();
  g_signal_connect_swapped (click, "released", G_CALLBACK (on_canvas_clicked), self);
  gtk_widget_add_controller (canvas, GTK_EVENT_CONTROLLER (click));
  pel_theme_follow (self->ruler_area);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self->ruler_area), draw_ruler, self, NULL);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self->compass), draw_compass, self, NULL);
  pel_legend_set_entries (self->legend, legend_entries, PEL_SCENE_LAYER_COUNT);
  pel_legend_set_present (self->legend, PEL_SCENE_DEGRADED, false);
  pel_legend_set_present (self->legend, PEL_SCENE_TRUTH, false);
  g_signal_connect_object (self->legend, "changed", G_CALLBACK (gtk_gl_area_queue_render), canvas,
                           G_CONNECT_SWAPPED);
}
