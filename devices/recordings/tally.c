#include "devices/recordings/tally.h"

#include <glib/gi18n-lib.h>

void
pel_tally_clear (PelTally *tally)
{
  g_clear_error (&tally->first_in_a_row);
  *tally = (PelTally){ 0 };
}

void
pel_tally_good (PelTally *tally)
{
  tally->good++;
  tally->bad_in_a_row = 0;
  g_clear_error (&tally->first_in_a_row);
}

PelRead
pel_tally_bad (PelTally *tally, GError *cause, GError **error)
{
  tally->bad++;
  if (tally->bad_in_a_row++ == 0)
    tally->first_in_a_row = g_error_copy (cause);

  if (tally->bad_in_a_row >= PEL_MAX_BAD_IN_A_ROW) {
    g_set_error (error, cause->domain, cause->code,
                 _ ("%s The next %d samples are bad too. Repair the recording, or cut it there."),
                 tally->first_in_a_row->message, PEL_MAX_BAD_IN_A_ROW - 1);
  } else if (tally->bad >= PEL_MAX_BAD_IN_A_ROW && 3 * tally->bad > tally->good) {
    g_set_error (error, cause->domain, cause->code,
                 _ ("%s %lld of the %lld samples so far are bad, which is too many to skip."),
                 cause->message, (long long) tally->bad, (long long) tally->bad + tally->good);
  } else {
    g_propagate_error (error, cause);
    return PEL_READ_SKIPPED;
  }
  g_error_free (cause);
  return PEL_READ_FAILED;
}
