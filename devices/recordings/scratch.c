#include "devices/recordings/scratch.h"

#include "estimator/evaluation/truth-store.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define TAIL_BYTES (64 << 10)

struct PelSpool {
  int fd; /* -1 until needed */
  bool is_disk_lacking;
  uint64_t stored; /* in the file */
  GByteArray *tail;
};

int
pel_scratch_create (char **path)
{
  /* /tmp comes last because it is often memory. */
  const char *const folders[] = { g_getenv ("TMPDIR"), "/var/tmp", "/tmp" };
  for (size_t i = 0; i < G_N_ELEMENTS (folders); i++) {
    if (folders[i] == NULL || *folders[i] == '\0')
      continue;
    g_autofree char *name = g_build_filename (folders[i], "pelorus-XXXXXX", NULL);
    const int fd = g_mkstemp_full (name, O_RDWR | O_CLOEXEC, 0600);
    if (fd < 0)
      continue;
    if (path != NULL)
      *path = g_steal_pointer (&name);
    else
      unlink (name);
    return fd;
  }
  return -1;
}

bool
pel_scratch_write (int fd, uint64_t offset, const void *data, size_t size)
{
  for (size_t done = 0; done < size;) {
    const ssize_t put =
        pwrite (fd, (const char *) data + done, size - done, (off_t) (offset + done));
    if (put < 0 && errno != EINTR)
      return false;
    done += MAX (put, 0);
  }
  return true;
}

bool
pel_scratch_read (int fd, uint64_t offset, void *data, size_t size)
{
  for (size_t done = 0; done < size;) {
    const ssize_t got = pread (fd, (char *) data + done, size - done, (off_t) (offset + done));
    if (got == 0)
      errno = ENODATA;
    if (got <= 0 && errno != EINTR)
      return false;
    done += MAX (got, 0);
  }
  return true;
}

PelSpool *
pel_spool_new (void)
{
  PelSpool *spool = g_new (PelSpool, 1);
  *spool = (PelSpool){ .fd = -1, .tail = g_byte_array_new () };
  return spool;
}

void
pel_spool_free (PelSpool *spool)
{
  if (spool->fd >= 0)
    close (spool->fd);
  g_byte_array_unref (spool->tail);
  g_free (spool);
}

static void
store_tail (PelSpool *spool)
{
  if (spool->fd < 0)
    spool->fd = pel_scratch_create (NULL);
  spool->is_disk_lacking =
      spool->fd < 0
      || !pel_scratch_write (spool->fd, spool->stored, spool->tail->data, spool->tail->len);
  if (spool->is_disk_lacking)
    return;
  spool->stored += spool->tail->len;
  g_byte_array_set_size (spool->tail, 0);
}

void
pel_spool_append (PelSpool *spool, const void *data, size_t size)
{
  if (spool->tail->len + size > TAIL_BYTES && !spool->is_disk_lacking)
    store_tail (spool);
  g_byte_array_append (spool->tail, data, (guint) size);
}

uint64_t
pel_spool_size (const PelSpool *spool)
{
  return spool->stored + spool->tail->len;
}

bool
pel_spool_read (const PelSpool *spool, uint64_t offset, void *data, size_t size)
{
  const size_t in_file = offset < spool->stored ? MIN (size, spool->stored - offset) : 0;
  if (in_file < size)
    memcpy ((char *) data + in_file, spool->tail->data + (offset + in_file - spool->stored),
            size - in_file);
  if (pel_scratch_read (spool->fd, offset, data, in_file))
    return true;
  memset (data, 0, size);
  return false;
}

static void
append_poses (void *spool, const void *data, size_t size)
{
  pel_spool_append (spool, data, size);
}

static bool
read_poses (const void *spool, uint64_t offset, void *data, size_t size)
{
  return pel_spool_read (spool, offset, data, size);
}

static void
free_poses (void *spool)
{
  pel_spool_free (spool);
}

PelTruth *
pel_spooled_truth_new (void)
{
  static const PelTruthStoreClass class = { append_poses, read_poses, free_poses };
  return pel_truth_new_in_store (&class, pel_spool_new ());
}
