#include "app/session/incidents.h"

#define MAX_INCIDENTS 4096
/* A gap is this many usual intervals, and no shorter than what a link's bursts can cause. */
#define GAP_INTERVALS 2.5
#define MIN_GAP_NS (PEL_NS_PER_S / 20)
#define SMOOTHING 0.1
/* A dragged slider is one change. */
#define TUNING_APART_NS (PEL_NS_PER_S / 2)

void
pel_incidents_init (PelIncidents *incidents)
{
  *incidents = (PelIncidents){ .found = pel_series_writer_new (sizeof (PelIncident), MAX_INCIDENTS),
                               .marked_tuning_ns = INT64_MIN };
}

void
pel_incidents_clear (PelIncidents *incidents)
{
  g_clear_pointer (&incidents->found, pel_series_writer_free);
}

static void
mark (PelIncidents *incidents, PelIncidentKind kind, int64_t from_ns, int64_t to_ns)
{
  pel_series_writer_append (incidents->found, &(PelIncident){ kind, { from_ns, to_ns } });
}

static void
keep_beat (PelIncidents *incidents, PelBeat *beat, PelIncidentKind gap, int64_t time_ns)
{
  if (beat->count > 0 && time_ns <= beat->last_ns)
    return;
  const double interval_ns = (double) (time_ns - beat->last_ns);
  const double longest_ns = fmax (GAP_INTERVALS * beat->usual_ns, MIN_GAP_NS);
  if (beat->count > 1 && interval_ns > longest_ns)
    mark (incidents, gap, beat->last_ns, time_ns);
  if (beat->count == 1)
    beat->usual_ns = interval_ns;
  else if (beat->count > 1)
    beat->usual_ns += SMOOTHING * (fmin (interval_ns, longest_ns) - beat->usual_ns);
  beat->count++;
  beat->last_ns = time_ns;
}

void
pel_incidents_add_imu (PelIncidents *incidents, int64_t time_ns)
{
  keep_beat (incidents, &incidents->imu, PEL_INCIDENT_IMU_GAP, time_ns);
}

void
pel_incidents_add_frame (PelIncidents *incidents, const PelState *state)
{
  const int64_t time_ns = state->time_ns;
  const bool is_first = incidents->frames.count == 0;
  keep_beat (incidents, &incidents->frames, PEL_INCIDENT_CAMERA_GAP, time_ns);
  if (state->segment != incidents->segment)
    mark (incidents, PEL_INCIDENT_RESET, time_ns, time_ns);
  if (incidents->is_tuned && !is_first) {
    if (time_ns - TUNING_APART_NS > incidents->marked_tuning_ns)
      mark (incidents, PEL_INCIDENT_TUNING, time_ns, time_ns);
    incidents->marked_tuning_ns = time_ns;
  }
  incidents->segment = state->segment;
  incidents->is_tuned = false;
}
