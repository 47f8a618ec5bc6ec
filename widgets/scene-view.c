#include "widgets/common/theme.h"
#include "widgets/scene/view-private.h"

#include <glib/gi18n-lib.h>

#define LEAP_NS (PEL_NS_PER_S / 3)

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
  [PEL_SCENE_GHOST] = { N_ ("Before"), N_ ("The path before the last change of settings"),
                        PEL_GLYPH_LINE, PEL_INK_RETIRED },
  [PEL_SCENE_PIN] = { N_ ("Pinned"), N_ ("A pinned run"), PEL_GLYPH_LINE, PEL_INK_PIN },
  [PEL_SCENE_PIN + 1] = { N_ ("Pinned"), N_ ("A pinned run"), PEL_GLYPH_LINE, PEL_INK_PIN + 1 },
  [PEL_SCENE_PIN + 2] = { N_ ("Pinned"), N_ ("A pinned run"), PEL_GLYPH_LINE, PEL_INK_PIN + 2 },
  [PEL_SCENE_PIN + 3] = { N_ ("Pinned"), N_ ("A pinned run"), PEL_GLYPH_LINE, PEL_INK_PIN + 3 },
};

/* Runs when idle, since GTK allows no change of layout while it realizes or allocates. */
static gboolean
settle (gpointer data)
{
  PelSceneView *self = data;
  self->idle_id = 0;
  if (self->problem == NULL) {
    pel_scene_view_keep_in_view (self);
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
  const PelSceneLook look = { self->orbit, pel_scene_view_size (self),
                              gtk_widget_get_scale_factor (GTK_WIDGET (self)),
                              pel_theme_palette () };
  pel_scene_compose (self->scene, self->snapshot, &look.orbit, look.size);
  pel_scene_renderer_draw (self->renderer, self->scene, &look);
  if (self->snapshot != NULL)
    self->frames_drawn++;
  return GDK_EVENT_STOP;
}

/* Returns whether the scene has more to read. */
static bool
update (PelSceneView *self)
{
  const bool has_more = pel_scene_update (self->scene, self->snapshot);
  const bool has_truth = self->scene->meshes[PEL_MESH_TRUTH].vertices->len > 0;
  /* The legend stands still during a re-run. */
  const bool may_drop = !pel_scene_is_rerunning (self->scene);
  if (may_drop || self->scene->has_degraded)
    pel_legend_set_present (self->legend, PEL_SCENE_DEGRADED, self->scene->has_degraded);
  if (may_drop || has_truth)
    pel_legend_set_present (self->legend, PEL_SCENE_TRUTH, has_truth);
  pel_scene_view_keep_in_view (self);
  gtk_gl_area_queue_render (self->canvas);
  return has_more;
}

static gboolean
catch_up (GtkWidget *widget, GdkFrameClock *clock, gpointer data)
{
  PelSceneView *self = PEL_SCENE_VIEW (widget);
  if (!update (self))
    self->tick_id = 0;
  return self->tick_id != 0;
}

static void
start_update (PelSceneView *self)
{
  const bool is_catching_up = self->tick_id != 0 && self->snapshot != NULL;
  if (self->problem == NULL && !is_catching_up && update (self) && self->tick_id == 0)
    self->tick_id = gtk_widget_add_tick_callback (GTK_WIDGET (self), catch_up, NULL, NULL);
}

void
pel_scene_view_set_snapshot (PelSceneView *self, PelSnapshot *snapshot)
{
  g_return_if_fail (PEL_IS_SCENE_VIEW (self));
  if (snapshot == self->snapshot)
    return;
  self->has_leapt =
      snapshot != NULL && self->snapshot != NULL
      && ABS (snapshot->now.state.time_ns - self->snapshot->now.state.time_ns) > LEAP_NS;
  g_clear_pointer (&self->snapshot, pel_snapshot_unref);
  self->snapshot = snapshot != NULL ? pel_snapshot_ref (snapshot) : NULL;
  start_update (self);
  pel_scene_view_update_tools (self);
  if (snapshot == NULL && !gtk_toggle_button_get_active (self->follow_button))
    gtk_widget_activate_action (GTK_WIDGET (self), "scene.fit", NULL);
}

static void
list_overlays (PelSceneView *self)
{
  const PelOverlays *overlays = &self->scene->others.overlays;
  unsigned present = 0;
  for (int i = 0; i < overlays->count; i++) {
    const PelSceneLayer layer = pel_scene_overlay_layer (&overlays->items[i]);
    present |= 1U << layer;
    if (layer != PEL_SCENE_GHOST)
      pel_legend_set_label (self->legend, (int) layer, overlays->items[i].label);
  }
  for (int layer = PEL_SCENE_GHOST; layer < PEL_SCENE_LAYER_COUNT; layer++)
    pel_legend_set_present (self->legend, layer, (present & 1U << layer) != 0);
}

void
pel_scene_view_set_overlays (PelSceneView *self, const PelOverlays *overlays)
{
  g_return_if_fail (PEL_IS_SCENE_VIEW (self));
  if (!pel_other_runs_set (&self->scene->others, overlays))
    return;
  list_overlays (self);
  start_update (self);
}

void
pel_scene_view_set_selection (PelSceneView *self, PelInterval selection)
{
  g_return_if_fail (PEL_IS_SCENE_VIEW (self));
  if (memcmp (&selection, &self->scene->selection, sizeof selection) == 0)
    return;
  self->scene->selection = selection;
  gtk_gl_area_queue_render (self->canvas);
}

static void
on_legend_changed (PelSceneView *self)
{
  self->scene->layers = pel_legend_get_layers (self->legend);
  gtk_gl_area_queue_render (self->canvas);
}

void
pel_scene_view_set_terrain (PelSceneView *self, const Vec3 *grid_m, int side, const char *note)
{
  g_return_if_fail (PEL_IS_SCENE_VIEW (self));
  if (self->problem != NULL)
    return;
  pel_scene_set_terrain (self->scene, grid_m, side);
  pel_scene_view_show_scale (self);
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
  pel_scene_view_update_tools (self);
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
  g_type_ensure (PEL_TYPE_TRAIL_CARD);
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
  gtk_widget_class_bind_template_child (widget_class, PelSceneView, card);
  gtk_widget_class_bind_template_callback (widget_class, on_create_context);
  gtk_widget_class_bind_template_callback (widget_class, on_realize);
  gtk_widget_class_bind_template_callback (widget_class, on_unrealize);
  gtk_widget_class_bind_template_callback (widget_class, on_render);
  gtk_widget_class_bind_template_callback (widget_class, queue_settle);
  pel_scene_view_class_init_moves (widget_class);
  pel_scene_view_class_init_tools (widget_class);
}

static void
pel_scene_view_init (PelSceneView *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  self->scene = pel_scene_new ();
  pel_theme_follow (GTK_WIDGET (self->canvas));
  pel_scene_view_init_moves (self);
  pel_scene_view_init_tools (self);
  pel_legend_set_entries (self->legend, legend_entries, PEL_SCENE_LAYER_COUNT);
  pel_legend_set_present (self->legend, PEL_SCENE_DEGRADED, false);
  pel_legend_set_present (self->legend, PEL_SCENE_TRUTH, false);
  list_overlays (self);
  g_signal_connect_swapped (self->legend, "changed", G_CALLBACK (on_legend_changed), self);
}
