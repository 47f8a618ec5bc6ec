#include "widgets/video-view.h"

struct _PelVideoView {
  AdwBin parent_instance;
};
G_DEFINE_FINAL_TYPE (PelVideoView, pel_video_view, ADW_TYPE_BIN)

static void
pel_video_view_class_init (PelVideoViewClass *klass)
{
}
static void
pel_video_view_init (PelVideoView *self)
{
}
void
pel_video_view_set_snapshot (PelVideoView *self, PelSnapshot *snapshot)
{
}
guint
pel_video_view_get_frames_drawn (PelVideoView *self)
{
  return 0;
}
