/* The MCAP reader's inside: the file as a list of blocks that hold messages. */
#pragma once

#include "devices/recordings/mcap-reader.h"
#include "devices/recordings/mcap.h"

/* A chunk record, or a run of messages that are in no chunk. */
typedef struct {
  uint64_t offset, size;
  uint64_t start_ns, end_ns;
  uint64_t channel_bits; /* it has no message of a channel whose bit is clear */
  bool is_chunk;
} PelMcapBlock;

#define PEL_MCAP_CHANNEL_BIT(id) (UINT64_C (1) << ((id) % 64))

struct PelMcapReader {
  int fd;
  char *path;
  uint64_t size, end_ns;
  bool is_cut;
  GArray *blocks; /* of PelMcapBlock, by start time */
  GPtrArray *channels;
};

/* Memory that is reused, and whose lack is an error in the file. Starts zeroed. */
typedef struct {
  uint8_t *data;
  size_t capacity;
} PelMcapBuffer;

static inline void
pel_mcap_buffer_clear (PelMcapBuffer *buffer)
{
  g_free (buffer->data);
  *buffer = (PelMcapBuffer){ 0 };
}

/* Reads a range of the file. `bytes` then points into the buffer. */
bool pel_mcap_read (const PelMcapReader *reader, uint64_t offset, uint64_t size,
                    PelMcapBuffer *buffer, PelBytes *bytes, GError **error);
/* Reads, decompresses and checks a block. `records` then points into `buffer`. */
bool pel_mcap_block_load (const PelMcapReader *reader, const PelMcapBlock *block,
                          PelMcapBuffer *scratch, PelMcapBuffer *buffer, PelBytes *records,
                          GError **error);
/* Takes a record from the front. Returns false if there is no whole one. */
bool pel_mcap_take_record (PelBytes *records, PelMcapOpcode *opcode, PelBytes *content);
/* Returns the channel's id, or -1 if the record is too short. */
int pel_mcap_parse_message (PelBytes content, PelMcapMessage *message);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (PelMcapBuffer, pel_mcap_buffer_clear)
