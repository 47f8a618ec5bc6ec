/* The options of the commands that run an estimator over a source. */
#pragma once

#include "app/cli/cli.h"
#include "app/session/prior-options.h"
#include "app/session/setup.h"

/* All are taken as bytes, which no locale can refuse. */
typedef struct {
  char *estimator, *start, *duration;
  char **rigs, **assignments;
  PelPriorOptions priors;
} PelRequestOptions;

/* clang-format off */
#define PEL_REQUEST_ENTRIES(options)                                                               \
  { "estimator", 0, 0, G_OPTION_ARG_FILENAME, &(options).estimator,                                \
    N_("Use this estimator; “pelorus-cli params” lists them"), N_("NAME") },                       \
  { "rig", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &(options).rigs,                                     \
    N_("Lay this rig file or calibration over the source's own; may be repeated"), N_("FILE") },   \
  { "set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &(options).assignments,                              \
    N_("Set a parameter, after the rig file; may be repeated"), N_("KEY=VALUE") },                 \
  PEL_PRIOR_OPTION_ENTRIES ((options).priors),                                                     \
  { "start", 0, 0, G_OPTION_ARG_FILENAME, &(options).start,                                        \
    N_("Begin this many seconds into the source"), "S" },                                          \
  { "duration", 0, 0, G_OPTION_ARG_FILENAME, &(options).duration,                                  \
    N_("Stop after this many seconds"), "S" }
/* clang-format on */

/* The options, understood. */
typedef struct {
  const PelMethod *method;
  PelRig overrides;
  double start_s, duration_s;
} PelRequest;

bool pel_request_parse (PelRequest *request, const PelRequestOptions *options, GError **error);
/* Whether a recording lasts until the start. */
bool pel_request_check_start (const PelRequest *request, const PelSourceInfo *info, GError **error);
/* Lays the --set values over the setup. Warns of those that go unused, and of the source's faults.
 */
void pel_request_override (const PelRequest *request, const PelSourceInfo *info, PelSetup *setup,
                           PelReport *report);
