#include "widgets/video-view.h"

#include "widgets/common/inspecting.h"
#include "widgets/common/legend.h"
#include "widgets/common/navigation.h"
#include "widgets/common/theme.h"
#include "widgets/video/video-draw.h"

#include <glib/gi18n-lib.h>

struct _PelVideoView {
  AdwBin parent_instance;
  GtkWidget *canvas, *controls, *zoom_label, *note;
  PelLegend *legend;

  PelSnapshot *snapshot; /* NULL, or one whose picture has a size */
  PelTrail *trail;
  PelViewport viewport;
  cairo_surface_t *buffer;
  GArray *outline_px;
  guint frames_drawn;
};
G_DEFINE_FINAL_TYPE (PelVideoView, pel_video_view, ADW_TYPE_BIN)

static guint picked_signal, inspect_signal;

static const PelLegendEntry legend_entries[PEL_VIDEO_LAYER_COUNT] = {
  [PEL_VIDEO_CORNERS] = { N_ ("Corners"), N_ ("Corners that are being tracked"), PEL_GLYPH_CROSS,
                          PEL_INK_CORNER },
  [PEL_VIDEO_TAILS] = { N_ ("Tracks"), N_ ("Where each corner was in the last frames"),
                        PEL_GLYPH_LINE, PEL_INK_CORNER },
  [PEL_VIDEO_LANDMARKS] = { N_ ("Landmarks"),
                            N_ ("Corners whose place in the world is in the filter’s state"),
                            PEL_GLYPH_DIAMOND, PEL_INK_LANDMARK },
  [PEL_VIDEO_REJECTED] = { N_ ("Rejected"), N_ ("Corners that the tracker or the filter refused"),
                           PEL_GLYPH_SALTIRE, PEL_INK_TROUBLE },
  [PEL_VIDEO_GATES] = { N_ ("Gates"),
                        N_ ("Where the filter predicted each corner, and how far from there it "
                            "accepts one"),
                        PEL_GLYPH_ELLIPSE, PEL_INK_ESTIMATE },
};

/* Brings the viewport's sizes up to date. Returns false while there is nothing to place. */
static bool
measure_viewport (PelVideoView *self)
{
  if (self->snapshot == NULL)
    return false;
  const PelImage *image = self->snapshot->image;
  const PelCamera *camera = &self->snapshot->calibration.camera;
  self->viewport.image_width_px = image != NULL ? image->width_px : camera->width_px;
  self->viewport.image_height_px = image != NULL ? image->height_px : camera->height_px;
  self->viewport.canvas_width = gtk_widget_get_width (self->canvas);
  self->viewport.canvas_height = gtk_widget_get_height (self->canvas);
  return self->viewport.canvas_width > 0 && self->viewport.canvas_height > 0;
}

static void
draw_outline (cairo_t *cr, const GArray *outline_px, PelPlacement placement)
{
  cairo_new_path (cr);
  for (size_t i = 0; i < outline_px->len; i++) {
    const double *uv_px = &g_array_index (outline_px, double, 2 * i);
    cairo_line_to (cr, placement.x + placement.scale * (uv_px[0] + 0.5),
                   placement.y + placement.scale * (uv_px[1] + 0.5));
  }
  cairo_close_path (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  cairo_set_source_rgba (cr, 0, 0, 0, 0.6);
  cairo_set_line_width (cr, 4);
  cairo_stroke_preserve (cr);
  pel_palette_set_source (pel_palette_get (true), cr, PEL_INK_LANDMARK, 1);
  cairo_set_line_width (cr, 2);
  cairo_stroke (cr);
}

static void
draw (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  PelVideoView *self = data;
  if (!measure_viewport (self))
    return;
  const PelPlacement placement = pel_viewport_place (&self->viewport);
  const int device_scale = gtk_widget_get_scale_factor (self->canvas);
  if (self->snapshot->image != NULL)
    pel_video_draw_image (cr, self->snapshot->image, placement, device_scale, &self->buffer);
  else
    pel_video_draw_field (cr, &self->viewport);
  pel_video_draw_overlay (cr, self->snapshot, placement, device_scale,
                          pel_legend_get_layers (self->legend));
  if (self->outline_px != NULL)
    draw_outline (cr, self->outline_px, placement);
  if (self->trail != NULL)
    pel_video_draw_trail (cr, self->snapshot, self->trail, placement, device_scale);
  self->frames_drawn++;
}

static void
show_zoom (PelVideoView *self)
{
  const bool is_zoomed = self->viewport.zoom > 1 + 1e-6;
  g_autofree char *text = g_strdup_printf (_ ("%ld %%"), lround (100 * self->viewport.zoom));
  gtk_label_set_text (GTK_LABEL (self->zoom_label), text);
  gtk_widget_set_visible (self->zoom_label, is_zoomed);
  gtk_widget_set_cursor_from_name (self->canvas, is_zoomed ? "grab" : NULL);
  gtk_widget_queue_draw (self->canvas);
}

static void
drag (gpointer view, double dx, double dy, gboolean is_alternate)
{
  PelVideoView *self = view;
  if (measure_viewport (self) && self->viewport.zoom > 1) {
    pel_viewport_pan (&self->viewport, dx, dy);
    gtk_widget_queue_draw (self->canvas);
  }
}

static void
zoom (gpointer view, double factor, double x, double y)
{
  PelVideoView *self = view;
  if (measure_viewport (self)) {
    pel_viewport_zoom (&self->viewport, factor, x, y);
    show_zoom (self);
  }
}

static void
fit (gpointer view)
{
  PelVideoView *self = view;
  pel_viewport_fit (&self->viewport);
  show_zoom (self);
}

static void
on_zoom_action (GtkWidget *widget, const char *name, GVariant *steps)
{
  zoom (widget, pow (PEL_ZOOM_STEP, g_variant_get_int32 (steps)),
        gtk_widget_get_width (widget) / 2.0, gtk_widget_get_height (widget) / 2.0);
}

static void
on_fit_action (GtkWidget *widget, const char *name, GVariant *parameter)
{
  fit (widget);
}

static void
click (gpointer view, double x, double y)
{
  PelVideoView *self = view;
  if (!measure_viewport (self))
    return;
  const PelPlacement placement = pel_viewport_place (&self->viewport);
  const double u_px = (x - placement.x) / placement.scale,
               v_px = (y - placement.y) / placement.scale;
  const guint id =
      pel_video_pick_corner (self->snapshot, placement, pel_legend_get_layers (self->legend), x, y);
  const PelImage *image = self->snapshot->image;
  if (image != NULL && u_px >= 0 && u_px < image->width_px && v_px >= 0 && v_px < image->height_px)
    g_signal_emit (self, picked_signal, 0, image, (int) u_px, (int) v_px);
  g_signal_emit (self, inspect_signal, 0, id);
}

static void
step (gpointer view, int direction)
{
  PelVideoView *self = view;
  const int count = self->snapshot != NULL ? self->snapshot->corner_count : 0;
  int next = 0;
  for (int i = 0; self->trail != NULL && i < count; i++)
    if (self->snapshot->corners[i].feature.id == self->trail->id)
      next = (i + direction + count) % count;
  if (count > 0)
    g_signal_emit (self, inspect_signal, 0, self->snapshot->corners[next].feature.id);
}

static bool
dismiss (gpointer view)
{
  const bool has_trail = PEL_VIDEO_VIEW (view)->trail != NULL;
  if (has_trail)
    g_signal_emit (view, inspect_signal, 0, 0U);
  return has_trail;
}

void
pel_video_view_set_trail (PelVideoView *self, const PelTrail *trail)
{
  g_return_if_fail (PEL_IS_VIDEO_VIEW (self));
  if (trail == NULL && self->trail == NULL)
    return;
  g_free (self->trail);
  self->trail = trail != NULL ? pel_trail_copy (trail) : NULL;
  gtk_widget_queue_draw (self->canvas);
}

void
pel_video_view_set_snapshot (PelVideoView *self, PelSnapshot *snapshot)
{
  g_return_if_fail (PEL_IS_VIDEO_VIEW (self));
  if (snapshot != NULL && snapshot->image == NULL
      && (snapshot->calibration.camera.width_px <= 0
          || snapshot->calibration.camera.height_px <= 0))
    snapshot = NULL;
  if (snapshot == self->snapshot)
    return;
  g_clear_pointer (&self->snapshot, pel_snapshot_unref);
  if (snapshot != NULL)
    self->snapshot = pel_snapshot_ref (snapshot);
  else
    fit (self);
  gtk_widget_set_visible (self->note, snapshot != NULL && snapshot->image == NULL);
  gtk_widget_set_visible (self->controls, snapshot != NULL);
  gtk_widget_set_visible (GTK_WIDGET (self->legend), snapshot != NULL);
  gtk_widget_queue_draw (self->canvas);
}

void
pel_video_view_set_outline (PelVideoView *self, GArray *outline_px)
{
  const GArray *old = self->outline_px;
  if (old == outline_px
      || (old != NULL && outline_px != NULL && old->len == outline_px->len
          && (old->len == 0
              || memcmp (old->data, outline_px->data, old->len * sizeof (double[2])) == 0)))
    return;
  g_clear_pointer (&self->outline_px, g_array_unref);
  self->outline_px = outline_px != NULL ? g_array_ref (outline_px) : NULL;
  gtk_widget_queue_draw (self->canvas);
}

const GArray *
pel_video_view_get_outline (PelVideoView *self)
{
  return self->outline_px;
}

guint
pel_video_view_get_frames_drawn (PelVideoView *self)
{
  g_return_val_if_fail (PEL_IS_VIDEO_VIEW (self), 0);
  return self->frames_drawn;
}

static void
pel_video_view_finalize (GObject *object)
{
  PelVideoView *self = PEL_VIDEO_VIEW (object);
  g_clear_pointer (&self->snapshot, pel_snapshot_unref);
  g_clear_pointer (&self->outline_px, g_array_unref);
  g_clear_pointer (&self->buffer, cairo_surface_destroy);
  g_free (self->trail);
  G_OBJECT_CLASS (pel_video_view_parent_class)->finalize (object);
}

static void
pel_video_view_class_init (PelVideoViewClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_video_view_finalize;
  picked_signal = g_signal_new ("picked", PEL_TYPE_VIDEO_VIEW, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                NULL, G_TYPE_NONE, 3, G_TYPE_POINTER, G_TYPE_INT, G_TYPE_INT);
  inspect_signal = pel_inspecting_add_signal (PEL_TYPE_VIDEO_VIEW);
  g_type_ensure (PEL_TYPE_LEGEND);
  pel_theme_set_template (widget_class, "video-view.ui");
  gtk_widget_class_set_css_name (widget_class, "videoview");
  gtk_widget_class_bind_template_child (widget_class, PelVideoView, canvas);
  gtk_widget_class_bind_template_child (widget_class, PelVideoView, controls);
  gtk_widget_class_bind_template_child (widget_class, PelVideoView, zoom_label);
  gtk_widget_class_bind_template_child (widget_class, PelVideoView, legend);
  gtk_widget_class_bind_template_child (widget_class, PelVideoView, note);
  gtk_widget_class_install_action (widget_class, "video.zoom", "i", on_zoom_action);
  gtk_widget_class_install_action (widget_class, "video.fit", NULL, on_fit_action);
}

static void
pel_video_view_init (PelVideoView *self)
{
  static const PelNavigation navigation = { drag, zoom, fit };
  static const PelInspecting inspecting = { click, step, dismiss };
  gtk_widget_init_template (GTK_WIDGET (self));
  pel_viewport_fit (&self->viewport);
  pel_theme_follow (self->canvas);
  pel_navigation_attach (self->canvas, &navigation, self);
  pel_inspecting_attach (self->canvas, &inspecting, self);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self->canvas), draw, self, NULL);
  pel_legend_set_entries (self->legend, legend_entries, PEL_VIDEO_LAYER_COUNT);
  g_signal_connect_object (self->legend, "changed", G_CALLBACK (gtk_widget_queue_draw),
                           self->canvas, G_CONNECT_SWAPPED);
}
