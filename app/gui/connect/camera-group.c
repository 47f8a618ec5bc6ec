#include "app/gui/connect/camera-group.h"

#include "app/gui/resources.h"
#include "devices/camera/camera-device.h"

#include <glib/gi18n-lib.h>

/* The source row lists the cameras that were found, and then the other kinds. */
typedef enum { KIND_ADDRESS, KIND_FILE, KIND_PIPELINE, KIND_NONE, KIND_LISTED } Kind;

struct _PelCameraGroup {
  PelFormGroup parent_instance;
  AdwComboRow *source_row, *mode_row;
  AdwEntryRow *address_row, *file_row, *pipeline_row;
  GPtrArray *cameras;
  GPtrArray *mode_texts; /* of each choice in the mode row; NULL leaves it to the camera */
  char *typed_mode;      /* that a loaded rig gave with its address */
  bool is_selecting;
};

G_DEFINE_FINAL_TYPE (PelCameraGroup, pel_camera_group, PEL_TYPE_FORM_GROUP)

static Kind
get_kind (PelCameraGroup *self)
{
  const guint index = adw_combo_row_get_selected (self->source_row);
  return index < self->cameras->len ? KIND_LISTED : MIN (index - self->cameras->len, KIND_NONE);
}

static const PelCameraInfo *
get_listed (PelCameraGroup *self)
{
  return g_ptr_array_index (self->cameras, adw_combo_row_get_selected (self->source_row));
}

static char *
describe_mode (const PelCameraMode *mode)
{
  const char *const formats[PEL_VIDEO_FORMAT_COUNT] = {
    [PEL_VIDEO_ANY] = _ ("any format"),
    [PEL_VIDEO_GREY] = _ ("grey"),
    [PEL_VIDEO_GREY16] = _ ("16-bit grey"),
    [PEL_VIDEO_COLOUR] = _ ("colour"),
    [PEL_VIDEO_MJPEG] = "MJPEG",
    [PEL_VIDEO_H264] = "H.264",
  };
  if (mode->width_px == 0 || mode->rate_hz <= 0)
    return pel_camera_mode_to_text (mode);
  return g_strdup_printf ("%d × %d · %.4g Hz · %s", mode->width_px, mode->height_px, mode->rate_hz,
                          formats[mode->format]);
}

/* `wanted` is offered even if the camera does not list it. */
static void
show_modes (PelCameraGroup *self, const char *wanted)
{
  if (get_kind (self) != KIND_LISTED)
    return;
  const GArray *modes = get_listed (self)->modes;
  g_autoptr (GPtrArray) labels = g_ptr_array_new_null_terminated (0, g_free, TRUE);
  g_ptr_array_set_size (self->mode_texts, 0);
  for (guint i = 0; i < modes->len; i++) {
    const PelCameraMode *mode = &g_array_index (modes, PelCameraMode, i);
    g_ptr_array_add (labels, describe_mode (mode));
    g_ptr_array_add (self->mode_texts, pel_camera_mode_to_text (mode));
  }
  guint selected = 0;
  if (wanted != NULL
      && !g_ptr_array_find_with_equal_func (self->mode_texts, wanted, g_str_equal, &selected)) {
    selected = labels->len;
    g_ptr_array_add (labels, g_strdup (wanted));
    g_ptr_array_add (self->mode_texts, g_strdup (wanted));
  }
  g_ptr_array_add (labels, g_strdup (_ ("Automatic")));
  g_ptr_array_add (self->mode_texts, NULL);
  pel_form_set_choices (self->mode_row, (const char *const *) labels->pdata, selected);
}

static AdwEntryRow *
get_entry (PelCameraGroup *self, Kind kind)
{
  AdwEntryRow *const entries[] = { self->address_row, self->file_row, self->pipeline_row };
  return kind < G_N_ELEMENTS (entries) ? entries[kind] : NULL;
}

static void
read_choice (PelCameraGroup *self, PelRigCamera *camera)
{
  const Kind kind = get_kind (self);
  if (kind == KIND_LISTED) {
    const guint mode = adw_combo_row_get_selected (self->mode_row);
    camera->uri = g_strdup (get_listed (self)->uri);
    camera->mode = g_strdup (g_ptr_array_index (self->mode_texts, mode));
  } else if (kind == KIND_PIPELINE) {
    camera->pipeline = pel_form_get_text (self->pipeline_row);
  } else if (kind != KIND_NONE) {
    camera->uri = pel_form_get_text (get_entry (self, kind));
    camera->mode = g_strdup (kind == KIND_ADDRESS ? self->typed_mode : NULL);
  }
}

static Kind
classify (const PelRigCamera *camera)
{
  if (camera->pipeline != NULL)
    return KIND_PIPELINE;
  if (camera->uri == NULL)
    return KIND_NONE;
  const bool is_address = *camera->uri == '\0' || strstr (camera->uri, "://") != NULL
                          || g_str_has_prefix (camera->uri, "/dev/");
  return is_address ? KIND_ADDRESS : KIND_FILE;
}

static void
show_choice (PelCameraGroup *self, const PelRigCamera *camera, Kind kind)
{
  g_autoptr (GPtrArray) labels = g_ptr_array_new_null_terminated (0, g_free, TRUE);
  guint selected = self->cameras->len + (kind == KIND_LISTED ? KIND_ADDRESS : kind);
  for (guint i = 0; i < self->cameras->len; i++) {
    const PelCameraInfo *info = g_ptr_array_index (self->cameras, i);
    g_ptr_array_add (labels, g_strdup_printf ("%s · %s", info->name, info->uri));
    if (g_strcmp0 (camera->uri, info->uri) == 0 || (i == 0 && g_strcmp0 (camera->uri, "") == 0))
      selected = i;
  }
  const char *const others[] = { _ ("Network Stream or Address"), _ ("Video File"),
                                 _ ("Custom Pipeline"), _ ("No Camera") };
  for (size_t i = 0; i < G_N_ELEMENTS (others); i++)
    g_ptr_array_add (labels, g_strdup (others[i]));

  self->is_selecting = true;
  pel_form_set_choices (self->source_row, (const char *const *) labels->pdata, selected);
  show_modes (self, camera->mode);
  AdwEntryRow *entry = get_entry (self, get_kind (self));
  if (entry != NULL)
    pel_form_set_text (entry, kind == KIND_PIPELINE ? camera->pipeline : camera->uri);
  g_free (self->typed_mode);
  self->typed_mode = g_strdup (entry != NULL ? camera->mode : NULL);
  self->is_selecting = false;
}

static void
on_changed (PelCameraGroup *self)
{
  if (!self->is_selecting)
    pel_form_group_changed (PEL_FORM_GROUP (self));
}

void
pel_camera_group_set_cameras (PelCameraGroup *self, GPtrArray *cameras)
{
  if (cameras == self->cameras)
    return;
  const Kind kind = get_kind (self);
  PelRigDevices chosen = { 0 };
  read_choice (self, &chosen.camera);
  g_ptr_array_unref (self->cameras);
  self->cameras = g_ptr_array_ref (cameras);
  show_choice (self, &chosen.camera, kind);
  pel_rig_devices_clear (&chosen);
  on_changed (self);
}

static void
on_source_picked (PelCameraGroup *self)
{
  if (self->is_selecting)
    return;
  show_modes (self, NULL);
  on_changed (self);
}

static void
on_address_edited (PelCameraGroup *self)
{
  g_clear_pointer (&self->typed_mode, g_free);
  on_changed (self);
}

static void
on_browse (PelCameraGroup *self)
{
  pel_form_group_browse (PEL_FORM_GROUP (self), self->file_row, _ ("Choose a Video File"));
}

static void
load (PelFormGroup *group, const PelRig *rig)
{
  PelRigCamera camera = rig->devices.camera;
  if (!pel_rig_devices_any (&rig->devices))
    camera.uri = "";
  show_choice (PEL_CAMERA_GROUP (group), &camera, classify (&camera));
}

static bool
store (PelFormGroup *group, PelRig *rig)
{
  PelCameraGroup *self = PEL_CAMERA_GROUP (group);
  const char *const prompts[] = {
    [KIND_ADDRESS] = _ ("Plug in a camera, or enter rtsp://HOST/PATH, rtp://ADDRESS:PORT or "
                        "/dev/video0."),
    [KIND_FILE] = _ ("Choose a video file."),
    [KIND_PIPELINE] = _ ("Enter a pipeline as for gst-launch-1.0, without a sink."),
  };
  const Kind kind = get_kind (self);
  gtk_widget_set_visible (GTK_WIDGET (self->mode_row), kind == KIND_LISTED);
  for (Kind other = 0; other < KIND_NONE; other++)
    gtk_widget_set_visible (GTK_WIDGET (get_entry (self, other)), other == kind);
  if (kind == KIND_NONE)
    return true;

  PelRigCamera *camera = &rig->devices.camera;
  read_choice (self, camera);
  gpointer row = kind == KIND_LISTED ? (gpointer) self->mode_row : get_entry (self, kind);
  if (kind < KIND_NONE && *(kind == KIND_PIPELINE ? camera->pipeline : camera->uri) == '\0')
    return pel_form_group_refuse (group, row, prompts[kind]);
  if (kind == KIND_FILE && !g_file_test (camera->uri, G_FILE_TEST_EXISTS))
    return pel_form_group_refuse (group, row, _ ("There is no such file."));
  if (kind == KIND_ADDRESS && classify (camera) != KIND_ADDRESS)
    return pel_form_group_refuse (group, row, prompts[kind]);

  g_autoptr (GError) error = NULL;
  PelCameraConfig config = { .pipeline = camera->pipeline, .uri = camera->uri };
  return ((camera->mode == NULL || pel_camera_mode_parse (camera->mode, &config.mode, &error))
          && pel_camera_config_check (&config, &error))
         || pel_form_group_refuse (group, row, error->message);
}

static void
pel_camera_group_finalize (GObject *object)
{
  PelCameraGroup *self = PEL_CAMERA_GROUP (object);
  g_ptr_array_unref (self->cameras);
  g_ptr_array_unref (self->mode_texts);
  g_free (self->typed_mode);
  G_OBJECT_CLASS (pel_camera_group_parent_class)->finalize (object);
}

static void
pel_camera_group_class_init (PelCameraGroupClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->finalize = pel_camera_group_finalize;
  PEL_FORM_GROUP_CLASS (klass)->load = load;
  PEL_FORM_GROUP_CLASS (klass)->store = store;
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "camera-group.ui");
  gtk_widget_class_bind_template_child (widget_class, PelCameraGroup, source_row);
  gtk_widget_class_bind_template_child (widget_class, PelCameraGroup, mode_row);
  gtk_widget_class_bind_template_child (widget_class, PelCameraGroup, address_row);
  gtk_widget_class_bind_template_child (widget_class, PelCameraGroup, file_row);
  gtk_widget_class_bind_template_child (widget_class, PelCameraGroup, pipeline_row);
  gtk_widget_class_bind_template_callback (widget_class, on_changed);
  gtk_widget_class_bind_template_callback (widget_class, on_source_picked);
  gtk_widget_class_bind_template_callback (widget_class, on_address_edited);
  gtk_widget_class_bind_template_callback (widget_class, on_browse);
}

static void
pel_camera_group_init (PelCameraGroup *self)
{
  self->cameras = g_ptr_array_new ();
  self->mode_texts = g_ptr_array_new_with_free_func (g_free);
  gtk_widget_init_template (GTK_WIDGET (self));
}
