/* Rows for a protocol's options, made from its table. */
#pragma once

#include "app/gui/connect/form-group.h"
#include "devices/protocols/protocol.h"

typedef struct PelOptionRows PelOptionRows;

/* The rows go in `expander`, and report changes and faults to `group`. */
PelOptionRows *pel_option_rows_new (PelFormGroup *group, AdwExpanderRow *expander);
void pel_option_rows_free (PelOptionRows *rows);
/* `options` is a NULL-terminated list of "key=value", or NULL for the defaults. */
void pel_option_rows_load (PelOptionRows *rows, const PelProtocol *protocol,
                           const char *const *options);
/* Gives the options that are not at their defaults. */
bool pel_option_rows_store (PelOptionRows *rows, char ***options);
