#include "devices/protocols/framer.h"

#include <glib.h>
#include <string.h>

static void
weigh (PelFramer *framer, int evidence)
{
  framer->evidence = CLAMP (framer->evidence + evidence, 0, PEL_EVIDENCE_MOST);
  framer->in_sync = framer->evidence >= (framer->in_sync ? 1 : PEL_EVIDENCE_SURE);
}

static size_t
skip (PelFramer *framer, size_t size)
{
  framer->skipped_bytes += (int64_t) size;
  framer->has_due = framer->has_due && framer->due_in >= size;
  framer->due_in = framer->has_due ? framer->due_in - size : 0;
  weigh (framer, -(int) size);
  return size;
}

/* Returns the number of bytes used. */
static size_t
apply (PelFramer *framer, PelFrame frame, const uint8_t *bytes)
{
  switch (frame.verdict) {
  case PEL_FRAME_PACKET:
    framer->packets++;
    framer->has_due = true;
    framer->due_in = 0;
    weigh (framer, frame.evidence);
    framer->take (framer->owner, bytes, frame.size);
    return frame.size;
  case PEL_FRAME_FILLER:
    return frame.size;
  case PEL_FRAME_CORRUPT:
  case PEL_FRAME_SPOILT:
    if (framer->has_due && framer->due_in == 0) {
      framer->checksum_errors++;
      framer->due_in = frame.size;
    }
    return skip (framer, frame.verdict == PEL_FRAME_SPOILT ? frame.size : 1);
  case PEL_FRAME_NOISE:
    return skip (framer, frame.size);
  default:
    return skip (framer, 1);
  }
}

static void
scan (PelFramer *framer, bool waits)
{
  size_t at = 0;
  while (at < framer->size) {
    const size_t left = framer->size - at;
    const PelFrame frame = framer->find (framer->owner, framer->buffer + at, left);
    g_assert (frame.size <= left);
    if (frame.verdict == PEL_FRAME_INCOMPLETE && waits && left < PEL_FRAMER_CAPACITY)
      break;
    at += apply (framer, frame, framer->buffer + at);
  }
  framer->size -= at;
  memmove (framer->buffer, framer->buffer + at, framer->size);
}

void
pel_framer_feed (PelFramer *framer, const uint8_t *bytes, size_t size)
{
  while (size > 0) {
    const size_t part = MIN (size, PEL_FRAMER_CAPACITY - framer->size);
    memcpy (framer->buffer + framer->size, bytes, part);
    framer->size += part;
    bytes += part;
    size -= part;
    scan (framer, true);
  }
}

void
pel_framer_flush (PelFramer *framer)
{
  scan (framer, false);
}
