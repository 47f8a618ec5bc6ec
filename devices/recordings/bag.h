/* Streams the messages of an MCAP file, a ROS 1 bag or a ROS 2 SQLite bag, which may be split into
 * several files. It goes by their indexes, or, where those are absent or damaged, by ones rebuilt
 * from all the complete records. Only the index and the chunks in use are held in memory. */
#pragma once

#include "devices/recordings/bytes.h"
#include "devices/source.h"

/* For one record, for one chunk or message once decompressed, and for an MCAP file's summary. */
#define PEL_BAG_MAX_RECORD_BYTES (512 << 20)
/* For the chunks that overlap in time, which must be in memory together. */
#define PEL_BAG_MAX_OPEN_BYTES (1 << 30)
#define PEL_BAG_MAX_OPEN_CHUNKS 1024
/* A file that is compressed whole may unpack to the larger of these. */
#define PEL_BAG_MAX_UNPACKED_BYTES (UINT64_C (1) << 30)
#define PEL_BAG_MAX_UNPACKED_RATIO 1000

typedef struct PelBag PelBag;
typedef struct PelBagCursor PelBagCursor;

/* All the channels or connections of one name and type. The strings are valid UTF-8. */
typedef struct {
  char *name;
  char *type_name;      /* "" without one */
  char *encoding;       /* "cdr" and "ros1" are the ones that we decode */
  char *format_version; /* of our own recordings, on one of their topics; else NULL */
  int64_t message_count;
} PelBagTopic;

typedef struct {
  uint64_t log_ns, publish_ns;
  PelBytes body;
  GBytes *owner; /* of the body; borrowed until the cursor next moves */
} PelBagMessage;

/* Whether the location is such a file, by its content, or a rosbag2 folder. */
bool pel_bag_matches (const char *location);

PelBag *pel_bag_open (const char *location, GCancellable *cancellable, GError **error);
void pel_bag_free (PelBag *bag);
/* Its only file, or else its folder. */
const char *pel_bag_path (const PelBag *bag);
/* For people: "ROS 1 bag". */
const char *pel_bag_format (const PelBag *bag);
/* Of PelBagTopic, by name. */
const GPtrArray *pel_bag_topics (const PelBag *bag);
/* The earliest and the latest log time; zero without messages. */
uint64_t pel_bag_start_ns (const PelBag *bag);
uint64_t pel_bag_end_ns (const PelBag *bag);
/* The first file that lacks its end, as after a crash; or NULL. */
const char *pel_bag_cut_path (const PelBag *bag);

/* Goes through one topic from log time `from_ns` on: in the order of log times, and among equal
 * ones in the file's. The bag must outlive it. */
PelBagCursor *pel_bag_cursor_new (PelBag *bag, const PelBagTopic *topic, uint64_t from_ns);
void pel_bag_cursor_free (PelBagCursor *cursor);
/* PEL_READ_SKIPPED is a damaged chunk. */
PelRead pel_bag_cursor_next (PelBagCursor *cursor, PelBagMessage *message,
                             GCancellable *cancellable, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelBag, pel_bag_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelBagCursor, pel_bag_cursor_free)
