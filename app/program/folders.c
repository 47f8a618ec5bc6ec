#include "app/program/folders.h"

#include <glib.h>
#include <libintl.h>
#include <locale.h>

/* `installed` is as meson has it: relative to the prefix, or absolute. */
static char *
find_folder (const char *built, const char *installed)
{
  g_autofree char *program = g_file_read_link ("/proc/self/exe", NULL);
  if (program == NULL)
    return NULL;
  g_autofree char *folder = g_path_get_dirname (program);
  g_autofree char *build_mark = g_build_filename (folder, "..", "meson-info", NULL);
  if (g_file_test (build_mark, G_FILE_TEST_IS_DIR))
    return g_build_filename (folder, "..", built, NULL);
  if (!g_str_has_suffix (folder, "/" PEL_BINDIR))
    return NULL;
  if (g_path_is_absolute (installed))
    return g_strdup (installed);
  folder[strlen (folder) - strlen (PEL_BINDIR)] = '\0';
  return g_build_filename (folder, installed, NULL);
}

char *
pel_program_find_data (void)
{
  return find_folder ("data", PEL_DATADIR "/pelorus");
}

char *
pel_program_find_manual (void)
{
  static const char *const pages[] = { "html/index.html", "README.md" };
  g_autofree char *folder = find_folder ("data", PEL_DATADIR "/doc/pelorus");
  for (size_t i = 0; folder != NULL && i < G_N_ELEMENTS (pages); i++) {
    g_autofree char *path = g_canonicalize_filename (pages[i], folder);
    if (g_file_test (path, G_FILE_TEST_IS_REGULAR))
      return g_steal_pointer (&path);
  }
  return NULL;
}

void
pel_program_set_locale (void)
{
  (void) setlocale (LC_ALL, "");
  g_autofree char *found = find_folder ("po", PEL_LOCALEDIR);
  g_autofree char *configured = g_canonicalize_filename (PEL_LOCALEDIR, PEL_PREFIX);
  bindtextdomain (GETTEXT_PACKAGE, found != NULL ? found : configured);
  bind_textdomain_codeset (GETTEXT_PACKAGE, "UTF-8");
  textdomain (GETTEXT_PACKAGE);
}
