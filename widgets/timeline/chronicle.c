#include "widgets/timeline/chronicle.h"

#include <glib/gi18n-lib.h>

#define FRAMES_PER_READ 16384
#define MAX_LINES 5

void
pel_chronicle_init (PelChronicle *chronicle)
{
  *chronicle = (PelChronicle){ .stretches = g_array_new (FALSE, FALSE, sizeof (PelStretch)) };
}

void
pel_chronicle_release (PelChronicle *chronicle)
{
  pel_chronicle_set (chronicle, NULL);
  g_clear_pointer (&chronicle->stretches, g_array_unref);
}

void
pel_chronicle_set (PelChronicle *chronicle, const PelSnapshot *snapshot)
{
  g_clear_pointer (&chronicle->history, pel_series_unref);
  g_clear_pointer (&chronicle->incidents, pel_series_unref);
  if (snapshot != NULL) {
    chronicle->history = pel_series_ref (snapshot->history);
    if (snapshot->incidents != NULL)
      chronicle->incidents = pel_series_ref (snapshot->incidents);
  }
  if (snapshot == NULL || pel_series_cursor_rewind (&chronicle->cursor, snapshot->history)) {
    g_array_set_size (chronicle->stretches, 0);
    chronicle->cursor.next = 0;
    chronicle->last_health = PEL_HEALTH_STARTING;
  }
}

static bool
is_poor (PelHealth health)
{
  return health == PEL_HEALTH_DEGRADED || health == PEL_HEALTH_LOST;
}

bool
pel_chronicle_read (PelChronicle *chronicle)
{
  GArray *stretches = chronicle->stretches;
  if (chronicle->history == NULL)
    return false;
  for (int i = 0; i < FRAMES_PER_READ; i++) {
    const PelHistoryPoint *point = pel_series_cursor_next (&chronicle->cursor, chronicle->history);
    if (point == NULL)
      return false;
    const PelStretch frame = { point->state.health,
                               { point->state.time_ns, point->state.time_ns } };
    if (is_poor (frame.health) && frame.health == chronicle->last_health)
      g_array_index (stretches, PelStretch, stretches->len - 1).interval.to_ns =
          frame.interval.to_ns;
    else if (is_poor (frame.health))
      g_array_append_val (stretches, frame);
    chronicle->last_health = frame.health;
  }
  return true;
}

bool
pel_chronicle_reach (const PelChronicle *chronicle, PelInterval *reach)
{
  const size_t count = chronicle->history != NULL ? pel_series_count (chronicle->history) : 0;
  if (count > 0)
    *reach = (PelInterval){ pel_history_at (chronicle->history, 0)->state.time_ns,
                            pel_history_at (chronicle->history, count - 1)->state.time_ns };
  return count > 0;
}

size_t
pel_chronicle_incident_count (const PelChronicle *chronicle)
{
  return chronicle->incidents != NULL ? pel_series_count (chronicle->incidents) : 0;
}

/* The incidents, then the stretches. */
static size_t
mark_count (const PelChronicle *chronicle)
{
  return pel_chronicle_incident_count (chronicle) + chronicle->stretches->len;
}

/* `name` receives an untranslated one. */
static PelInterval
mark_at (const PelChronicle *chronicle, size_t index, const char **name)
{
  static const char *const incident_names[PEL_INCIDENT_KIND_COUNT] = {
    [PEL_INCIDENT_RESET] = N_ ("Reset"),
    [PEL_INCIDENT_TUNING] = N_ ("Tuning change"),
    [PEL_INCIDENT_CAMERA_GAP] = N_ ("Camera drop-out"),
    [PEL_INCIDENT_IMU_GAP] = N_ ("IMU drop-out"),
  };
  const size_t incident_count = pel_chronicle_incident_count (chronicle);
  if (index < incident_count) {
    const PelIncident *incident = pel_series_at (chronicle->incidents, index);
    *name = incident_names[incident->kind];
    return incident->interval;
  }
  const PelStretch stretch =
      g_array_index (chronicle->stretches, PelStretch, index - incident_count);
  *name = stretch.health == PEL_HEALTH_LOST ? N_ ("Lost") : N_ ("Degraded");
  return stretch.interval;
}

/* The frame that shows a moment, which is where a seek to it comes to rest. */
static int64_t
snap (const PelChronicle *chronicle, int64_t time_ns)
{
  PelInterval reach;
  if (!pel_chronicle_reach (chronicle, &reach) || !pel_interval_holds (reach, time_ns))
    return time_ns;
  const size_t index = pel_history_nearest (chronicle->history, time_ns);
  return pel_history_at (chronicle->history, index)->state.time_ns;
}

int64_t
pel_chronicle_next_mark (const PelChronicle *chronicle, int64_t time_ns, int direction)
{
  int64_t least_ns = 0;
  for (size_t i = 0; i < mark_count (chronicle); i++) {
    const char *name;
    const int64_t mark_ns = snap (chronicle, mark_at (chronicle, i, &name).from_ns);
    const int64_t away_ns = direction * (mark_ns - time_ns);
    if (away_ns > 0 && (least_ns == 0 || away_ns < least_ns))
      least_ns = away_ns;
  }
  return time_ns + direction * least_ns;
}

int64_t
pel_chronicle_next_frame (const PelChronicle *chronicle, int64_t time_ns, int direction)
{
  PelInterval reach;
  if (!pel_chronicle_reach (chronicle, &reach) || !pel_interval_holds (reach, time_ns))
    return time_ns;
  const size_t index = pel_history_nearest (chronicle->history, time_ns);
  if (index == (direction > 0 ? pel_series_count (chronicle->history) - 1 : 0))
    return time_ns;
  return pel_history_at (chronicle->history, direction > 0 ? index + 1 : index - 1)->state.time_ns;
}

const char *
pel_format_moment (char text[PEL_NUMBER_SIZE], int64_t elapsed_ns)
{
  const int64_t tenths = (MAX (elapsed_ns, 0) + PEL_NS_PER_S / 20) / (PEL_NS_PER_S / 10);
  g_snprintf (text, PEL_NUMBER_SIZE, "%ld:%02d.%d", (long) (tenths / 600), (int) (tenths / 10 % 60),
              (int) (tenths % 10));
  return text;
}

void
pel_chronicle_describe (const PelChronicle *chronicle, int64_t start_ns, PelInterval around,
                        GString *text)
{
  int lines = 0;
  for (size_t i = 0; i < mark_count (chronicle) && lines < MAX_LINES; i++) {
    const char *name;
    const PelInterval mark = mark_at (chronicle, i, &name);
    if (mark.from_ns > around.to_ns || mark.to_ns < around.from_ns)
      continue;
    char at[PEL_NUMBER_SIZE], length[PEL_NUMBER_SIZE];
    pel_format_moment (at, mark.from_ns - start_ns);
    pel_format_number (length, (double) (mark.to_ns - mark.from_ns) / PEL_NS_PER_S, 2);
    g_string_append_c (text, '\n');
    if (mark.to_ns == mark.from_ns)
      g_string_append_printf (text, _ ("%s at %s"), _ (name), at);
    else
      g_string_append_printf (text, _ ("%s at %s, for %s s"), _ (name), at, length);
    lines++;
  }
}
