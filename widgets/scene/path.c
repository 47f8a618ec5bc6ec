#include "widgets/scene/path.h"

void
pel_path_init (PelPath *path, PelMesh *mesh)
{
  *path = (PelPath){ .mesh = mesh,
                     .times_ns = g_array_new (FALSE, FALSE, sizeof (int64_t)),
                     .segment_starts = g_array_new (FALSE, FALSE, sizeof (guint)) };
}

void
pel_path_release (PelPath *path)
{
  g_clear_pointer (&path->times_ns, g_array_unref);
  g_clear_pointer (&path->segment_starts, g_array_unref);
}

void
pel_path_clear (PelPath *path)
{
  pel_mesh_clear (path->mesh);
  g_array_set_size (path->times_ns, 0);
  g_array_set_size (path->segment_starts, 0);
  path->segment = 0;
}

void
pel_path_add (PelPath *path, const PelState *state, const Vec3 *position_m, PelPen pen)
{
  if (!state->has_pose || position_m == NULL || !vec3_is_finite (*position_m)) {
    pel_mesh_break (path->mesh);
    return;
  }
  if (state->segment != path->segment) {
    path->segment = state->segment;
    pel_mesh_break (path->mesh);
    g_array_append_val (path->segment_starts, path->times_ns->len);
  }
  pel_mesh_add (path->mesh, *position_m, pen);
  g_array_append_vals (path->times_ns, &state->time_ns, 1);
}

guint
pel_path_vertex_at (const PelPath *path, int64_t time_ns)
{
  guint low = 0, high = path->times_ns->len;
  while (high - low > 1) {
    const guint middle = low + (high - low) / 2;
    if (g_array_index (path->times_ns, int64_t, middle) <= time_ns)
      low = middle;
    else
      high = middle;
  }
  return low;
}

guint
pel_path_segment_start (const PelPath *path, guint vertex)
{
  for (guint i = path->segment_starts->len; i > 0; i--)
    if (g_array_index (path->segment_starts, guint, i - 1) <= vertex)
      return g_array_index (path->segment_starts, guint, i - 1);
  return 0;
}
