#include "app/gui/pose-panel.h"

#include "app/gui/resources.h"

#include <glib/gi18n-lib.h>

enum {
  ROW_POSITION,
  ROW_ATTITUDE = ROW_POSITION + 3,
  ROW_SPEED = ROW_ATTITUDE + 3,
  ROW_SCORE,
  ROW_RESTARTS,
  ROW_SKIPPED,
  ROW_COUNT,
};

typedef struct {
  GtkLabel *name, *value, *sigma, *unit;
} Row;

struct _PelPosePanel {
  GtkBox parent_instance;
  GtkMenuButton *axes_button;
  GtkGrid *grid;
  Row rows[ROW_COUNT];
  PelSnapshot *snapshot;
  PelAxes axes;
};

G_DEFINE_FINAL_TYPE (PelPosePanel, pel_pose_panel, GTK_TYPE_BOX)

/* NaN shows as a dash for the value, and as nothing for sigma. */
static void
show_row (const Row *row, double value, double sigma, int decimals)
{
  /* Drop decimals as a drifting pose grows, to keep the columns still. */
  while (decimals > 0 && fmax (fabs (value), sigma) >= pow (10, 5 - decimals))
    decimals--;
  const bool is_negative = value <= -0.5 * pow (10, -decimals);
  g_autofree char *value_text =
      g_strdup_printf ("%s%.*f", is_negative ? "−" : "", decimals, fabs (value));
  g_autofree char *sigma_text = g_strdup_printf ("± %.*f", decimals, sigma);
  gtk_label_set_text (row->value, isfinite (value) ? value_text : "—");
  gtk_label_set_text (row->sigma, isfinite (sigma) ? sigma_text : "");
}

static void
set_row_visible (const Row *row, bool visible)
{
  GtkLabel *const labels[] = { row->name, row->value, row->sigma, row->unit };
  for (size_t i = 0; i < G_N_ELEMENTS (labels); i++)
    gtk_widget_set_visible (GTK_WIDGET (labels[i]), visible);
}

static double
sigma_along (Vec3 gradient, Mat3 covariance)
{
  return sqrt (fmax (vec3_dot (gradient, mat3_apply (covariance, gradient)), 0));
}

static Vec3
unit_vector (int axis)
{
  return mat3_column (mat3_identity (), axis);
}

/* Shows three figures, where d_shown[j] is their derivative by the error along the world's axis j.
 */
static void
show_triple (const Row rows[3], Vec3 shown, const Vec3 d_shown[3], Mat3 covariance, double unit,
             int decimals)
{
  const Mat3 jacobian = mat3_from_columns (d_shown[0], d_shown[1], d_shown[2]);
  const Vec3 sigmas = mat3_sigmas (mat3_sandwich (jacobian, covariance));
  for (int i = 0; i < 3; i++)
    show_row (&rows[i], vec3_get (shown, i) / unit, vec3_get (sigmas, i) / unit, decimals);
}

static void
show_position (PelPosePanel *self, const PelState *state)
{
  Vec3 d_shown[3];
  for (int j = 0; j < 3; j++)
    d_shown[j] = pel_axes_vector (self->axes, unit_vector (j));
  show_triple (&self->rows[ROW_POSITION],
               pel_axes_vector (self->axes, state->T_world_from_body.t_m), d_shown,
               state->position_covariance_m2, 1, 3);
}

static void
show_attitude (PelPosePanel *self, const PelState *state)
{
  const double nudge_rad = 1e-6;
  const PelVehicleFrame frame = pel_vehicle_frame (self->snapshot);
  const Mat3 R_world_from_body = state->T_world_from_body.R;
  const Vec3 angles_rad = pel_axes_attitude_rad (self->axes, &frame, R_world_from_body);
  Vec3 d_angles[3];
  for (int j = 0; j < 3; j++) {
    const Mat3 nudged =
        mat3_mul (so3_exp (vec3_scale (unit_vector (j), nudge_rad)), R_world_from_body);
    const Vec3 change = vec3_sub (pel_axes_attitude_rad (self->axes, &frame, nudged), angles_rad);
    d_angles[j] = (Vec3){ remainder (change.x, 2 * G_PI) / nudge_rad, change.y / nudge_rad,
                          remainder (change.z, 2 * G_PI) / nudge_rad };
  }
  show_triple (&self->rows[ROW_ATTITUDE], angles_rad, d_angles, state->attitude_covariance_rad2,
               PEL_RAD_PER_DEG, 2);
  for (int i = 0; i < 3; i++)
    gtk_widget_set_tooltip_text (GTK_WIDGET (self->rows[ROW_ATTITUDE + i].name),
                                 pel_vehicle_frame_text (&frame));
}

static void
show_speed (PelPosePanel *self, const PelState *state)
{
  const double speed_mps = vec3_norm (state->velocity_world_mps);
  const Vec3 direction =
      speed_mps > 0 ? vec3_scale (state->velocity_world_mps, 1 / speed_mps) : unit_vector (0);
  show_row (&self->rows[ROW_SPEED], speed_mps,
            sigma_along (direction, state->velocity_covariance_m2ps2), 3);
}

static void
show_pose (PelPosePanel *self)
{
  if (self->snapshot == NULL || !self->snapshot->now.state.has_pose) {
    for (int i = 0; i <= ROW_SPEED; i++)
      show_row (&self->rows[i], NAN, NAN, 0);
    return;
  }
  show_position (self, &self->snapshot->now.state);
  show_attitude (self, &self->snapshot->now.state);
  show_speed (self, &self->snapshot->now.state);
}

static void
show_optional (const Row *row, bool applies, double value, int decimals)
{
  set_row_visible (row, applies);
  if (applies)
    show_row (row, value, NAN, decimals);
}

void
pel_pose_panel_update (PelPosePanel *self, const PelSessionStatus *status, PelSnapshot *snapshot)
{
  g_autoptr (PelSnapshot) previous = self->snapshot;
  self->snapshot = snapshot != NULL ? pel_snapshot_ref (snapshot) : NULL;
  if (snapshot != previous)
    show_pose (self);
  show_optional (&self->rows[ROW_SCORE], status->has_score, status->ate_rmse_m, 3);
  show_optional (&self->rows[ROW_RESTARTS], status->resets > 0, status->resets, 0);
  show_optional (&self->rows[ROW_SKIPPED], status->skipped > 0, (double) status->skipped, 0);
  gtk_widget_set_tooltip_text (GTK_WIDGET (self->rows[ROW_SKIPPED].name), status->last_skipped);
}

void
pel_pose_panel_set_axes (PelPosePanel *self, PelAxes axes)
{
  self->axes = axes;
  gtk_menu_button_set_label (self->axes_button, axes == PEL_AXES_NED ? _ ("NED") : _ ("Z up"));
  for (int i = 0; i < 3; i++)
    gtk_label_set_text (self->rows[ROW_POSITION + i].name, pel_axes_label (axes, i));
  show_pose (self);
}

static GtkLabel *
add_cell (PelPosePanel *self, int row, int column, const char *text)
{
  const bool is_value = column == 1, is_figure = is_value || column == 2;
  GtkWidget *label = g_object_new (GTK_TYPE_LABEL, "label", text, "xalign", is_figure ? 1.0 : 0.0,
                                   "width-chars", is_figure ? 8 : -1, "hexpand", column == 0, NULL);
  gtk_widget_add_css_class (label, is_value ? "pose-value" : "dim-label");
  if (row == ROW_ATTITUDE || row == ROW_SPEED)
    gtk_widget_set_margin_top (label, 5);
  gtk_grid_attach (self->grid, label, column, row, 1, 1);
  return GTK_LABEL (label);
}

static void
pel_pose_panel_finalize (GObject *object)
{
  g_clear_pointer (&PEL_POSE_PANEL (object)->snapshot, pel_snapshot_unref);
  G_OBJECT_CLASS (pel_pose_panel_parent_class)->finalize (object);
}

static void
pel_pose_panel_class_init (PelPosePanelClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_pose_panel_finalize;
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "pose-panel.ui");
  gtk_widget_class_bind_template_child (widget_class, PelPosePanel, axes_button);
  gtk_widget_class_bind_template_child (widget_class, PelPosePanel, grid);
}

static void
pel_pose_panel_init (PelPosePanel *self)
{
  const struct {
    const char *name, *unit, *help;
  } rows[ROW_COUNT] = {
    [ROW_POSITION] = { "", "m", NULL },
    { "", "m", NULL },
    { "", "m", NULL },
    [ROW_ATTITUDE] = { _ ("Roll"), "°", NULL },
    { _ ("Pitch"), "°", NULL },
    { _ ("Yaw"), "°", NULL },
    [ROW_SPEED] = { _ ("Speed"), "m/s", NULL },
    [ROW_SCORE] = { _ ("Error"), "m",
                    _ ("Root-mean-square distance from the true path so far, after alignment") },
    [ROW_RESTARTS] = { _ ("Restarts"), "", _ ("How often the estimator was lost and began again") },
    [ROW_SKIPPED] = { _ ("Skipped"), "", NULL },
  };
  gtk_widget_init_template (GTK_WIDGET (self));
  for (int i = 0; i < ROW_COUNT; i++) {
    self->rows[i].name = add_cell (self, i, 0, rows[i].name);
    self->rows[i].value = add_cell (self, i, 1, "");
    self->rows[i].sigma = add_cell (self, i, 2, "");
    self->rows[i].unit = add_cell (self, i, 3, rows[i].unit);
    gtk_widget_set_tooltip_text (GTK_WIDGET (self->rows[i].name), rows[i].help);
  }
}
