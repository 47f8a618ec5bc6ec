#include "app/gui/connect/device-lists.h"

/* A new device's links and permissions follow its file after a moment. */
#define SETTLE_MS 600

typedef struct {
  GPtrArray *cameras, *ports;
  GError *error;
} Found;

struct _PelDeviceLists {
  GObject parent_instance;
  Found *found;
  GFileMonitor *monitor;
  guint settle_timeout;
  bool is_searching, is_stale;
};

G_DEFINE_FINAL_TYPE (PelDeviceLists, pel_device_lists, G_TYPE_OBJECT)

static const PelDeviceFinder system_finder = { pel_camera_list, pel_port_list, "/dev" };
static const PelDeviceFinder *present_finder = &system_finder;
static guint changed_signal;

void
pel_device_lists_use_finder (const PelDeviceFinder *finder)
{
  present_finder = finder;
}

static Found *
found_new (GPtrArray *cameras, GPtrArray *ports)
{
  Found *found = g_new0 (Found, 1);
  found->cameras = cameras != NULL ? cameras : g_ptr_array_new ();
  found->ports = ports != NULL ? ports : g_ptr_array_new ();
  return found;
}

static void
found_free (gpointer data)
{
  Found *found = data;
  g_ptr_array_unref (found->cameras);
  g_ptr_array_unref (found->ports);
  g_clear_error (&found->error);
  g_free (found);
}

static void
search_in_thread (GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
  const PelDeviceFinder *finder = data;
  GError *error = NULL;
  Found *found = found_new (finder->list_cameras (&error), finder->list_ports ());
  found->error = error;
  g_task_return_pointer (task, found, found_free);
}

static void
on_searched (GObject *source, GAsyncResult *result, gpointer unused)
{
  PelDeviceLists *self = PEL_DEVICE_LISTS (source);
  found_free (self->found);
  self->found = g_task_propagate_pointer (G_TASK (result), NULL);
  self->is_searching = false;
  if (self->is_stale)
    pel_device_lists_refresh (self);
  else
    g_signal_emit (self, changed_signal, 0);
}

void
pel_device_lists_refresh (PelDeviceLists *self)
{
  self->is_stale = self->is_searching;
  if (self->is_searching)
    return;
  self->is_searching = true;
  g_autoptr (GTask) task = g_task_new (self, NULL, on_searched, NULL);
  g_task_set_task_data (task, (gpointer) present_finder, NULL);
  g_task_run_in_thread (task, search_in_thread);
  g_signal_emit (self, changed_signal, 0);
}

static gboolean
on_settled (gpointer user_data)
{
  PelDeviceLists *self = user_data;
  self->settle_timeout = 0;
  pel_device_lists_refresh (self);
  return G_SOURCE_REMOVE;
}

static void
on_folder_changed (PelDeviceLists *self, GFile *file, GFile *other, GFileMonitorEvent event)
{
  if (event != G_FILE_MONITOR_EVENT_CREATED && event != G_FILE_MONITOR_EVENT_DELETED)
    return;
  g_clear_handle_id (&self->settle_timeout, g_source_remove);
  self->settle_timeout = g_timeout_add (SETTLE_MS, on_settled, self);
}

PelDeviceLists *
pel_device_lists_new (void)
{
  PelDeviceLists *self = g_object_new (PEL_TYPE_DEVICE_LISTS, NULL);
  g_autoptr (GFile) folder = g_file_new_for_path (present_finder->folder);
  self->monitor = g_file_monitor_directory (folder, G_FILE_MONITOR_NONE, NULL, NULL);
  if (self->monitor != NULL)
    g_signal_connect_object (self->monitor, "changed", G_CALLBACK (on_folder_changed), self,
                             G_CONNECT_SWAPPED);
  pel_device_lists_refresh (self);
  return self;
}

bool
pel_device_lists_is_searching (PelDeviceLists *self)
{
  return self->is_searching;
}

GPtrArray *
pel_device_lists_get_cameras (PelDeviceLists *self)
{
  return self->found->cameras;
}

GPtrArray *
pel_device_lists_get_ports (PelDeviceLists *self)
{
  return self->found->ports;
}

const char *
pel_device_lists_get_problem (PelDeviceLists *self)
{
  return self->found->error != NULL ? self->found->error->message : NULL;
}

static void
pel_device_lists_finalize (GObject *object)
{
  PelDeviceLists *self = PEL_DEVICE_LISTS (object);
  g_clear_handle_id (&self->settle_timeout, g_source_remove);
  g_clear_object (&self->monitor);
  found_free (self->found);
  G_OBJECT_CLASS (pel_device_lists_parent_class)->finalize (object);
}

static void
pel_device_lists_class_init (PelDeviceListsClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = pel_device_lists_finalize;
  changed_signal = g_signal_new ("changed", PEL_TYPE_DEVICE_LISTS, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                 NULL, G_TYPE_NONE, 0);
}

static void
pel_device_lists_init (PelDeviceLists *self)
{
  self->found = found_new (NULL, NULL);
}
