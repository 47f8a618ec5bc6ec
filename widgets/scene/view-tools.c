/* What a click on a landmark does in the 3-D view: measure, or inspect. */
#include "widgets/common/inspecting.h"
#include "widgets/common/theme.h"
#include "widgets/scene/picking.h"
#include "widgets/scene/view-private.h"

#define CARD_REACH_PX 240
#define BUTTONS_HEIGHT_PX 40

static guint inspect_signal;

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
  pel_ruler_draw (&self->ruler, cr, pel_theme_palette (), &self->orbit, pel_scene_view_size (self));
}

static void
toggle_ruler (GtkWidget *widget, const char *name, GVariant *parameter)
{
  GtkToggleButton *button = PEL_SCENE_VIEW (widget)->ruler_button;
  gtk_toggle_button_set_active (button, !gtk_toggle_button_get_active (button));
}

static void
click (gpointer view, double x, double y)
{
  PelSceneView *self = view;
  const PelCanvasSize size = pel_scene_view_size (self);
  if (gtk_toggle_button_get_active (self->ruler_button)) {
    pel_ruler_pick (&self->ruler, self->snapshot, &self->orbit, size, x, y);
    show_ruler (self);
    return;
  }
  const PelPickFilter filter = {
    .skips_present = !pel_scene_shows (self->scene, PEL_SCENE_LANDMARKS),
    .skips_retired = !pel_scene_shows (self->scene, PEL_SCENE_RETIRED),
  };
  const PelLandmark *landmark =
      pel_landmark_pick (self->snapshot, &self->orbit, size, x, y, filter);
  g_signal_emit (self, inspect_signal, 0, landmark != NULL ? landmark->id : 0);
}

static void
step (gpointer view, int direction)
{
  PelSceneView *self = view;
  const int count = self->snapshot != NULL ? self->snapshot->now.state.landmark_count : 0;
  const PelTrail *trail = self->scene->trail;
  const int found = trail != NULL ? pel_landmark_index (self->snapshot, trail->id) : -1;
  if (count > 0)
    g_signal_emit (
        self, inspect_signal, 0,
        self->snapshot->landmarks[found < 0 ? 0 : (found + direction + count) % count].id);
}

static bool
dismiss (gpointer view)
{
  PelSceneView *self = view;
  if (self->scene->trail == NULL)
    return false;
  g_signal_emit (self, inspect_signal, 0, 0U);
  return true;
}

static void
on_card_closed (PelSceneView *self)
{
  gtk_widget_grab_focus (GTK_WIDGET (self->canvas));
  dismiss (self);
}

void
pel_scene_view_update_tools (PelSceneView *self)
{
  /* A re-run has yet to come to the ruler's landmarks. */
  if (self->ruler.count > 0 && !pel_scene_is_rerunning (self->scene)) {
    pel_ruler_update (&self->ruler, self->snapshot);
    show_ruler (self);
  }
  pel_trail_card_show (self->card, self->scene->trail, self->snapshot, self->axes);
}

/* At the left, or under the buttons at the right if it would hide its landmark. */
static void
place_card (PelSceneView *self, const PelTrail *trail)
{
  const PelCanvasSize size = pel_scene_view_size (self);
  const PelPose T_world_from_eye = pel_orbit_world_from_eye (&self->orbit);
  double x, y;
  const bool is_in_the_way =
      trail->has_landmark
      && pel_canvas_project (&T_world_from_eye, size, trail->landmark.position_world_m, &x, &y)
      && x < fmin (CARD_REACH_PX, size.width / 2) && y < CARD_REACH_PX;
  gtk_widget_set_halign (GTK_WIDGET (self->card), is_in_the_way ? GTK_ALIGN_END : GTK_ALIGN_START);
  gtk_widget_set_margin_top (GTK_WIDGET (self->card), is_in_the_way ? BUTTONS_HEIGHT_PX : 0);
}

void
pel_scene_view_set_trail (PelSceneView *self, const PelTrail *trail)
{
  g_return_if_fail (PEL_IS_SCENE_VIEW (self));
  if (trail == NULL && self->scene->trail == NULL)
    return;
  g_autofree PelTrail *old = self->scene->trail;
  if (trail != NULL && (old == NULL || old->id != trail->id))
    place_card (self, trail);
  self->scene->trail = trail != NULL ? pel_trail_copy (trail) : NULL;
  pel_trail_card_show (self->card, self->scene->trail, self->snapshot, self->axes);
  gtk_gl_area_queue_render (self->canvas);
}

void
pel_scene_view_class_init_tools (GtkWidgetClass *widget_class)
{
  inspect_signal = pel_inspecting_add_signal (G_TYPE_FROM_CLASS (widget_class));
  gtk_widget_class_bind_template_callback (widget_class, on_ruler_toggled);
  gtk_widget_class_bind_template_callback (widget_class, on_card_closed);
  gtk_widget_class_install_action (widget_class, "scene.ruler", NULL, toggle_ruler);
  gtk_widget_class_install_action (widget_class, "scene.step-ruler", "i", step_ruler);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_m, 0, "scene.ruler", NULL);
  for (int end = 1; end <= 2; end++) {
    gtk_widget_class_add_binding_action (widget_class, GDK_KEY_0 + end, 0, "scene.step-ruler", "i",
                                         end);
    gtk_widget_class_add_binding_action (widget_class, GDK_KEY_0 + end, GDK_ALT_MASK,
                                         "scene.step-ruler", "i", -end);
  }
}

void
pel_scene_view_init_tools (PelSceneView *self)
{
  static const PelInspecting inspecting = { click, step, dismiss };
  pel_inspecting_attach (GTK_WIDGET (self->canvas), &inspecting, self);
  pel_theme_follow (self->ruler_area);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self->ruler_area), draw_ruler, self, NULL);
}
