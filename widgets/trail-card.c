#include "widgets/trail-card.h"

#include "widgets/common/theme.h"
#include "widgets/common/ticks.h"
#include "widgets/scene/picking.h"
#include "widgets/trail/residuals.h"

#include <glib/gi18n-lib.h>

struct _PelTrailCard {
  AdwBin parent_instance;
  GtkLabel *title, *names, *values;
  GtkWidget *plot;
  const PelTrail *trail;
  int64_t now_ns;
};
G_DEFINE_FINAL_TYPE (PelTrailCard, pel_trail_card, ADW_TYPE_BIN)

static guint closed_signal;

/* Two columns of text. */
typedef struct {
  GString *names, *values;
} Rows;

G_GNUC_PRINTF (3, 4)
static void
add_row (Rows *rows, const char *name, const char *format, ...)
{
  const char *separator = rows->names->len > 0 ? "\n" : "";
  g_string_append_printf (rows->names, "%s%s", separator, name);
  g_string_append (rows->values, separator);
  va_list arguments;
  va_start (arguments, format);
  g_string_append_vprintf (rows->values, format, arguments);
  va_end (arguments);
}

static const char *
state_text (const PelTrail *trail, const PelSnapshot *snapshot)
{
  const bool is_in_state = pel_landmark_index (snapshot, trail->id) >= 0;
  for (int i = 0; i < snapshot->corner_count; i++) {
    const PelSnapshotCorner *corner = &snapshot->corners[i];
    if (corner->feature.id != trail->id)
      continue;
    if (corner->feature.rejected)
      return _ ("Tracker refused it");
    if (corner->observation.use == PEL_USE_REJECTED)
      return _ ("Filter refused it");
    return is_in_state ? _ ("In the filter") : _ ("Tracked");
  }
  if (is_in_state)
    return _ ("In the filter, unseen");
  if (trail->count > 0 && snapshot->now.state.time_ns < trail->points[0].time_ns)
    return _ ("Not yet seen");
  return trail->has_landmark ? _ ("Retired") : _ ("No longer tracked");
}

/* At the moment on show, or at its end. */
static void
add_age (Rows *rows, const PelTrail *trail, int64_t now_ns)
{
  int last = trail->count - 1;
  while (last >= 0 && trail->points[last].time_ns > now_ns)
    last--;
  if (last < 0) {
    add_row (rows, _ ("Age"), "%s", trail->count == 0 ? _ ("Frames not kept") : "—");
    return;
  }
  const int frames = MAX (last, trail->points[last].feature.age) + 1;
  add_row (rows, _ ("Age"), g_dngettext (GETTEXT_PACKAGE, "%d frame", "%d frames", (gulong) frames),
           frames);
}

static void
add_position (Rows *rows, const PelLandmark *landmark, PelAxes axes)
{
  const Vec3 at_m = pel_axes_vector (axes, landmark->position_world_m);
  for (int axis = 0; axis < 3; axis++) {
    const Vec3 along = pel_axes_vector (axes, mat3_column (mat3_identity (), axis));
    const double variance_m2 = vec3_dot (along, mat3_apply (landmark->covariance_m2, along));
    char value[PEL_NUMBER_SIZE], sigma[PEL_NUMBER_SIZE];
    add_row (rows, pel_axes_label (axes, axis), "%s ± %s m",
             pel_format_number (value, vec3_get (at_m, axis), 3),
             pel_format_number (sigma, sqrt (variance_m2), 3));
  }
}

static void
set_text (GtkLabel *label, char *text)
{
  if (!g_str_equal (text, gtk_label_get_text (label)))
    gtk_label_set_text (label, text);
  g_free (text);
}

void
pel_trail_card_show (PelTrailCard *self, const PelTrail *trail, const PelSnapshot *snapshot,
                     PelAxes axes)
{
  g_return_if_fail (PEL_IS_TRAIL_CARD (self));
  self->trail = snapshot != NULL ? trail : NULL;
  gtk_widget_set_visible (GTK_WIDGET (self), self->trail != NULL);
  if (trail == NULL || snapshot == NULL)
    return;
  self->now_ns = snapshot->now.state.time_ns;

  Rows rows = { g_string_new (NULL), g_string_new (NULL) };
  add_row (&rows, _ ("State"), "%s", state_text (trail, snapshot));
  add_age (&rows, trail, self->now_ns);
  if (trail->has_landmark)
    add_position (&rows, &trail->landmark, axes);
  const double rms_px = pel_residuals_rms_px (trail);
  char rms[PEL_NUMBER_SIZE];
  if (isfinite (rms_px))
    add_row (&rows, _ ("Residual"), _ ("%s px RMS"), pel_format_number (rms, rms_px, 2));
  else if (trail->count > 0)
    add_row (&rows, _ ("Residual"), "%s", _ ("Never predicted"));
  set_text (self->title,
            g_strdup_printf (trail->has_landmark ? _ ("Landmark %u") : _ ("Corner %u"), trail->id));
  set_text (self->names, g_string_free (rows.names, FALSE));
  set_text (self->values, g_string_free (rows.values, FALSE));
  gtk_widget_set_visible (self->plot, isfinite (rms_px));
  gtk_widget_queue_draw (self->plot);
}

static void
draw_plot (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  const PelTrailCard *self = data;
  g_autoptr (PangoLayout) layout = gtk_widget_create_pango_layout (self->plot, NULL);
  if (self->trail != NULL)
    pel_residuals_draw (cr, layout, pel_theme_palette (), self->trail, self->now_ns, width, height);
}

static void
on_close (GtkWidget *widget, const char *name, GVariant *parameter)
{
  g_signal_emit (widget, closed_signal, 0);
}

static void
pel_trail_card_class_init (PelTrailCardClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  closed_signal = g_signal_new ("closed", PEL_TYPE_TRAIL_CARD, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                NULL, G_TYPE_NONE, 0);
  pel_theme_set_template (widget_class, "trail-card.ui");
  gtk_widget_class_set_css_name (widget_class, "trailcard");
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_GROUP);
  gtk_widget_class_bind_template_child (widget_class, PelTrailCard, title);
  gtk_widget_class_bind_template_child (widget_class, PelTrailCard, names);
  gtk_widget_class_bind_template_child (widget_class, PelTrailCard, values);
  gtk_widget_class_bind_template_child (widget_class, PelTrailCard, plot);
  gtk_widget_class_install_action (widget_class, "card.close", NULL, on_close);
  gtk_widget_class_add_binding_action (widget_class, GDK_KEY_Escape, 0, "card.close", NULL);
}

static void
pel_trail_card_init (PelTrailCard *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
  pel_theme_follow (self->plot);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (self->plot), draw_plot, self, NULL);
}
