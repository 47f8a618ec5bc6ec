/* What the front end and an estimator each do on their own as they go along a tape: follow changes
 * of setup, and take the samples up to their idea of a frame's time.
 *
 * Samples are chosen by stamp and order alone. So a result does not depend on when they arrive, nor
 * the front end's on the estimator. */
#pragma once

#include "app/session/tape.h"

/* Bounds what is held, whatever offset an estimator comes to believe in. */
#define PEL_MAX_OFFSET_NS (2 * PEL_NS_PER_S)

typedef struct PelStage PelStage;

typedef struct {
  /* Applies pel_stage_settings; with `afresh`, to something new. */
  void (*configure) (PelStage *stage, bool afresh);
  void (*take) (PelStage *stage, const PelSample *sample);
} PelStageClass;

/* The first member of each implementation. */
struct PelStage {
  const PelStageClass *class;
  PelTape *tape;
  PelSetup setup;
  bool is_preview;         /* the setup lacks something (see PelLack), so nothing is estimated */
  int width_px, height_px; /* of the images; 0 before the first */
  guint next_event;
  const PelRig *recorded_rig; /* that holds at this point; NULL for a source without one */
  int64_t next_sample;
  int64_t imu_ns; /* of the last IMU sample taken */
};

/* References the tape, and configures afresh. */
void pel_stage_init (PelStage *stage, const PelStageClass *class, PelTape *tape,
                     const PelSetup *setup);
/* With a stand-in lens during a preview. */
PelSettings pel_stage_settings (const PelStage *stage);

/* Begins afresh with `reset`, with another method, and when a preview begins or ends. */
void pel_stage_change (PelStage *stage, const PelSetup *setup, bool reset);
/* Does what is due before this frame, the changes in a recording too. May be repeated. */
void pel_stage_prepare (PelStage *stage, const PelTapeFrame *frame);
/* Whether the tape has what pel_stage_feed would take. */
bool pel_stage_can_feed (const PelStage *stage, int64_t needed_ns);
/* Takes samples until it has passed an IMU sample at or after needed_ns. */
void pel_stage_feed (PelStage *stage, const PelTapeFrame *frame, int64_t needed_ns);
/* Takes the samples that precede any frame stamped at or after frame_ns. */
void pel_stage_drain (PelStage *stage, int64_t frame_ns);
