#include "app/gui/connect/calibration-group.h"

#include "app/gui/connect/rough-calibration.h"
#include "app/gui/resources.h"
#include "devices/camera/camera-mode.h"
#include "devices/formats/rig-layers.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define GEOMETRY (PEL_RIG_LENS | PEL_RIG_MOUNTING)

typedef enum { KIND_ROUGH, KIND_FILE, KIND_NONE, KIND_KEEP } Kind;

/* A webcam that looks along the x of an IMU whose z is up. */
static const PelRoughCalibration typical = { 70, 0, 4, 640, 480 };

struct _PelCalibrationGroup {
  PelFormGroup parent_instance;
  AdwComboRow *kind_row, *forward_row, *up_row;
  AdwEntryRow *fov_row, *file_row;
  PelRoughCalibration loaded;
  bool guesses_size;
};

G_DEFINE_FINAL_TYPE (PelCalibrationGroup, pel_calibration_group, PEL_TYPE_FORM_GROUP)

static void
load (PelFormGroup *group, const PelRig *rig)
{
  PelCalibrationGroup *self = PEL_CALIBRATION_GROUP (group);
  self->loaded = typical;
  const bool is_rough = pel_rough_calibration_load (&self->loaded, rig);
  const bool has_own = !is_rough && (rig->parts & GEOMETRY) != 0;
  const bool is_new = !pel_rig_devices_any (&rig->devices);
  const char *const kinds[] = { _ ("Approximate"), _ ("From a Calibration or Rig File"), _ ("None"),
                                has_own ? _ ("Keep This Rig’s") : NULL, NULL };
  const Kind without_own = is_rough || is_new ? KIND_ROUGH : KIND_NONE;
  pel_form_set_choices (self->kind_row, kinds, has_own ? KIND_KEEP : without_own);

  const char *const directions[PEL_DIRECTION_COUNT + 1] = {
    _ ("IMU’s +x"), _ ("IMU’s −x"), _ ("IMU’s +y"), _ ("IMU’s −y"), _ ("IMU’s +z"), _ ("IMU’s −z"),
  };
  pel_form_set_choices (self->forward_row, directions, (guint) self->loaded.forward);
  pel_form_set_choices (self->up_row, directions, (guint) self->loaded.up);
  char fov_text[G_ASCII_DTOSTR_BUF_SIZE];
  pel_form_set_text (self->fov_row,
                     g_ascii_formatd (fov_text, sizeof fov_text, "%g", self->loaded.fov_h_deg));
}

static bool
store_rough (PelCalibrationGroup *self, PelRig *rig)
{
  PelRoughCalibration rough = self->loaded;
  g_autofree char *fov_text = pel_form_get_text (self->fov_row);
  if (!pel_text_to_double (fov_text, &rough.fov_h_deg) || rough.fov_h_deg < PEL_ROUGH_MIN_FOV_DEG
      || rough.fov_h_deg > PEL_ROUGH_MAX_FOV_DEG) {
    g_autofree char *message =
        g_strdup_printf (_ ("Enter an angle of %g to %g degrees. Most webcams have 60 to 80."),
                         PEL_ROUGH_MIN_FOV_DEG, PEL_ROUGH_MAX_FOV_DEG);
    return pel_form_group_refuse (PEL_FORM_GROUP (self), self->fov_row, message);
  }
  rough.fov_h_deg = round (rough.fov_h_deg * 100) / 100;
  rough.forward = (int) adw_combo_row_get_selected (self->forward_row);
  rough.up = (int) adw_combo_row_get_selected (self->up_row);
  if (rough.forward / 2 == rough.up / 2)
    return pel_form_group_refuse (PEL_FORM_GROUP (self), self->up_row,
                                  _ ("The two directions must be on different axes."));

  PelCameraMode mode = { 0 };
  if (rig->devices.camera.mode != NULL
      && pel_camera_mode_parse (rig->devices.camera.mode, &mode, NULL) && mode.width_px > 0) {
    rough.width_px = mode.width_px;
    rough.height_px = mode.height_px;
  }
  self->guesses_size = mode.width_px == 0 && !(rig->parts & PEL_RIG_LENS);
  /* Tuned angles would override the new one. */
  if (rough.fov_h_deg != self->loaded.fov_h_deg) {
    pel_settings_unset (&rig->settings, PEL_PARAM_FOV_H);
    pel_settings_unset (&rig->settings, PEL_PARAM_FOV_V);
  }
  pel_rough_calibration_store (&rough, rig);
  return true;
}

static void
show_rough_rows (PelCalibrationGroup *self, unsigned parts)
{
  gtk_widget_set_visible (GTK_WIDGET (self->fov_row), (parts & PEL_RIG_LENS) != 0);
  gtk_widget_set_visible (GTK_WIDGET (self->forward_row), (parts & PEL_RIG_MOUNTING) != 0);
  gtk_widget_set_visible (GTK_WIDGET (self->up_row), (parts & PEL_RIG_MOUNTING) != 0);
}

/* What the file lacks of the lens and the mounting is asked for, as for an approximate one. */
static bool
store_file (PelCalibrationGroup *self, PelRig *rig)
{
  PelFormGroup *group = PEL_FORM_GROUP (self);
  g_autofree char *location = pel_form_get_text (self->file_row);
  g_autofree char *path = pel_rig_split_location (location, NULL);
  g_autoptr (GError) error = NULL;
  g_autoptr (PelRig) other =
      g_file_test (path, G_FILE_TEST_IS_REGULAR) ? pel_rig_load (location, &error) : NULL;
  const unsigned lacking = other != NULL && other->parts != 0 ? GEOMETRY & ~other->parts : 0;
  show_rough_rows (self, lacking);
  if (other == NULL)
    return pel_form_group_refuse (group, self->file_row,
                                  error != NULL ? error->message
                                                : _ ("Choose a rig file, or a calibration from "
                                                     "Kalibr, ROS, OpenCV or VINS."));
  if (other->parts == 0)
    return pel_form_group_refuse (group, self->file_row, _ ("This file lacks a calibration."));
  if (other->origin.format == NULL) {
    rig->parts = 0;
    rig->settings = (PelSettings){ 0 };
    rig->method = NULL;
  }
  if (lacking != 0 && !store_rough (self, rig))
    return false;
  self->guesses_size &= (lacking & PEL_RIG_LENS) != 0;
  pel_rig_devices_clear (&other->devices);
  other->devices = (PelRigDevices){ 0 };
  g_clear_pointer (&other->path, g_free);
  pel_rig_lay_over (rig, other);
  if (other->warnings != NULL) {
    g_autofree char *text = g_strjoinv ("\n", other->warnings);
    adw_action_row_set_subtitle (ADW_ACTION_ROW (self->kind_row), text);
  }
  return true;
}

static bool
store (PelFormGroup *group, PelRig *rig)
{
  PelCalibrationGroup *self = PEL_CALIBRATION_GROUP (group);
  const char *const notes[] = {
    [KIND_ROUGH] = _ ("For a first look"),
    [KIND_FILE] = _ ("With its tuning, but not its devices"),
    [KIND_NONE] = _ ("Watch and record, without tracking"),
    [KIND_KEEP] = _ ("As it was loaded"),
  };
  const Kind kind = MIN (adw_combo_row_get_selected (self->kind_row), KIND_KEEP);
  adw_action_row_set_subtitle (ADW_ACTION_ROW (self->kind_row), notes[kind]);
  if (kind != KIND_FILE)
    show_rough_rows (self, kind == KIND_ROUGH ? GEOMETRY : 0);
  gtk_widget_set_visible (GTK_WIDGET (self->file_row), kind == KIND_FILE);
  self->guesses_size = false;
  if (kind == KIND_ROUGH)
    return store_rough (self, rig);
  if (kind == KIND_FILE)
    return store_file (self, rig);
  if (kind == KIND_NONE)
    rig->parts &= ~(unsigned) GEOMETRY;
  return true;
}

bool
pel_calibration_group_guesses_size (PelCalibrationGroup *self)
{
  return self->guesses_size;
}

static void
on_browse (PelCalibrationGroup *self)
{
  pel_form_group_browse (PEL_FORM_GROUP (self), self->file_row,
                         _ ("Choose a Calibration or Rig File"));
}

static void
pel_calibration_group_class_init (PelCalibrationGroupClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  PEL_FORM_GROUP_CLASS (klass)->load = load;
  PEL_FORM_GROUP_CLASS (klass)->store = store;
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "calibration-group.ui");
  gtk_widget_class_bind_template_child (widget_class, PelCalibrationGroup, kind_row);
  gtk_widget_class_bind_template_child (widget_class, PelCalibrationGroup, forward_row);
  gtk_widget_class_bind_template_child (widget_class, PelCalibrationGroup, up_row);
  gtk_widget_class_bind_template_child (widget_class, PelCalibrationGroup, fov_row);
  gtk_widget_class_bind_template_child (widget_class, PelCalibrationGroup, file_row);
  gtk_widget_class_bind_template_callback (widget_class, pel_form_group_changed);
  gtk_widget_class_bind_template_callback (widget_class, on_browse);
}

static void
pel_calibration_group_init (PelCalibrationGroup *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
