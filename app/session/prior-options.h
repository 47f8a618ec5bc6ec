/* The command-line options, of the window and of `run` alike, that say what is known in advance. */
#pragma once

#include "devices/formats/rig-file.h"

typedef struct {
  char *target, *map, *aircraft, *truth_as_pose;
  gboolean true_start;
} PelPriorOptions;

/* Entries for a GOptionEntry array. Needs N_. */
/* clang-format off */
#define PEL_PRIOR_OPTION_ENTRIES(options)                                                          \
  { "target", 0, 0, G_OPTION_ARG_FILENAME, &(options).target,                                      \
    N_("Know this target's corners: a file, or such as chessboard:9x6:0.025"), N_("SPEC") },       \
  { "map", 0, 0, G_OPTION_ARG_FILENAME, &(options).map,                                            \
    N_("Know the points in this CSV or PLY file"), N_("FILE") },                                   \
  { "aircraft", 0, 0, G_OPTION_ARG_FILENAME, &(options).aircraft,                                  \
    N_("Know the aircraft in this file, or the built-in “six-inch”"), N_("FILE") },                \
  { "true-start", 0, 0, G_OPTION_ARG_NONE, &(options).true_start,                                  \
    N_("Start from the source's true pose and velocity"), NULL },                                  \
  { "truth-as-pose", 0, 0, G_OPTION_ARG_FILENAME, &(options).truth_as_pose,                        \
    N_("Use the source's truth as the external pose for this many seconds, or “all”"), "S" }
/* clang-format on */

/* Lays the options over *rig, which is made if it is NULL and any is given. Wrong usage is in
 * G_OPTION_ERROR or PEL_PARAM_ERROR. */
bool pel_prior_options_apply (const PelPriorOptions *options, PelRig **rig, GError **error);
void pel_prior_options_clear (PelPriorOptions *options);
