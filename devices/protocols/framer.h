/* Cuts a stream into packets, and finds them again after noise. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PEL_FRAMER_CAPACITY 2048
/* The evidence that puts a stream in sync. Each byte of noise takes one away. */
#define PEL_EVIDENCE_SURE 48
#define PEL_EVIDENCE_MOST 1200

typedef enum {
  PEL_FRAME_INCOMPLETE, /* cannot tell without more bytes */
  PEL_FRAME_NOISE,      /* skip `size` bytes */
  PEL_FRAME_CORRUPT,    /* `size` bytes look like a packet but fail its check: skip one */
  PEL_FRAME_SPOILT,     /* the same, but skip them all */
  PEL_FRAME_FILLER,     /* `size` bytes that belong between packets */
  PEL_FRAME_PACKET,
} PelVerdict;

typedef struct {
  PelVerdict verdict;
  size_t size;
  int evidence; /* of a packet: roughly the bits that noise would have had to get right */
} PelFrame;

/* Judges the start of `bytes`, of which there is at least one. */
typedef PelFrame (*PelFindFunc) (void *owner, const uint8_t *bytes, size_t size);
typedef void (*PelTakeFunc) (void *owner, const uint8_t *packet, size_t size);

/* Set the first three members and zero the rest. */
typedef struct {
  PelFindFunc find;
  PelTakeFunc take;
  void *owner;

  int64_t packets, checksum_errors, skipped_bytes;
  bool in_sync;
  int evidence;
  bool has_due;
  size_t due_in; /* bytes until the next packet should start */
  size_t size;
  uint8_t buffer[PEL_FRAMER_CAPACITY];
} PelFramer;

void pel_framer_feed (PelFramer *framer, const uint8_t *bytes, size_t size);
/* Gives up on an incomplete packet, which may be noise with whole packets waiting behind it. */
void pel_framer_flush (PelFramer *framer);

static inline PelFrame
pel_frame_incomplete (void)
{
  return (PelFrame){ PEL_FRAME_INCOMPLETE, 0, 0 };
}

static inline PelFrame
pel_frame_noise (void)
{
  return (PelFrame){ PEL_FRAME_NOISE, 1, 0 };
}

static inline PelFrame
pel_frame_checked (bool passes, size_t size, int evidence)
{
  return (PelFrame){ passes ? PEL_FRAME_PACKET : PEL_FRAME_CORRUPT, size, evidence };
}
