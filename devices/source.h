/* Where samples come from: a recording, the simulator or a live rig. One thread at a time. */
#pragma once

#include "devices/formats/rig-file.h"
#include "estimator/evaluation/truth.h"
#include "estimator/sample.h"
#include "estimator/settings.h"

#include <gio/gio.h>
#include <stdatomic.h>

typedef struct PelSource PelSource;

typedef enum {
  PEL_EVENT_TUNING,    /* the settings changed, and the estimate went on */
  PEL_EVENT_ESTIMATOR, /* another estimator took over */
  PEL_EVENT_RESET,     /* the user started the estimate afresh */
  PEL_EVENT_KIND_COUNT,
} PelEventKind;

/* What the user did during a recorded session. To replay it, act on each event in turn just before
 * processing the first frame whose stamp is at or after frame_ns. */
typedef struct {
  PelEventKind kind;
  int64_t frame_ns;
  PelRig *rig; /* all that holds from then on, not just what changed; NULL only for a reset */
} PelEvent;

/* Fixed once the source is open. */
typedef struct {
  char *name;   /* short, for titles */
  char *format; /* for people: "EuRoC folder" */
  PelInputs inputs;
  bool has_calibration; /* false: it holds no lens, and a rig file must supply one */
  PelCalibration calibration;
  int64_t start_ns, end_ns;
  int64_t frame_count, imu_count;
  PelTruth *truth; /* NULL without; for scoring only */

  /* The rest may be left zero. */
  bool is_live;             /* it has no end and no counts; `rig` is its rig file */
  double camera_hz, imu_hz; /* mean rates */
  int width_px, height_px;  /* of the images, where they could differ from the calibration's */
  char *calibration_path;   /* with the line that states the resolution, for messages */
  int64_t calibration_line;
  int64_t bad_count;   /* samples already known to be bad, which reading will skip */
  char *first_bad;     /* which and why */
  GPtrArray *warnings; /* UTF-8 sentences about faults that do not prevent a run */

  /* From our own recordings; else NULL. Their rigs hold a calibration, an estimator and parameters,
   * and never a pipeline, a URI or a port. */
  PelRig *rig;            /* what the first frame was run with; `calibration` is taken from it */
  GArray *events;         /* of PelEvent, in the order in which they acted */
  GArray *shed_frames_ns; /* of int64_t, rising: recorded, but kept from the live estimator */
} PelSourceInfo;

typedef enum {
  PEL_READ_SAMPLE,
  PEL_READ_SKIPPED, /* one bad sample was passed over: the error says which and why; read on */
  PEL_READ_END,
  PEL_READ_FAILED, /* the error says why; the source cannot go on */
} PelRead;

typedef struct {
  /* The next sample in stamp order, which the caller then owns. Our own recordings keep the order
   * in which the session consumed them. */
  PelRead (*read) (PelSource *source, PelSample *sample, GCancellable *cancellable, GError **error);
  /* Makes the next sample the first at or after time_ns, forwards or backwards. The samples are
   * the same as a read from the start would give. */
  bool (*seek) (PelSource *source, int64_t time_ns, GError **error);
  /* Releases the implementation's own fields; pel_source_free releases `info` and the block. */
  void (*finalize) (PelSource *source);
} PelSourceClass;

/* The first member of each implementation's g_malloc'ed block. */
struct PelSource {
  const PelSourceClass *class;
  PelSourceInfo info;
  atomic_int extra_references;
  bool with_shed_frames; /* set it to be given these too, which frame_count does not count */
};

/* Opens a recording, `demo:NAME`, or the live rig that a rig file describes. */
PelSource *pel_source_open (const char *location, GError **error);
PelSource *pel_source_open_cancellable (const char *location, GCancellable *cancellable,
                                        GError **error);
/* The same, but it refuses a live rig without touching its devices. */
PelSource *pel_source_open_recording (const char *location, GCancellable *cancellable,
                                      GError **error);
PelRead pel_source_read (PelSource *source, PelSample *sample, GCancellable *cancellable,
                         GError **error);
bool pel_source_seek (PelSource *source, int64_t time_ns, GError **error);
/* Keeps its `info` valid for another thread, until that too has called pel_source_free. */
PelSource *pel_source_ref (PelSource *source);
void pel_source_free (PelSource *source);

bool pel_source_info_is_shed (const PelSourceInfo *info, int64_t frame_ns);
/* For sorting and searching int64_t. */
int pel_compare_stamps (const void *a, const void *b);

/* For implementations, while opening. */
void pel_source_info_warn (PelSourceInfo *info, const char *format, ...) G_GNUC_PRINTF (2, 3);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSource, pel_source_free)
