/* The MCAP container's constants, and our limits on it. */
#pragma once

#define PEL_MCAP_MAGIC "\x89MCAP0\r\n"
#define PEL_MCAP_MAGIC_SIZE 8
#define PEL_MCAP_PREFIX_SIZE 9 /* a record's opcode and length */
#define PEL_MCAP_FOOTER_SIZE (PEL_MCAP_PREFIX_SIZE + 20)

/* For one record, for one chunk once decompressed, and for the summary. */
#define PEL_MCAP_MAX_RECORD_BYTES (512 << 20)
/* For the chunks that overlap in time, which must be in memory together. */
#define PEL_MCAP_MAX_OPEN_BYTES (1 << 30)
#define PEL_MCAP_MAX_OPEN_CHUNKS 1024

typedef enum {
  PEL_MCAP_HEADER = 0x01,
  PEL_MCAP_FOOTER = 0x02,
  PEL_MCAP_SCHEMA = 0x03,
  PEL_MCAP_CHANNEL = 0x04,
  PEL_MCAP_MESSAGE = 0x05,
  PEL_MCAP_CHUNK = 0x06,
  PEL_MCAP_MESSAGE_INDEX = 0x07,
  PEL_MCAP_CHUNK_INDEX = 0x08,
  PEL_MCAP_STATISTICS = 0x0B,
  PEL_MCAP_SUMMARY_OFFSET = 0x0E,
  PEL_MCAP_DATA_END = 0x0F,
} PelMcapOpcode;
