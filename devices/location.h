/* A location names a source. For a recording it can carry the user's choices after its path, so
 * that the one string reopens it: "flight.bag?camera=%2Fcam1%2Fimage_raw&truth=none". */
#pragma once

#include "devices/source.h"

typedef enum {
  PEL_CHOOSE_CAMERA,
  PEL_CHOOSE_IMU,
  PEL_CHOOSE_TRUTH,
  PEL_CHOOSE_IMU_FILE,
  PEL_CHOOSE_CAMERA_START,
  PEL_CHOOSE_CAMERA_RATE,
  PEL_CHOOSE_COUNT,
} PelChoose;

/* The first choices each name a topic, or this. */
#define PEL_CHOOSE_TOPIC_COUNT 3
#define PEL_NO_TOPIC "none"

/* A recording that cannot be opened until the user has chosen. */
#define PEL_CHOICE_ERROR (pel_choice_error_quark ())
GQuark pel_choice_error_quark (void);

/* Starts zeroed. */
typedef struct {
  char *path;
  char *choices[PEL_CHOOSE_COUNT]; /* NULL where not made */
} PelLocation;

/* A file that exists under the whole text is that file, whatever its name. */
void pel_location_parse (PelLocation *location, const char *text);
char *pel_location_to_text (const PelLocation *location);
void pel_location_clear (PelLocation *location);
bool pel_location_has_choices (const PelLocation *location);
/* The last part of its path, for people. */
char *pel_location_display_name (const char *text);

/* GOptionEntries that fill the choices of the PelLocation `flags`. */
/* clang-format off */
#define PEL_LOCATION_OPTION_ENTRIES(flags)                                                         \
  { "camera-topic", 0, 0, G_OPTION_ARG_FILENAME, &(flags).choices[PEL_CHOOSE_CAMERA],              \
    N_("Take the images from this topic"), N_("TOPIC") },                                          \
  { "imu-topic", 0, 0, G_OPTION_ARG_FILENAME, &(flags).choices[PEL_CHOOSE_IMU],                    \
    N_("Take the IMU's samples from this topic"), N_("TOPIC") },                                   \
  { "truth-topic", 0, 0, G_OPTION_ARG_FILENAME, &(flags).choices[PEL_CHOOSE_TRUTH],                \
    N_("Score against the poses of this topic, or “none”"), N_("TOPIC") },                         \
  { "imu-file", 0, 0, G_OPTION_ARG_FILENAME, &(flags).choices[PEL_CHOOSE_IMU_FILE],                \
    N_("The IMU table or log that goes with a video or images"), N_("FILE") },                     \
  { "camera-start", 0, 0, G_OPTION_ARG_FILENAME, &(flags).choices[PEL_CHOOSE_CAMERA_START],        \
    N_("The first frame comes S seconds after the first IMU sample"), N_("S") },                   \
  { "camera-rate", 0, 0, G_OPTION_ARG_FILENAME, &(flags).choices[PEL_CHOOSE_CAMERA_RATE],          \
    N_("The frames are evenly spaced at this rate"), N_("HZ") }
/* clang-format on */

/* Replaces *text by one with those choices laid over its own. A bad number is a G_OPTION_ERROR. */
bool pel_location_add_flags (char **text, const PelLocation *flags, GError **error);
/* Reads a choice that is a number, or leaves *value alone if it was not made. */
bool pel_location_number (const PelLocation *location, PelChoose choose, double *value,
                          GError **error);

/* A bag's topic, or one of the files that make up a recording. */
typedef struct {
  char *name, *type;
  int64_t count;          /* of messages; -1 where they were not counted */
  unsigned fits, used_as; /* bits of the PelChoose that it could be, and that it was taken as */
} PelTopicEntry;

/* Starts zeroed. */
typedef struct {
  GPtrArray *topics; /* of PelTopicEntry; NULL where there is no such list */
  bool takes_timing; /* its frames lie apart from the IMU's samples: a start and a rate apply */
  int64_t counts[PEL_SAMPLE_KIND_COUNT];
} PelContents;

void pel_contents_clear (PelContents *contents);

/* Opens a recording or a demo only to describe it, and never a live rig. What would keep it from
 * running is a warning here, and a choice not made goes to the first candidate. It fills `contents`
 * as far as it gets, even if it then fails. */
PelSource *pel_source_describe (const char *location, PelContents *contents,
                                GCancellable *cancellable, GError **error);
/* Whether a file is a recording, by its content. */
bool pel_source_file_is_recording (const char *path);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelLocation, pel_location_clear)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelContents, pel_contents_clear)
