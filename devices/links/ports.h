/* The serial ports that are plugged in. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
  char *path;        /* such as /dev/ttyUSB0 */
  char *stable_path; /* for rig files: under /dev/serial/by-id if it is there, or else `path` */
  char *description; /* for people, in UTF-8 */
  bool is_usb;
} PelPortInfo;

/* An array that owns its PelPortInfo, USB ports first. It opens none of them. */
GPtrArray *pel_port_list (void);
