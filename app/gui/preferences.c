#include "app/gui/preferences.h"

#include "devices/formats/rig-layers.h"

#include "app/program/folders.h"

#define G_SETTINGS_ENABLE_BACKEND
#include <gio/gsettingsbackend.h>
#include <glib/gi18n-lib.h>
#include <sys/stat.h>

#define MAX_RECENT 8

static GSettingsSchema *
find_schema (void)
{
  g_autofree char *folder = pel_program_find_data ();
  g_autoptr (GSettingsSchemaSource) own =
      folder != NULL ? g_settings_schema_source_new_from_directory (folder, NULL, FALSE, NULL)
                     : NULL;
  GSettingsSchemaSource *source = own != NULL ? own : g_settings_schema_source_get_default ();
  return source != NULL ? g_settings_schema_source_lookup (source, PEL_APPLICATION_ID, TRUE) : NULL;
}

/* A key file rather than dconf, which cannot write without a session bus. */
static GSettingsBackend *
new_backend (void)
{
  if (g_getenv ("GSETTINGS_BACKEND") != NULL)
    return g_settings_backend_get_default ();
  g_autofree char *path =
      g_build_filename (g_get_user_config_dir (), "pelorus", "window.ini", NULL);
  /* The last rig may hold a camera's password. GLib writes the file for its owner alone, but one
   * that was copied here keeps its mode until then. */
  (void) chmod (path, S_IRUSR | S_IWUSR);
  return g_keyfile_settings_backend_new (path, "/org/pelorus/Pelorus/", "window");
}

GSettings *
pel_preferences_new (GError **error)
{
  g_autoptr (GSettingsSchema) schema = find_schema ();
  if (schema == NULL) {
    g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_FOUND,
                 _ ("The settings schema %s is missing. Run the program from its build folder, or "
                    "install it with “meson install”."),
                 PEL_APPLICATION_ID);
    return NULL;
  }
  GSettingsBackend *backend = new_backend ();
  GSettings *preferences = g_settings_new_full (schema, backend, NULL);
  g_object_unref (backend);
  return preferences;
}

char **
pel_preferences_get_recent (GSettings *preferences)
{
  g_autoptr (GVariant) value = g_settings_get_value (preferences, "recent");
  return g_variant_dup_bytestring_array (value, NULL);
}

static void
rewrite_recent (GSettings *preferences, const char *path, gboolean put_first)
{
  g_auto (GStrv) old = pel_preferences_get_recent (preferences);
  const char *paths[MAX_RECENT] = { path };
  gssize count = put_first ? 1 : 0;
  for (size_t i = 0; old[i] != NULL && count < MAX_RECENT; i++)
    if (!g_str_equal (old[i], path))
      paths[count++] = old[i];
  g_settings_set_value (preferences, "recent", g_variant_new_bytestring_array (paths, count));
}

void
pel_preferences_add_recent (GSettings *preferences, const char *path)
{
  rewrite_recent (preferences, path, TRUE);
}

void
pel_preferences_remove_recent (GSettings *preferences, const char *path)
{
  rewrite_recent (preferences, path, FALSE);
}

char *
pel_preferences_get_rig_file (GSettings *preferences)
{
  g_autofree char *path = NULL;
  g_settings_get (preferences, "last-rig-file", "^ay", &path);
  g_autofree char *file = pel_rig_split_location (path, NULL);
  return g_file_test (file, G_FILE_TEST_EXISTS) ? g_steal_pointer (&path) : NULL;
}

void
pel_preferences_set_rig_file (GSettings *preferences, const char *path)
{
  g_autofree char *absolute = g_canonicalize_filename (path, NULL);
  g_settings_set (preferences, "last-rig-file", "^ay", absolute);
}
