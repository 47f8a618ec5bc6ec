#include "app/session/presets.h"

#include "devices/formats/error.h"
#include "devices/formats/rig-file.h"

#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>
#include <string.h>

#define SUFFIX ".yaml"

static char *
path_of (const char *folder, const char *name)
{
  g_autofree char *stem = g_uri_escape_string (name, " !$&'()+,;=@", true);
  return g_strconcat (folder, G_DIR_SEPARATOR_S, stem, SUFFIX, NULL);
}

static int
collate (const void *a, const void *b)
{
  return g_utf8_collate (*(const char *const *) a, *(const char *const *) b);
}

/* NULL for a file that path_of would not lead back to. */
static char *
name_of (const char *folder, const char *file)
{
  if (!g_str_has_suffix (file, SUFFIX))
    return NULL;
  g_autofree char *name =
      g_uri_unescape_segment (file, file + strlen (file) - strlen (SUFFIX), NULL);
  if (name == NULL || *name == '\0' || !g_utf8_validate (name, -1, NULL))
    return NULL;
  g_autofree char *path = path_of (folder, name);
  return g_file_test (path, G_FILE_TEST_IS_REGULAR) ? g_steal_pointer (&name) : NULL;
}

GStrv
pel_presets_list (const char *folder)
{
  GPtrArray *names = g_ptr_array_new ();
  g_autoptr (GDir) files = g_dir_open (folder, 0, NULL);
  for (const char *file; files != NULL && (file = g_dir_read_name (files)) != NULL;) {
    char *name = name_of (folder, file);
    if (name != NULL)
      g_ptr_array_add (names, name);
  }
  g_ptr_array_sort (names, collate);
  g_ptr_array_add (names, NULL);
  return (GStrv) g_ptr_array_free (names, false);
}

bool
pel_presets_save (const char *folder, const char *name, const PelParamSet *set, GError **error)
{
  if (g_mkdir_with_parents (folder, 0700) != 0)
    return pel_format_fail_errno (error, folder, _ ("Cannot make the folder"));
  g_autoptr (PelRig) rig = pel_rig_new (&(PelSettings){ 0 }, set->method);
  rig->parts = 0;
  pel_param_set_apply (set, &rig->settings);
  g_autofree char *path = path_of (folder, name);
  return pel_rig_save (rig, path, error);
}

bool
pel_presets_load (const char *folder, const char *name, PelParamSet *set, GError **error)
{
  g_autofree char *path = path_of (folder, name);
  g_autoptr (PelRig) rig = pel_rig_load (path, error);
  if (rig != NULL)
    *set = pel_param_set_of (rig->method, &rig->settings);
  return rig != NULL;
}

bool
pel_presets_delete (const char *folder, const char *name, GError **error)
{
  g_autofree char *path = path_of (folder, name);
  return g_unlink (path) == 0
         || pel_format_fail_errno (error, path, _ ("Cannot delete the preset"));
}
