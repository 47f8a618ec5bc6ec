/* How the 3-D view's viewpoint moves: by the user's hand, after the vehicle, or to frame the scene.
 */
#include "widgets/common/navigation.h"
#include "widgets/common/theme.h"
#include "widgets/common/ticks.h"
#include "widgets/scene/view-private.h"

#include <glib/gi18n-lib.h>

#define GLIDE_MS 350
/* The view frames the scene anew once that would move the picture by this share of its size. */
#define REFRAME_SHARE 0.07

void
pel_scene_view_show_scale (PelSceneView *self)
{
  const double step_m = pel_scene_has_terrain (self->scene) ? self->scene->terrain_step_m
                                                            : pel_scene_grid_step_m (&self->orbit);
  char length[PEL_NUMBER_SIZE];
  g_autofree char *text = g_strdup_printf (_ ("Grid %s"), pel_format_length (length, step_m));
  if (!g_str_equal (text, gtk_label_get_text (self->scale_label)))
    gtk_label_set_text (self->scale_label, text);
}

static void
show_orbit (PelSceneView *self, PelOrbit orbit)
{
  if (orbit.heading_rad != self->orbit.heading_rad || orbit.dip_rad != self->orbit.dip_rad)
    gtk_widget_queue_draw (self->compass);
  self->orbit = orbit;
  if (self->ruler.count > 0)
    gtk_widget_queue_draw (self->ruler_area);
  pel_scene_view_show_scale (self);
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
    pel_orbit_fit (&orbit, pel_scene_view_size (self), &self->scene->bounds);
  return orbit;
}

/* Small changes are let go, so that the picture mostly stands still while the path grows. */
void
pel_scene_view_keep_in_view (PelSceneView *self)
{
  /* The head of a re-run is too fast to follow. */
  if (is_following (self) && self->snapshot != NULL && self->has_leapt
      && pel_scene_is_rerunning (self->scene)
      && self->snapshot->now.state.time_ns >= self->scene->read_ns)
    return;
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
    pel_orbit_pan (&orbit, pel_scene_view_size (self), dx, dy);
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
  pel_orbit_zoom (&orbit, pel_scene_view_size (self), factor, x, y);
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
  if (self->scene->is_holding) {
    self->scene->is_holding = false;
    pel_scene_update (self->scene, self->snapshot);
  }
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
on_action (GtkWidget *widget, const char *name, GVariant *parameter)
{
  PelSceneView *self = PEL_SCENE_VIEW (widget);
  if (g_str_equal (name, "scene.fit"))
    fit (self);
  else if (g_str_equal (name, "scene.top"))
    toggle_top_view (self);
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

void
pel_scene_view_class_init_moves (GtkWidgetClass *widget_class)
{
  gtk_widget_class_bind_template_callback (widget_class, on_follow_toggled);
  gtk_widget_class_install_action (widget_class, "scene.fit", NULL, on_action);
  gtk_widget_class_install_action (widget_class, "scene.top", NULL, on_action);
  gtk_widget_class_install_action (widget_class, "scene.follow", NULL, on_action);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_t, 0, "scene.top", NULL);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_f, 0, "scene.follow", NULL);
}

void
pel_scene_view_init_moves (PelSceneView *self)
{
  static const PelNavigation navigation = { drag, zoom, fit };
  GtkWidget *canvas = GTK_WIDGET (self->canvas);
  self->is_framing = true;
  self->goal = pel_orbit_default ();
  self->glide = adw_timed_animation_new (canvas, 0, 1, GLIDE_MS,
                                         adw_callback_animation_target_new (on_glide, self, NULL));
  show_orbit (self, self->goal);
  pel_navigation_attach (canvas, &navigation, self);
  pel_theme_follow (self->compass);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self->compass), draw_compass, self, NULL);
}
