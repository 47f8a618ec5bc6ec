#include "widgets/scene-view.h"

struct _PelSceneView {
  AdwBin parent_instance;
};
G_DEFINE_FINAL_TYPE (PelSceneView, pel_scene_view, ADW_TYPE_BIN)

static void
pel_scene_view_class_init (PelSceneViewClass *klass)
{
}
static void
pel_scene_view_init (PelSceneView *self)
{
}
void
pel_scene_view_set_snapshot (PelSceneView *self, PelSnapshot *snapshot)
{
}
guint
pel_scene_view_get_frames_drawn (PelSceneView *self)
{
  return 0;
}
void
pel_scene_view_set_axes (PelSceneView *self, PelAxes axes)
{
}
const char *
pel_scene_view_get_problem (PelSceneView *self)
{
  return NULL;
}
