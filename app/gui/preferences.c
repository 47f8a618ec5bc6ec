#include "app/gui/preferences.h"

#define G_SETTINGS_ENABLE_BACKEND
#include <gio/gsettingsbackend.h>
#include <glib/gi18n-lib.h>

#define MAX_RECENT 8

/* The program is app/pelorus in a build folder and bin/pelorus in a prefix. */
static GSettingsSchema *
find_schema (void)
{
  static const char *const folders[] = { "../data", "../share/glib-2.0/schemas" };
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  g_autofree char *program_folder = g_path_get_dirname (program != NULL ? program : ".");
  for (size_t i = 0; i < G_N_ELEMENTS (folders); i++) {
    g_autofree char *folder = g_build_filename (program_folder, folders[i], NULL);
    GSettingsSchemaSource *source =
        g_settings_schema_source_new_from_directory (folder, NULL, FALSE, NULL);
    if (source == NULL)
      continue;
    GSettingsSchema *schema = g_settings_schema_source_lookup (source, PEL_APPLICATION_ID, FALSE);
    g_settings_schema_source_unref (source);
    if (schema != NULL)
      return schema;
  }
  GSettingsSchemaSource *system = g_settings_schema_source_get_default ();
  return system != NULL ? g_settings_schema_source_lookup (system, PEL_APPLICATION_ID, TRUE) : NULL;
}

/* A key file rather than dconf, which cannot write without a session bus. */
static GSettingsBackend *
new_backend (void)
{
  if (g_getenv ("GSETTINGS_BACKEND") != NULL)
    return g_settings_backend_get_default ();
  g_autofree char *path =
      g_build_filename (g_get_user_config_dir (), "pelorus", "window.ini", NULL);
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
