#include "widgets/scene/mesh.h"

void
pel_mesh_init (PelMesh *mesh)
{
  *mesh = (PelMesh){ .vertices = g_array_new (FALSE, FALSE, sizeof (PelVertex)) };
}

void
pel_mesh_release (PelMesh *mesh)
{
  g_clear_pointer (&mesh->vertices, g_array_unref);
}

void
pel_mesh_clear (PelMesh *mesh)
{
  g_array_set_size (mesh->vertices, 0);
  mesh->epoch++;
  mesh->strand = 0;
}

void
pel_mesh_add (PelMesh *mesh, Vec3 position_m, PelPen pen)
{
  if (!vec3_is_finite (position_m)) {
    pel_mesh_break (mesh);
    return;
  }
  const PelVertex vertex = {
    { (float) position_m.x, (float) position_m.y, (float) position_m.z },
    (float) mesh->strand,
    (float) pen.ink,
    (float) pen.alpha,
    (float) pen.size_px,
  };
  g_array_append_val (mesh->vertices, vertex);
}

void
pel_mesh_break (PelMesh *mesh)
{
  mesh->strand++;
}

void
pel_mesh_add_line (PelMesh *mesh, Vec3 from_m, Vec3 to_m, PelPen pen)
{
  pel_mesh_break (mesh);
  pel_mesh_add (mesh, from_m, pen);
  pel_mesh_add (mesh, to_m, pen);
  pel_mesh_break (mesh);
}
