#include "devices/recordings/folder.h"

#include <stdio.h>
#include <string.h>

static int
by_natural_order (const void *a, const void *b)
{
  return strverscmp (*(const char *const *) a, *(const char *const *) b);
}

GPtrArray *
pel_folder_list (const char *folder)
{
  g_autoptr (GDir) entries = g_dir_open (folder, 0, NULL);
  GPtrArray *paths = g_ptr_array_new_with_free_func (g_free);
  for (const char *name; entries != NULL && (name = g_dir_read_name (entries)) != NULL;)
    if (name[0] != '.') {
      g_autofree char *path = g_build_filename (folder, name, NULL);
      g_ptr_array_add (paths, g_strdup (path)); /* without its spare room */
    }
  g_ptr_array_sort (paths, by_natural_order);
  return paths;
}

static char *
lower_name (const char *path)
{
  g_autofree char *name = g_path_get_basename (path);
  return g_ascii_strdown (name, -1);
}

char *
pel_path_stem (const char *path)
{
  char *name = lower_name (path), *dot = strrchr (name, '.');
  if (dot != NULL && dot > name)
    *dot = '\0';
  return name;
}

bool
pel_path_is_named (const char *path, const char *patterns)
{
  g_autofree char *name = lower_name (path);
  g_auto (GStrv) list = g_strsplit (patterns, " ", -1);
  for (char **pattern = list; *pattern != NULL; pattern++)
    if (g_pattern_match_simple (*pattern, name))
      return true;
  return false;
}

size_t
pel_file_head (const char *path, void *buffer, size_t size)
{
  FILE *file = g_file_test (path, G_FILE_TEST_IS_REGULAR) ? fopen (path, "rbe") : NULL;
  if (file == NULL)
    return 0;
  const size_t got = fread (buffer, 1, size, file);
  (void) fclose (file);
  return got;
}
