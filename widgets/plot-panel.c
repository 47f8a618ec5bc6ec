#include "widgets/plot-panel.h"

struct _PelPlotPanel {
  AdwBin parent_instance;
};
G_DEFINE_FINAL_TYPE (PelPlotPanel, pel_plot_panel, ADW_TYPE_BIN)

static void
pel_plot_panel_class_init (PelPlotPanelClass *klass)
{
}
static void
pel_plot_panel_init (PelPlotPanel *self)
{
}
void
pel_plot_panel_set_snapshot (PelPlotPanel *self, PelSnapshot *snapshot)
{
}
guint
pel_plot_panel_get_frames_drawn (PelPlotPanel *self)
{
  return 0;
}
void
pel_plot_panel_set_axes (PelPlotPanel *self, PelAxes axes)
{
}
