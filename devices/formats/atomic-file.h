/* Writes a file piece by piece, so that it appears whole or not at all. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct PelAtomicFile PelAtomicFile;

PelAtomicFile *pel_atomic_file_open (const char *path, GError **error);
/* Unless it was committed, whatever was at the path stays as it was. */
void pel_atomic_file_free (PelAtomicFile *file);

/* Lets only the owner read it. Call before writing. */
void pel_atomic_file_make_private (PelAtomicFile *file);
bool pel_atomic_file_write (PelAtomicFile *file, const GString *text, GError **error);
/* Puts what was written on the disk. Sync each of several files before committing any, and a full
 * disk replaces none of them. */
bool pel_atomic_file_sync (PelAtomicFile *file, GError **error);
/* Syncs, and moves the file into place. */
bool pel_atomic_file_commit (PelAtomicFile *file, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelAtomicFile, pel_atomic_file_free)
