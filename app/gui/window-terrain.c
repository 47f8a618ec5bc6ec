/* An elevation model under the map: its ground in the 3-D view, and the map's height errors. */
#include "app/gui/window-private.h"
#include "devices/terrain/elevation.h"
#include "widgets/common/ticks.h"

#include <glib/gi18n-lib.h>

#define REFRESH_MS 500
#define GRID_SIDE 61
#define MIN_HALF_WIDTH_M 100.0

struct PelWindowTerrain {
  PelElevation *elevation;
  PelSnapshot *shown;
  guint timer;
};

/* A square that reaches past both the vehicle and its start. It keeps to a fixed lattice, so
 * that the ground does not seem to slide. */
static void
show_ground (PelWindow *self, const PelSnapshot *snapshot, const char *note)
{
  const PelElevation *elevation = self->terrain->elevation;
  const Vec3 vehicle_m = snapshot->now.state.T_world_from_body.t_m;
  const PelState *first = pel_series_count (snapshot->history) > 0
                              ? &pel_history_at (snapshot->history, 0)->state
                              : &snapshot->now.state;
  const Vec3 start_m = first->has_pose ? first->T_world_from_body.t_m : (Vec3){ 0, 0, 0 };
  const Vec3 at_m = vec3_lerp (start_m, vehicle_m, 0.5);
  const double height_m = pel_elevation_clearance_m (elevation, &snapshot->place, vehicle_m);
  const double half_m =
      fmax (MIN_HALF_WIDTH_M, vec3_distance (at_m, vehicle_m) + fmax (3 * height_m, 0));
  const double step_m = pel_tick_step (2 * half_m / (GRID_SIDE - 1));
  const double middle = (GRID_SIDE - 1) / 2.0;
  g_autofree Vec3 *grid_m = g_new (Vec3, (size_t) GRID_SIDE * GRID_SIDE);
  for (int row = 0; row < GRID_SIDE; row++)
    for (int column = 0; column < GRID_SIDE; column++) {
      Vec3 point_m = { step_m * (round (at_m.x / step_m) + column - middle),
                       step_m * (round (at_m.y / step_m) + row - middle), 0 };
      point_m.z = -pel_elevation_clearance_m (elevation, &snapshot->place, point_m);
      grid_m[row * GRID_SIDE + column] = point_m;
    }
  pel_scene_view_set_terrain (self->scene_view, grid_m, GRID_SIDE, note);
}

static void
show (PelWindow *self)
{
  const PelSnapshot *snapshot = self->snapshot;
  if (snapshot == NULL || !snapshot->place.is_known) {
    pel_scene_view_set_terrain (self->scene_view, NULL, 0,
                                _ ("The terrain waits for camera-centric and a GPS track"));
    return;
  }
  const PelHeightErrors errors =
      pel_elevation_compare_snapshot (self->terrain->elevation, &snapshot->place, snapshot);
  g_autofree char *note =
      errors.count == 0 ? g_strdup (_ ("No landmark is over the elevation model"))
                        : g_strdup_printf (_ ("Height error %.1f m RMS, mean %+.1f m (%d points)"),
                                           errors.rms_m, errors.mean_m, errors.count);
  show_ground (self, snapshot, note);
}

static gboolean
refresh (gpointer data)
{
  PelWindow *self = data;
  PelWindowTerrain *terrain = self->terrain;
  if (terrain->shown != self->snapshot) {
    g_clear_pointer (&terrain->shown, pel_snapshot_unref);
    terrain->shown = self->snapshot != NULL ? pel_snapshot_ref (self->snapshot) : NULL;
    show (self);
  }
  return G_SOURCE_CONTINUE;
}

void
pel_window_terrain_forget (PelWindow *self)
{
  g_autofree PelWindowTerrain *terrain = g_steal_pointer (&self->terrain);
  if (terrain == NULL)
    return;
  g_source_remove (terrain->timer);
  g_clear_pointer (&terrain->shown, pel_snapshot_unref);
  pel_elevation_free (terrain->elevation);
}

static void
load_in_thread (GTask *task, gpointer source, gpointer path, GCancellable *cancellable)
{
  GError *error = NULL;
  PelElevation *elevation = pel_elevation_load (path, &error);
  if (elevation != NULL)
    g_task_return_pointer (task, elevation, (GDestroyNotify) pel_elevation_free);
  else
    g_task_return_error (task, error);
}

static void
on_loaded (GObject *source, GAsyncResult *result, gpointer data)
{
  g_autoptr (PelWindow) self = data;
  g_autoptr (GError) error = NULL;
  g_autoptr (PelElevation) elevation = g_task_propagate_pointer (G_TASK (result), &error);
  if (self->is_closed)
    return;
  if (elevation == NULL) {
    pel_notice_bar_show (self->notice_bar, PEL_NOTICE_ERROR,
                         _ ("Could not load the elevation model"), error->message);
    return;
  }
  pel_window_terrain_forget (self);
  self->terrain = g_new0 (PelWindowTerrain, 1);
  self->terrain->elevation = g_steal_pointer (&elevation);
  self->terrain->timer = g_timeout_add (REFRESH_MS, refresh, self);
  pel_window_toast (self, _ ("Loaded the elevation model"));
  show (self);
}

void
pel_window_load_elevation (PelWindow *self, const char *path)
{
  g_autoptr (GTask) task = g_task_new (NULL, NULL, on_loaded, g_object_ref (self));
  g_task_set_task_data (task, g_strdup (path), g_free);
  g_task_run_in_thread (task, load_in_thread);
}
