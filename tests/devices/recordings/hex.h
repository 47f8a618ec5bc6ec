#pragma once

#include "devices/recordings/bytes.h"

/* Bytes in hex, where spaces are ignored and “00*N” is N zero bytes. */
static inline GByteArray *
bytes_from_hex (const char *text)
{
  GByteArray *bytes = g_byte_array_new ();
  while (*text != '\0') {
    if (*text == ' ') {
      text++;
      continue;
    }
    const unsigned value = 16 * g_ascii_xdigit_value (text[0]) + g_ascii_xdigit_value (text[1]);
    text += 2;
    for (guint64 n = *text == '*' ? g_ascii_strtoull (text + 1, (char **) &text, 10) : 1; n > 0;
         n--)
      pel_put_uint (bytes, value, 1);
  }
  return bytes;
}

static inline PelBytes
bytes_of (const GByteArray *array)
{
  return (PelBytes){ .data = array->data, .size = array->len };
}
