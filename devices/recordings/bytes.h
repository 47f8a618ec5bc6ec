/* Little-endian fields, read from memory and appended to an array. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Reading past the end gives zeros and sets `overrun`, so one check after a record will do. */
typedef struct {
  const uint8_t *data;
  size_t size;
  bool overrun;
} PelBytes;

/* Takes `size` bytes from the front. */
static inline PelBytes
pel_bytes_take (PelBytes *bytes, uint64_t size)
{
  if (bytes->overrun || size > bytes->size) {
    *bytes = (PelBytes){ .data = bytes->data, .overrun = true };
    return *bytes;
  }
  const PelBytes front = { .data = bytes->data, .size = size };
  bytes->data += size;
  bytes->size -= size;
  return front;
}

/* An unsigned integer of 1 to 8 bytes. */
static inline uint64_t
pel_bytes_uint (PelBytes *bytes, size_t width)
{
  const PelBytes field = pel_bytes_take (bytes, width);
  uint64_t value = 0;
  for (size_t i = 0; i < field.size; i++)
    value |= (uint64_t) field.data[i] << (8 * i);
  return value;
}

/* A 32-bit length, and that many bytes. */
static inline PelBytes
pel_bytes_sized (PelBytes *bytes)
{
  return pel_bytes_take (bytes, pel_bytes_uint (bytes, 4));
}

static inline bool
pel_bytes_equal (PelBytes bytes, const char *text)
{
  return bytes.size == strlen (text)
         && (bytes.size == 0 || memcmp (bytes.data, text, bytes.size) == 0);
}

/* A new string of valid UTF-8. */
static inline char *
pel_bytes_to_text (PelBytes bytes)
{
  return bytes.size > 0 ? g_utf8_make_valid ((const char *) bytes.data, (gssize) bytes.size)
                        : g_strdup ("");
}

static inline void
pel_put_bytes (GByteArray *out, const void *data, size_t size)
{
  g_byte_array_append (out, data, (guint) size);
}

static inline void
pel_put_uint (GByteArray *out, uint64_t value, size_t width)
{
  const uint64_t little = GUINT64_TO_LE (value);
  pel_put_bytes (out, &little, width);
}

/* Fills in a length field, written earlier at `offset`, with the size of what follows it. */
static inline void
pel_patch_length (GByteArray *out, size_t offset, size_t width)
{
  const uint64_t little = GUINT64_TO_LE (out->len - offset - width);
  memcpy (out->data + offset, &little, width);
}

static inline PelBytes
pel_bytes_of (GBytes *owner)
{
  PelBytes bytes = { 0 };
  bytes.data = g_bytes_get_data (owner, &bytes.size);
  return bytes;
}

/* Nothing for NULL. */
static inline PelBytes
pel_bytes_of_text (const char *text)
{
  return (PelBytes){ .data = (const uint8_t *) text, .size = text != NULL ? strlen (text) : 0 };
}

static inline bool
pel_bytes_has_prefix (PelBytes bytes, const char *prefix)
{
  return pel_bytes_equal (pel_bytes_take (&bytes, strlen (prefix)), prefix);
}
