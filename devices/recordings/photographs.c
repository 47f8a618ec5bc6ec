#include "devices/recordings/photographs.h"

#include <string.h>

static int
by_natural_order (const void *a, const void *b)
{
  return strverscmp (*(const char *const *) a, *(const char *const *) b);
}

GPtrArray *
pel_photographs_list (const char *location)
{
  g_autoptr (GDir) folder = g_dir_open (location, 0, NULL);
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  for (const char *name; folder != NULL && (name = g_dir_read_name (folder)) != NULL;) {
    g_autofree char *lower = g_ascii_strdown (name, -1);
    if (name[0] != '.'
        && (g_str_has_suffix (lower, ".png") || g_str_has_suffix (lower, ".jpg")
            || g_str_has_suffix (lower, ".jpeg")))
      g_ptr_array_add (paths, g_build_filename (location, name, NULL));
  }
  g_ptr_array_sort (paths, by_natural_order);
  return paths->len > 0 ? g_steal_pointer (&paths) : NULL;
}
