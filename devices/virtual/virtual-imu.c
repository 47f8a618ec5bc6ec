#include "devices/virtual/virtual-imu.h"

#include "devices/device.h"
#include "devices/formats/error.h"
#include "devices/links/link.h"
#include "devices/protocols/protocol.h"

#include <fcntl.h>
#include <glib/gi18n-lib.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#define NS_PER_MS 1000000
/* What the IMU's clock reads at first. */
#define UPTIME_NS (10 * PEL_NS_PER_S)

struct PelVirtualImu {
  PelRigSensor description;
  PelEmulator *emulator;
  PelLink *link; /* on a given port */
  int terminal;  /* else the master of our pseudo-terminal */
  int64_t boot_ns;
  bool is_cut;
  uint8_t buffer[PEL_LINK_BUFFER_SIZE];
};

static bool
open_terminal (PelVirtualImu *imu, GError **error)
{
  char path[64];
  struct termios modes;
  imu->terminal = posix_openpt (O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (imu->terminal < 0 || grantpt (imu->terminal) != 0 || unlockpt (imu->terminal) != 0
      || ptsname_r (imu->terminal, path, sizeof path) != 0
      || tcgetattr (imu->terminal, &modes) != 0)
    return pel_format_fail_errno (error, "/dev/ptmx", _ ("cannot make a pseudo-terminal"));
  cfmakeraw (&modes);
  tcsetattr (imu->terminal, TCSANOW, &modes);
  /* Once the other end has been opened and closed, ours hangs up whenever no client has it. */
  const int other_end = open (path, O_RDWR | O_NOCTTY | O_CLOEXEC);
  if (other_end < 0)
    return pel_format_fail_errno (error, path, _ ("cannot open"));
  close (other_end);
  imu->description.port = g_strdup (path);
  return true;
}

/* Ours is the opposite end to the client's. */
static bool
open_link (PelVirtualImu *imu, const char *port, int baud, GError **error)
{
  if (!pel_link_check_address (port, error))
    return false;
  const char *place = strstr (port, "://");
  g_autofree char *address = NULL;
  if (pel_link_address_is_serial (port))
    address = g_strdup (port);
  else if (g_str_has_prefix (port, "udp://"))
    address = g_strconcat ("udpout", place, NULL);
  else if (g_str_has_prefix (port, "udpout://"))
    address = g_strconcat ("udp", place, NULL);
  else
    return pel_format_fail (
        error, port, 0, _ ("A virtual rig takes a serial port, or a udp:// or udpout:// address."));
  imu->description.port = g_strdup (port);
  imu->link = pel_link_open (address, baud, NULL, error);
  return imu->link != NULL;
}

static bool
has_client (const PelVirtualImu *imu)
{
  struct pollfd watch = { imu->terminal, 0, 0 };
  return poll (&watch, 1, 0) == 0;
}

/* As on a wire, what nobody reads is lost. */
static void
send_packet (const uint8_t *bytes, size_t size, void *data)
{
  PelVirtualImu *imu = data;
  if (imu->is_cut)
    return;
  if (imu->link != NULL)
    pel_link_write (imu->link, bytes, size);
  else if (has_client (imu) && write (imu->terminal, bytes, size) < 0)
    g_debug ("the virtual IMU's client is not reading");
}

static const PelProtocol *
find_imu_protocol (const char *name, GError **error)
{
  const PelProtocol *protocol = pel_protocol_find (name, error);
  if (protocol == NULL || (protocol->kinds & PEL_INPUT (PEL_SAMPLE_IMU)))
    return protocol;
  g_set_error (error, PEL_PROTOCOL_ERROR, PEL_PROTOCOL_ERROR_UNKNOWN,
               _ ("The protocol “%s” carries no IMU samples. Choose another, such as mavlink."),
               name);
  return NULL;
}

PelVirtualImu *
pel_virtual_imu_new (const char *protocol, const char *const *options, const char *port, int baud,
                     GError **error)
{
  const PelProtocol *found = find_imu_protocol (protocol, error);
  if (found == NULL)
    return NULL;
  PelVirtualImu *imu = g_new0 (PelVirtualImu, 1);
  imu->terminal = -1;
  imu->boot_ns = pel_host_time_ns () - UPTIME_NS;
  imu->description.protocol = g_strdup (found->name);
  imu->description.options = g_strdupv ((char **) options);
  imu->description.baud = baud;
  imu->emulator = pel_emulator_new (found, options, send_packet, imu, error);
  if (imu->emulator != NULL
      && (port != NULL ? open_link (imu, port, baud > 0 ? baud : found->default_baud, error)
                       : open_terminal (imu, error)))
    return imu;
  pel_virtual_imu_free (imu);
  return NULL;
}

void
pel_virtual_imu_free (PelVirtualImu *imu)
{
  g_clear_pointer (&imu->emulator, pel_emulator_free);
  g_clear_pointer (&imu->link, pel_link_close);
  if (imu->terminal >= 0)
    close (imu->terminal);
  g_free (imu->description.protocol);
  g_free (imu->description.port);
  g_strfreev (imu->description.options);
  g_free (imu);
}

PelRigSensor
pel_virtual_imu_describe (const PelVirtualImu *imu)
{
  const PelRigDevices devices = { .imu = imu->description };
  return pel_rig_devices_copy (&devices).imu;
}

/* Returns 0 after the time-out, and -1 if nothing could be waited for. */
static ssize_t
receive (PelVirtualImu *imu, const struct timespec *timeout)
{
  const int timeout_ms = (int) (timeout->tv_sec * 1000 + timeout->tv_nsec / NS_PER_MS);
  if (imu->link != NULL)
    return timeout_ms > 0
               ? pel_link_read (imu->link, imu->buffer, sizeof imu->buffer, timeout_ms, NULL)
               : -1;
  struct pollfd watch = { imu->terminal, POLLIN, 0 };
  return ppoll (&watch, 1, timeout, NULL) > 0
             ? read (imu->terminal, imu->buffer, sizeof imu->buffer)
             : 0;
}

void
pel_virtual_imu_serve (PelVirtualImu *imu, int64_t timeout_ns)
{
  const struct timespec timeout = { timeout_ns / PEL_NS_PER_S, timeout_ns % PEL_NS_PER_S };
  pel_emulator_poll (imu->emulator, pel_host_time_ns () - imu->boot_ns);
  const ssize_t size = receive (imu, &timeout);
  if (size < 0)
    nanosleep (&timeout, NULL);
  else if (size > 0 && !imu->is_cut)
    pel_emulator_feed (imu->emulator, imu->buffer, size, pel_host_time_ns () - imu->boot_ns);
}

void
pel_virtual_imu_put (PelVirtualImu *imu, const PelSample *sample)
{
  PelSample reading = *sample;
  reading.time_ns -= imu->boot_ns;
  pel_emulator_put (imu->emulator, &reading);
}

void
pel_virtual_imu_set_cut (PelVirtualImu *imu, bool cut)
{
  imu->is_cut = cut;
}
