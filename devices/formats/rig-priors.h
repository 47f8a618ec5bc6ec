/* The `known` section of a rig file: what an estimator is told in advance. */
#pragma once

#include "devices/formats/yaml-file.h"
#include "estimator/priors.h"

/* Files that it names are looked for from `folder`. With NULL it may name none. */
bool pel_rig_priors_read (PelYaml map, const char *folder, PelPriors *priors, GError **error);
/* Writes the section, if it states anything. Points from a file are named by their path, relative
 * to `folder` if they are below it; with NULL they are written out. */
void pel_rig_priors_write (GString *out, const PelPriors *priors, const char *folder);
/* Overwrites in `priors` what `stated` states. */
void pel_priors_overlay (const PelPriors *stated, PelPriors *priors);
/* Reads a positive number of seconds, or "all". */
bool pel_priors_parse_span (const char *text, double *span_s);
