#include "devices/recordings/opening.h"

#include "devices/formats/error.h"

#include <glib/gi18n-lib.h>

#define MAX_ENUMERATED 12

/* clang-format off */
static const struct {
  const char *several, *several_files, *unknown;
} texts[PEL_CHOOSE_TOPIC_COUNT] = {
  { N_("Several topics could be the camera: %s. Choose one with --camera-topic."),
    N_("Several videos or folders could be the camera: %s. Give one of them instead."),
    N_("“%.100s” cannot be the camera. These can: %s.") },
  { N_("Several topics could be the IMU: %s. Choose one with --imu-topic."),
    N_("Several files could be the IMU: %s. Choose one with --imu-file."),
    N_("“%.100s” cannot be the IMU. These can: %s.") },
  { N_("Several topics could be the truth, so none is used: %s. Choose one with --truth-topic."),
    N_("Several files could be the truth, so none is used: %s. Name one with --truth-topic."),
    N_("“%.100s” cannot be the truth. These can: %s.") },
};
/* clang-format on */

void
pel_opening_clear (PelOpening *opening)
{
  pel_location_clear (&opening->location);
  pel_contents_clear (&opening->contents);
}

static void
free_entry (void *data)
{
  PelTopicEntry *entry = data;
  g_free (entry->name);
  g_free (entry->type);
  g_free (entry);
}

PelTopicEntry *
pel_opening_list (PelOpening *opening, const char *name, const char *type, int64_t count,
                  unsigned fits)
{
  if (opening->contents.topics == NULL)
    opening->contents.topics = g_ptr_array_new_with_free_func (free_entry);
  PelTopicEntry *entry = g_new (PelTopicEntry, 1);
  *entry = (PelTopicEntry){ g_utf8_make_valid (name, -1), g_strdup (type), count, fits, 0 };
  g_ptr_array_add (opening->contents.topics, entry);
  return entry;
}

static int
count_entries (const PelOpening *opening)
{
  return opening->contents.topics != NULL ? (int) opening->contents.topics->len : 0;
}

char *
pel_opening_enumerate (const PelOpening *opening, unsigned fits)
{
  GString *text = g_string_new (NULL);
  for (int i = 0, listed = 0; i < count_entries (opening) && listed <= MAX_ENUMERATED; i++) {
    const PelTopicEntry *entry = opening->contents.topics->pdata[i];
    if ((entry->fits & fits) != fits)
      continue;
    g_string_append (text, listed > 0 ? ", " : "");
    if (listed++ == MAX_ENUMERATED)
      g_string_append (text, "…");
    else
      g_string_append_printf (text, entry->count == 0 ? _ ("%s (%s, empty)") : "%s (%s)",
                              entry->name, entry->type);
  }
  if (text->len == 0)
    g_string_append (text, _ ("none"));
  return g_string_free (text, false);
}

bool
pel_opening_object (const PelOpening *opening, PelSourceInfo *info, GError *cause, GError **error)
{
  if (!opening->only_describes) {
    g_propagate_error (error, cause);
    return false;
  }
  pel_source_info_warn (info, "%s", cause->message);
  g_error_free (cause);
  return true;
}

/* People leave out a topic's first slash, and so do some bags. */
static bool
is_same_name (const char *one, const char *other)
{
  return g_str_equal (one + (*one == '/'), other + (*other == '/'));
}

/* Sets *index to the first that fits and has the name, if one is wanted. Returns how many do. */
static int
find_candidates (const PelOpening *opening, PelChoose choose, const char *wanted, int *index)
{
  int count = 0;
  *index = -1;
  for (int i = 0; i < count_entries (opening); i++) {
    const PelTopicEntry *entry = opening->contents.topics->pdata[i];
    if ((entry->fits & PEL_FITS (choose)) && (wanted == NULL || is_same_name (entry->name, wanted))
        && count++ == 0)
      *index = i;
  }
  return count;
}

static GError *
ask_again (const PelOpening *opening, PelChoose choose, const char *wanted)
{
  g_autofree char *list = pel_opening_enumerate (opening, PEL_FITS (choose));
  const char *path = opening->location.path;
  GError *cause = NULL;
  if (wanted != NULL)
    pel_format_fail (&cause, path, 0, _ (texts[choose].unknown), wanted, list);
  else
    pel_format_fail (&cause, path, 0,
                     _ (opening->lists_files ? texts[choose].several_files : texts[choose].several),
                     list);
  cause->domain = PEL_CHOICE_ERROR;
  int index;
  if (choose == PEL_CHOOSE_CAMERA && find_candidates (opening, PEL_CHOOSE_IMU, NULL, &index) == 0) {
    g_autofree char *question = cause->message;
    cause->message = g_strdup_printf (_ ("%s The recording has no IMU samples."), question);
  }
  return cause;
}

bool
pel_opening_choose (PelOpening *opening, PelChoose choose, PelSourceInfo *info, int *index,
                    GError **error)
{
  const char *wanted = opening->location.choices[choose];
  const int count = find_candidates (opening, choose, wanted, index);
  if (wanted != NULL && count == 0 && !g_str_equal (wanted, PEL_NO_TOPIC)) {
    g_propagate_error (error, ask_again (opening, choose, wanted));
    return false;
  }
  if (wanted == NULL && count > 1 && choose == PEL_CHOOSE_TRUTH) {
    g_autoptr (GError) cause = ask_again (opening, choose, NULL);
    pel_source_info_warn (info, "%s", cause->message);
    *index = -1;
  } else if (wanted == NULL && count > 1
             && !pel_opening_object (opening, info, ask_again (opening, choose, NULL), error)) {
    return false;
  }
  if (*index >= 0)
    ((PelTopicEntry *) opening->contents.topics->pdata[*index])->used_as |= PEL_FITS (choose);
  return true;
}

bool
pel_opening_check_unused (const PelOpening *opening, PelChoose first, GError **error)
{
  for (PelChoose choose = first; choose < PEL_CHOOSE_COUNT; choose++)
    if (opening->location.choices[choose] != NULL)
      return pel_format_fail (
          error, opening->location.path, 0,
          choose < PEL_CHOOSE_TOPIC_COUNT
              ? _ ("This source has no topics to choose from.")
              : _ ("--imu-file, --camera-start and --camera-rate are only for a "
                   "video or a folder of images."));
  return true;
}
