#include "devices/recordings/photographs.h"

#include "devices/recordings/folder.h"

GPtrArray *
pel_photographs_list (const char *location)
{
  g_autoptr (GPtrArray) entries = pel_folder_list (location);
  g_autoptr (GPtrArray) paths = g_ptr_array_new_with_free_func (g_free);
  for (guint i = 0; i < entries->len; i++)
    if (pel_path_is_named (entries->pdata[i], "*.png *.jpg *.jpeg"))
      g_ptr_array_add (paths, g_steal_pointer (&entries->pdata[i]));
  return paths->len > 0 ? g_steal_pointer (&paths) : NULL;
}
