/* ROS 2 bags in SQLite. Their index knows no topics, so the rows are listed once, without their
 * data, and grouped into runs. */
#include "devices/formats/error.h"
#include "devices/recordings/bag-file.h"

#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>
#include <sqlite3.h>
#include <unistd.h>

/* A loaded row is its topic's id, its time, and its data with a length. */
#define ROW_HEAD_SIZE (4 + 8 + 4)

G_DEFINE_AUTOPTR_CLEANUP_FUNC (sqlite3_stmt, sqlite3_finalize)

static void
close_database (void *database)
{
  sqlite3_close (database);
}

static bool
fail (const PelBagFile *file, GError **error)
{
  if (sqlite3_errcode (file->handle) == SQLITE_TOOBIG)
    return pel_format_fail (error, file->path, 0, _ ("A message is over the limit of %d MiB."),
                            PEL_BAG_MAX_RECORD_BYTES >> 20);
  return pel_format_fail (error, file->path, 0,
                          sqlite3_errcode (file->handle) == SQLITE_ERROR
                              ? _ ("This SQLite database is not a ROS 2 bag: %s.")
                              : _ ("Cannot read the database: %s. Copy the file again."),
                          sqlite3_errmsg (file->handle));
}

static sqlite3_stmt *
prepare (const PelBagFile *file, const char *query, GError **error)
{
  sqlite3_stmt *statement = NULL;
  if (sqlite3_prepare_v2 (file->handle, query, -1, &statement, NULL) != SQLITE_OK)
    fail (file, error);
  return statement;
}

static PelBytes
column_bytes (sqlite3_stmt *row, int column)
{
  const uint8_t *data = sqlite3_column_blob (row, column);
  return (PelBytes){ .data = data,
                     .size = data != NULL ? (size_t) sqlite3_column_bytes (row, column) : 0 };
}

static uint64_t
column_time_ns (sqlite3_stmt *row, int column)
{
  const int64_t time_ns = sqlite3_column_int64 (row, column);
  return (uint64_t) MAX (time_ns, 0);
}

static bool
open_database (PelBagFile *file, GError **error)
{
  g_autofree char *path = g_canonicalize_filename (
      file->unpacked_path != NULL ? file->unpacked_path : file->path, NULL);
  /* After a crash the last messages are in the write-ahead log. Otherwise the file is declared
   * immutable, so that nothing is locked or created beside it. */
  g_autofree char *log_path = g_strconcat (path, "-wal", NULL);
  GStatBuf status;
  const bool has_log = g_stat (log_path, &status) == 0 && status.st_size > 0;
  g_autofree char *escaped = g_uri_escape_string (path, "/", false);
  g_autofree char *uri = g_strconcat ("file:", escaped, has_log ? "" : "?immutable=1", NULL);
  sqlite3 *database = NULL;
  const int result = sqlite3_open_v2 (uri, &database, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, NULL);
  file->handle = database;
  if (result != SQLITE_OK)
    return fail (file, error);
  sqlite3_db_config (database, SQLITE_DBCONFIG_LOOKASIDE, NULL, 0, 0);
  /* A view could run for ever. A writable schema lets a truncated file open. */
  sqlite3_db_config (database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
  sqlite3_db_config (database, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
  sqlite3_db_config (database, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, NULL);
  sqlite3_drop_modules (database, NULL);
  sqlite3_limit (database, SQLITE_LIMIT_LENGTH, PEL_BAG_MAX_RECORD_BYTES);
  return sqlite3_exec (database, "PRAGMA cell_size_check = ON; PRAGMA cache_size = -32", NULL, NULL,
                       NULL)
             == SQLITE_OK
         || fail (file, error);
}

static bool
read_topics (PelBagFile *file, GError **error)
{
  g_autoptr (sqlite3_stmt) row =
      prepare (file, "SELECT id, name, type, serialization_format FROM topics", error);
  if (row == NULL)
    return false;
  int result;
  while ((result = sqlite3_step (row)) == SQLITE_ROW)
    pel_bag_file_add_channel (file, (uint32_t) sqlite3_column_int64 (row, 0), column_bytes (row, 1),
                              column_bytes (row, 2), column_bytes (row, 3));
  return result == SQLITE_DONE || fail (file, error);
}

static bool
list_rows (PelBagFile *file, GCancellable *cancellable, GError **error)
{
  g_autoptr (sqlite3_stmt) row = prepare (
      file, "SELECT rowid, topic_id, timestamp, length(data) FROM messages ORDER BY rowid", error);
  if (row == NULL)
    return false;
  int result;
  for (int64_t last = -1; (result = sqlite3_step (row)) == SQLITE_ROW;) {
    if (g_cancellable_set_error_if_cancelled (cancellable, error))
      return false;
    const int64_t id = sqlite3_column_int64 (row, 0);
    if (id <= last) /* in a damaged tree */
      break;
    last = id;
    PelBagBlock *block = pel_bag_file_run (file, (uint64_t) id);
    block->row_span = (uint32_t) ((uint64_t) id - block->offset);
    block->size += ROW_HEAD_SIZE + (uint32_t) sqlite3_column_int64 (row, 3);
    pel_bag_file_count (file, sqlite3_column_int64 (row, 1), column_time_ns (row, 2), block);
  }
  file->is_cut = result != SQLITE_DONE;
  return result == SQLITE_DONE || file->blocks->len > 0 || fail (file, error);
}

static bool
build_index (PelBagFile *file, GCancellable *cancellable, GError **error)
{
  /* A bag may have hundreds of files, so each keeps one descriptor and no pages. */
  close (g_steal_fd (&file->fd));
  if (!open_database (file, error) || !read_topics (file, error)
      || !list_rows (file, cancellable, error))
    return false;
  sqlite3_db_release_memory (file->handle);
  return true;
}

static uint8_t *
put_uint (uint8_t *at, uint64_t value, size_t width)
{
  const uint64_t little = GUINT64_TO_LE (value);
  return mempcpy (at, &little, width);
}

static GBytes *
load_block (const PelBagBlock *block, uint64_t channel_bits, GError **error)
{
  const PelBagFile *file = block->file;
  g_autofree uint8_t *records = pel_bag_file_allocate (file, block->offset, block->size, error);
  g_autoptr (sqlite3_stmt) row =
      records == NULL ? NULL
                      : prepare (file,
                                 "SELECT topic_id, timestamp, data FROM messages WHERE rowid "
                                 "BETWEEN ?1 AND ?1 + ?2 AND (1 << (topic_id & 63)) & ?3",
                                 error);
  if (row == NULL)
    return NULL;
  sqlite3_bind_int64 (row, 1, (int64_t) block->offset);
  sqlite3_bind_int64 (row, 2, block->row_span);
  sqlite3_bind_int64 (row, 3, (int64_t) channel_bits);
  size_t size = 0;
  int result;
  while ((result = sqlite3_step (row)) == SQLITE_ROW) {
    const PelBytes data = column_bytes (row, 2);
    if (ROW_HEAD_SIZE + data.size > block->size - size)
      break;
    uint8_t *at = put_uint (records + size, (uint64_t) sqlite3_column_int64 (row, 0), 4);
    at = put_uint (put_uint (at, column_time_ns (row, 1), 8), data.size, 4);
    if (data.size > 0)
      memcpy (at, data.data, data.size);
    size += ROW_HEAD_SIZE + data.size;
  }
  sqlite3_db_release_memory (file->handle);
  /* The end of a file that is cut has been warned of. */
  if (result == SQLITE_DONE || (file->is_cut && result == SQLITE_CORRUPT && size > 0))
    return g_bytes_new_take (g_steal_pointer (&records), size);
  if (result == SQLITE_ROW)
    pel_format_fail (error, file->path, 0, _ ("The rows from %llu on are not binary messages."),
                     (unsigned long long) block->offset);
  else
    fail (file, error);
  return NULL;
}

static int64_t
take_message (PelBytes *records, PelBagMessage *message)
{
  const int64_t id = (int64_t) pel_bytes_uint (records, 4);
  message->log_ns = message->publish_ns = pel_bytes_uint (records, 8);
  message->body = pel_bytes_sized (records);
  return id;
}

const PelBagFormat pel_bag_sqlite = {
  .name = N_ ("ROS 2 SQLite bag"),
  .magic = "SQLite format 3",
  .index = build_index,
  .load = load_block,
  .is_selective = true,
  .take_message = take_message,
  .free_handle = close_database,
};
