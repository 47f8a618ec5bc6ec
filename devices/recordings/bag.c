/* Joins a bag's files into one list of topics and one of blocks. */
#include "devices/formats/error.h"
#include "devices/recordings/bag-file.h"
#include "devices/recordings/folder.h"

#include <glib/gi18n-lib.h>

/* A bag that was never closed has no metadata.yaml, but its files are named after its folder. */
static bool
is_named_after (const char *path, const char *folder)
{
  g_autofree char *whole = g_canonicalize_filename (folder, NULL);
  g_autofree char *folder_name = g_path_get_basename (whole), *name = g_path_get_basename (path);
  g_autofree char *prefix = g_strconcat (folder_name, "_", NULL);
  return g_str_has_prefix (name, prefix)
         && g_regex_match_simple ("^(0|[1-9][0-9]*)\\.", name + strlen (prefix), G_REGEX_RAW, 0);
}

/* Reading a compressed bag with rosbag2 leaves a plain copy beside each file. */
static bool
has_plain_copy (const char *path)
{
  const char *dot = strrchr (path, '.');
  g_autofree char *plain = dot != NULL ? g_strndup (path, (size_t) (dot - path)) : NULL;
  return plain != NULL && g_str_has_prefix (dot, ".zst") && pel_bag_file_format (plain) != NULL;
}

/* The file itself, or those of a bag's folder. */
static GPtrArray *
find_files (const char *location)
{
  GPtrArray *files = g_ptr_array_new_with_free_func (g_free);
  if (pel_bag_file_format (location) != NULL)
    g_ptr_array_add (files, g_strdup (location));
  g_autofree char *metadata = g_build_filename (location, "metadata.yaml", NULL);
  const bool is_declared = g_file_test (metadata, G_FILE_TEST_EXISTS);
  g_autoptr (GPtrArray) paths = pel_folder_list (location);
  for (guint i = 0; i < paths->len; i++) {
    const char *path = paths->pdata[i];
    if ((is_declared || is_named_after (path, location)) && pel_bag_file_format (path) != NULL
        && !has_plain_copy (path))
      g_ptr_array_add (files, g_strdup (path));
  }
  return files;
}

bool
pel_bag_matches (const char *location)
{
  g_autoptr (GPtrArray) files = find_files (location);
  return files->len > 0;
}

/* A topic borrows the strings of its first channel. */
static void
add_topics (PelBag *bag, const PelBagFile *file, GHashTable *by_key)
{
  for (guint i = 0; i < file->channels->len; i++) {
    PelBagChannel *channel = file->channels->pdata[i];
    const PelBagTopic *own = &channel->own;
    char *key = g_strjoin ("\n", own->name, own->type_name, own->encoding, NULL);
    PelBagTopic *topic = g_hash_table_lookup (by_key, key);
    if (topic == NULL) {
      topic = g_memdup2 (own, sizeof *own);
      g_ptr_array_add (bag->topics, topic);
    } else {
      topic->message_count += MIN (own->message_count, INT64_MAX - topic->message_count);
    }
    g_hash_table_insert (by_key, key, topic);
    channel->topic = topic;
  }
}

static int
compare_blocks (const void *a, const void *b)
{
  const PelBagBlock *one = a, *other = b;
  return (one->start_ns > other->start_ns) - (one->start_ns < other->start_ns);
}

static void
order_blocks (PelBag *bag)
{
  g_array_sort (bag->blocks, compare_blocks); /* which is stable */
  for (guint i = bag->blocks->len; i-- > 0;) {
    const PelBagBlock *block = &g_array_index (bag->blocks, PelBagBlock, i);
    bag->end_ns = MAX (bag->end_ns, block->end_ns);
    if (block->start_ns <= block->end_ns && block->end_ns > 0)
      bag->start_ns = block->start_ns;
  }
}

static int
compare_topics (const void *a, const void *b)
{
  return strverscmp ((*(const PelBagTopic *const *) a)->name,
                     (*(const PelBagTopic *const *) b)->name);
}

static void
free_file (void *file)
{
  pel_bag_file_free (file);
}

PelBag *
pel_bag_open (const char *location, GCancellable *cancellable, GError **error)
{
  g_autoptr (GPtrArray) paths = find_files (location);
  if (paths->len == 0) /* to be told why not */
    g_ptr_array_add (paths, g_strdup (location));
  g_autoptr (PelBag) bag = g_new0 (PelBag, 1);
  bag->path = g_strdup (paths->len == 1 ? paths->pdata[0] : location);
  bag->files = g_ptr_array_new_with_free_func (free_file);
  bag->topics = g_ptr_array_new_with_free_func (g_free);
  bag->blocks = g_array_new (false, false, sizeof (PelBagBlock));
  g_autoptr (GHashTable) by_key = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (guint i = 0; i < paths->len; i++) {
    PelBagFile *file = pel_bag_file_open (paths->pdata[i], cancellable, error);
    if (file == NULL)
      return NULL;
    g_ptr_array_add (bag->files, file);
    add_topics (bag, file, by_key);
    g_array_append_vals (bag->blocks, file->blocks->data, file->blocks->len);
    g_clear_pointer (&file->blocks, g_array_unref);
  }
  g_ptr_array_sort (bag->topics, compare_topics);
  order_blocks (bag);
  return g_steal_pointer (&bag);
}

void
pel_bag_free (PelBag *bag)
{
  for (size_t i = 0; i < PEL_BAG_CACHED_BLOCKS; i++)
    g_clear_pointer (&bag->cache[i].records, g_bytes_unref);
  g_free (bag->path);
  g_array_unref (bag->blocks);
  g_ptr_array_unref (bag->topics);
  g_ptr_array_unref (bag->files);
  g_free (bag);
}

const char *
pel_bag_path (const PelBag *bag)
{
  return bag->path;
}

const char *
pel_bag_format (const PelBag *bag)
{
  return _ (((const PelBagFile *) bag->files->pdata[0])->format->name);
}

const GPtrArray *
pel_bag_topics (const PelBag *bag)
{
  return bag->topics;
}

uint64_t
pel_bag_start_ns (const PelBag *bag)
{
  return bag->start_ns;
}

uint64_t
pel_bag_end_ns (const PelBag *bag)
{
  return bag->end_ns;
}

const char *
pel_bag_cut_path (const PelBag *bag)
{
  for (guint i = 0; i < bag->files->len; i++) {
    const PelBagFile *file = bag->files->pdata[i];
    if (file->is_cut)
      return file->path;
  }
  return NULL;
}
