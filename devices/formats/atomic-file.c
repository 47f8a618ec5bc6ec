#include "devices/formats/atomic-file.h"

#include "devices/formats/error.h"

#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

struct PelAtomicFile {
  char *path;
  char *temporary_path; /* NULL while there is no such file */
  FILE *stream;
};

static bool
fail (const PelAtomicFile *file, GError **error)
{
  return pel_format_fail_errno (error, file->path, _ ("Cannot write the file"));
}

static bool
create_temporary (PelAtomicFile *file, GError **error)
{
  struct stat old;
  const bool exists = stat (file->path, &old) == 0;
  if (exists && !S_ISREG (old.st_mode))
    return pel_format_fail (error, file->path, 0, _ ("This is not a file. Choose another name."));
  g_autofree char *name = g_strconcat (file->path, ".part-XXXXXX", NULL);
  const int mode = exists ? (int) (old.st_mode & 0777) : 0666;
  const int descriptor = g_mkstemp_full (name, O_WRONLY | O_CLOEXEC, mode);
  if (descriptor < 0)
    return fail (file, error);
  file->temporary_path = g_steal_pointer (&name);
  file->stream = fdopen (descriptor, "wb");
  if (file->stream == NULL) {
    fail (file, error);
    close (descriptor);
  }
  return file->stream != NULL;
}

PelAtomicFile *
pel_atomic_file_open (const char *path, GError **error)
{
  g_autoptr (PelAtomicFile) file = g_new0 (PelAtomicFile, 1);
  /* Replace a link's target, not the link. */
  if (g_file_test (path, G_FILE_TEST_IS_SYMLINK))
    file->path = realpath (path, NULL);
  if (file->path == NULL)
    file->path = g_strdup (path);
  return create_temporary (file, error) ? g_steal_pointer (&file) : NULL;
}

void
pel_atomic_file_free (PelAtomicFile *file)
{
  if (file->stream != NULL)
    (void) fclose (file->stream);
  if (file->temporary_path != NULL)
    unlink (file->temporary_path);
  g_free (file->temporary_path);
  g_free (file->path);
  g_free (file);
}

void
pel_atomic_file_make_private (PelAtomicFile *file)
{
  (void) fchmod (fileno (file->stream), S_IRUSR | S_IWUSR); /* FAT, for one, has no modes */
}

bool
pel_atomic_file_write (PelAtomicFile *file, const GString *text, GError **error)
{
  return fwrite (text->str, 1, text->len, file->stream) == text->len || fail (file, error);
}

bool
pel_atomic_file_sync (PelAtomicFile *file, GError **error)
{
  return (fflush (file->stream) == 0 && fsync (fileno (file->stream)) == 0) || fail (file, error);
}

bool
pel_atomic_file_commit (PelAtomicFile *file, GError **error)
{
  if (!pel_atomic_file_sync (file, error))
    return false;
  if (rename (file->temporary_path, file->path) != 0)
    return fail (file, error);
  g_clear_pointer (&file->temporary_path, g_free);
  return true;
}
