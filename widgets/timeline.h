/* A slider over a run's time that shows what happened in it, and selects a range. It emits "seek"
 * with a gint64 time whenever the user moves it, and "selected" once the user has changed the
 * range. The setters emit nothing. */
#pragma once

#include "estimator/snapshot.h"

#include <gtk/gtk.h>

#define PEL_TYPE_TIMELINE (pel_timeline_get_type ())
G_DECLARE_FINAL_TYPE (PelTimeline, pel_timeline, PEL, TIMELINE, GtkWidget)

/* `whole` runs from its left end to its right. Times are written as counted from `start_ns`. */
void pel_timeline_set_extent (PelTimeline *self, int64_t start_ns, PelInterval whole);
/* Ignored while the user holds the knob. */
void pel_timeline_set_moment (PelTimeline *self, int64_t time_ns);
int64_t pel_timeline_get_moment (PelTimeline *self);
/* Shows its history's reach and health, and its incidents. Takes its own reference; may be NULL. */
void pel_timeline_set_snapshot (PelTimeline *self, PelSnapshot *snapshot);
/* PEL_ALL_TIME stands for no range. Ignored while the user drags one. */
void pel_timeline_set_selection (PelTimeline *self, PelInterval selection);
PelInterval pel_timeline_get_selection (PelTimeline *self);
