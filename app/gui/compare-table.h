/* The current run, the one before and those pinned: their scores, and where their settings differ.
 * Its buttons activate win.pin, win.unpin and win.use-run. */
#pragma once

#include "app/session/workbench.h"
#include "widgets/common/palette.h"

#include <adwaita.h>

#define PEL_TYPE_COMPARE_TABLE (pel_compare_table_get_type ())
G_DECLARE_FINAL_TYPE (PelCompareTable, pel_compare_table, PEL, COMPARE_TABLE, AdwBin)

/* start_ns is time zero, for naming the selection. */
void pel_compare_table_update (PelCompareTable *self, const PelComparison *comparison,
                               PelInterval selection, int64_t start_ns);

/* How every view names and colours a slot's run. */
const char *pel_slot_name (int slot);
PelInk pel_slot_ink (int slot);
