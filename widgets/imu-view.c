#include "widgets/imu-view.h"

#include "widgets/common/theme.h"

#include <glib/gi18n-lib.h>

#define SPAN_NS (5 * PEL_NS_PER_S)
#define GAP_NS (PEL_NS_PER_S / 2)
#define PLOT_HEIGHT 58

typedef enum { SENSOR_GYRO, SENSOR_ACCEL, SENSOR_COUNT } Sensor;

typedef struct {
  int64_t time_ns;
  Vec3 shown[SENSOR_COUNT];
} Reading;

/* The least range keeps a sensor at rest from being magnified into its noise. */
static const struct {
  const char *title, *unit;
  double least_range;
  int decimals;
} sensors[SENSOR_COUNT] = {
  [SENSOR_GYRO] = { N_ ("Gyro"), "°/s", 20, 1 },
  [SENSOR_ACCEL] = { N_ ("Accelerometer"), "m/s²", 12, 2 },
};

struct _PelImuView {
  GtkBox parent_instance;
  GtkLabel *figures[SENSOR_COUNT][3];
  GtkDrawingArea *plots[SENSOR_COUNT];
  GArray *readings; /* in time order */
};

G_DEFINE_FINAL_TYPE (PelImuView, pel_imu_view, GTK_TYPE_BOX)

static const Reading *
reading_at (const PelImuView *self, guint index)
{
  return &g_array_index (self->readings, Reading, index);
}

void
pel_imu_view_add (PelImuView *self, int64_t time_ns, const PelImu *imu)
{
  if (self->readings->len > 0 && time_ns <= reading_at (self, self->readings->len - 1)->time_ns)
    return;
  const Reading reading = {
    time_ns, { vec3_scale (imu->gyro_radps, 1 / PEL_RAD_PER_DEG), imu->accel_mps2 }
  };
  g_array_append_val (self->readings, reading);
  guint old = 0;
  while (reading_at (self, old)->time_ns < time_ns - SPAN_NS)
    old++;
  g_array_remove_range (self->readings, 0, old);
}

static void
show_figure (PelImuView *self, Sensor sensor, int axis, const Reading *reading)
{
  const double value = reading != NULL ? vec3_get (reading->shown[sensor], axis) : 0;
  g_autofree char *figure =
      reading != NULL
          ? g_strdup_printf ("%s%.*f", value < 0 ? "−" : "", sensors[sensor].decimals, fabs (value))
          : g_strdup ("—");
  const float *rgb = pel_theme_palette ()->rgb[PEL_INK_X + axis];
  g_autofree char *markup = g_strdup_printf (
      "<span weight='bold' color='#%02lx%02lx%02lx'>%c</span> %s", lroundf (255 * rgb[0]),
      lroundf (255 * rgb[1]), lroundf (255 * rgb[2]), "xyz"[axis], figure);
  gtk_label_set_markup (self->figures[sensor][axis], markup);
}

void
pel_imu_view_refresh (PelImuView *self, bool is_current)
{
  const guint count = self->readings->len;
  const Reading *latest = is_current && count > 0 ? reading_at (self, count - 1) : NULL;
  for (Sensor sensor = 0; sensor < SENSOR_COUNT; sensor++) {
    for (int axis = 0; axis < 3; axis++)
      show_figure (self, sensor, axis, latest);
    gtk_widget_set_opacity (GTK_WIDGET (self->plots[sensor]), is_current ? 1 : 0.4);
    gtk_widget_queue_draw (GTK_WIDGET (self->plots[sensor]));
  }
}

void
pel_imu_view_clear (PelImuView *self)
{
  g_array_set_size (self->readings, 0);
  pel_imu_view_refresh (self, false);
}

static double
find_range (const PelImuView *self, Sensor sensor)
{
  double range = sensors[sensor].least_range;
  for (guint i = 0; i < self->readings->len; i++)
    for (int axis = 0; axis < 3; axis++)
      range = fmax (range, 1.1 * fabs (vec3_get (reading_at (self, i)->shown[sensor], axis)));
  return range;
}

static void
draw_plot (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer user_data)
{
  const PelImuView *self = user_data;
  const Sensor sensor = area == self->plots[SENSOR_GYRO] ? SENSOR_GYRO : SENSOR_ACCEL;
  const PelPalette *palette = pel_theme_palette ();
  const double middle = floor (height / 2.0), range = find_range (self, sensor);
  pel_palette_set_source (palette, cr, PEL_INK_FOREGROUND, 0.15);
  cairo_rectangle (cr, 0, middle, width, 1);
  cairo_fill (cr);

  const guint count = self->readings->len;
  cairo_set_line_width (cr, 1.25);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_BEVEL);
  for (int axis = 0; axis < 3; axis++) {
    for (guint i = 0; i < count; i++) {
      const Reading *reading = reading_at (self, i);
      const int64_t age_ns = reading_at (self, count - 1)->time_ns - reading->time_ns;
      if (i > 0 && reading->time_ns - reading_at (self, i - 1)->time_ns > GAP_NS)
        cairo_new_sub_path (cr);
      cairo_line_to (cr, width * (1 - (double) age_ns / SPAN_NS),
                     middle * (1 - vec3_get (reading->shown[sensor], axis) / range));
    }
    pel_palette_set_source (palette, cr, PEL_INK_X + axis, 1);
    cairo_stroke (cr);
  }
}

static GtkLabel *
add_label (GtkGrid *grid, const char *text, const char *style, int column, int row, int span)
{
  GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "label", text, "xalign", 0.0, NULL);
  gtk_widget_add_css_class (label, style);
  gtk_grid_attach (grid, label, column, row, span, 1);
  return GTK_LABEL (label);
}

static void
add_sensor (PelImuView *self, Sensor sensor)
{
  GtkGrid *grid = g_object_new (GTK_TYPE_GRID, "column-homogeneous", TRUE, "row-spacing", 2, NULL);
  add_label (grid, _ (sensors[sensor].title), "heading", 0, 0, 2);
  gtk_label_set_xalign (add_label (grid, sensors[sensor].unit, "dim-label", 2, 0, 1), 1);
  for (int axis = 0; axis < 3; axis++)
    self->figures[sensor][axis] = add_label (grid, "", "numeric", axis, 1, 1);

  GtkDrawingArea *plot = g_object_new (GTK_TYPE_DRAWING_AREA, "content-height", PLOT_HEIGHT,
                                       "accessible-role", GTK_ACCESSIBLE_ROLE_IMG, NULL);
  g_autofree char *name =
      g_strdup_printf (_ ("%s, over the last five seconds"), _ (sensors[sensor].title));
  gtk_accessible_update_property (GTK_ACCESSIBLE (plot), GTK_ACCESSIBLE_PROPERTY_LABEL, name, -1);
  gtk_drawing_area_set_draw_func (plot, draw_plot, self, NULL);
  pel_theme_follow (GTK_WIDGET (plot));
  gtk_grid_attach (grid, GTK_WIDGET (plot), 0, 2, 3, 1);
  self->plots[sensor] = plot;
  gtk_box_append (GTK_BOX (self), GTK_WIDGET (grid));
}

static void
pel_imu_view_finalize (GObject *object)
{
  g_array_unref (PEL_IMU_VIEW (object)->readings);
  G_OBJECT_CLASS (pel_imu_view_parent_class)->finalize (object);
}

static void
pel_imu_view_class_init (PelImuViewClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = pel_imu_view_finalize;
}

static void
pel_imu_view_init (PelImuView *self)
{
  self->readings = g_array_new (FALSE, FALSE, sizeof (Reading));
  g_object_set (self, "orientation", GTK_ORIENTATION_VERTICAL, "spacing", 8, NULL);
  for (Sensor sensor = 0; sensor < SENSOR_COUNT; sensor++)
    add_sensor (self, sensor);
  pel_imu_view_clear (self);
}
