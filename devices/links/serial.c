/* Serial ports through libserialport, and the pseudo-terminals that it refuses through termios. */
#include "devices/links/link-private.h"
#include "estimator/sample.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gi18n.h>
#include <grp.h>
#include <libserialport.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#define MAX_SYMLINKS 16
#define BITS_PER_BYTE 10      /* with the start and stop bits */
#define MAX_QUEUED_BYTES 1024 /* beyond this, what we send would be stale on arrival */

static bool
fail_denied (const PelLink *link, const char *path, GError **error)
{
  struct stat info;
  struct group entry, *group = NULL;
  char strings[4096];
  if (stat (path, &info) == 0 && (info.st_mode & S_IRGRP) && info.st_gid != 0)
    getgrgid_r (info.st_gid, &entry, strings, sizeof strings, &group);
  return pel_link_fail (
      error, PEL_LINK_ERROR_DENIED, link->address,
      _ ("Permission denied. Run “sudo usermod -aG %s $USER”, then log in again."),
      group != NULL ? group->gr_name : "dialout");
}

static bool
fail_open (const PelLink *link, const char *path, int code, GError **error)
{
  switch (code) {
  case ENOENT:
  case ENODEV:
  case ENXIO:
  case EIO:
    return pel_link_fail (error, PEL_LINK_ERROR_ABSENT, link->address,
                          _ ("There is no such port. Plug the device in, or choose another port."));
  case EBUSY:
  case EWOULDBLOCK:
    return pel_link_fail (error, PEL_LINK_ERROR_BUSY, link->address,
                          _ ("The port is in use. Close the other program, such as a ground "
                             "station, a serial monitor or ModemManager."));
  case EACCES:
  case EPERM:
    return fail_denied (link, path, error);
  case ENOTTY:
    return pel_link_fail (error, PEL_LINK_ERROR_FAILED, link->address,
                          _ ("This is not a serial port. Choose one such as /dev/ttyUSB0."));
  default:
    return pel_link_fail (error, PEL_LINK_ERROR_FAILED, link->address,
                          _ ("Cannot open the port: %s. Unplug the device and plug it in again."),
                          g_strerror (code));
  }
}

/* libserialport knows a port only by its kernel name, so follow links until one is accepted. */
static struct sp_port *
find_port (const char *path)
{
  g_autofree char *name = g_canonicalize_filename (path, NULL);
  for (int i = 0; i < MAX_SYMLINKS; i++) {
    struct sp_port *port = NULL;
    g_autofree char *folder = g_path_get_dirname (name);
    if (g_str_equal (folder, "/dev") && sp_get_port_by_name (name, &port) == SP_OK)
      return port;
    g_autofree char *target = g_file_read_link (name, NULL);
    if (target == NULL)
      break;
    g_free (name);
    name = g_canonicalize_filename (target, folder);
  }
  return NULL;
}

/* Terminal programs such as minicom claim a port only by a file that holds their process id. */
static bool
has_lock_file (const struct sp_port *port)
{
  g_autofree char *name = g_path_get_basename (sp_get_port_name (port));
  g_autofree char *path = g_strconcat ("/run/lock/LCK..", name, NULL);
  g_autofree char *text = NULL;
  if (!g_file_get_contents (path, &text, NULL, NULL))
    return false;
  g_autofree char *process =
      g_strdup_printf ("/proc/%" G_GINT64_FORMAT, g_ascii_strtoll (text, NULL, 10));
  return g_file_test (process, G_FILE_TEST_IS_DIR);
}

/* Takes the lock before any setting is changed, so as not to disturb the port's owner. Returns an
 * errno code, or 0. */
static int
claim (PelLink *link, const char *path)
{
  struct stat info;
  if (stat (path, &info) != 0)
    return errno;
  if (!S_ISCHR (info.st_mode))
    return ENOTTY;
  if (link->port != NULL && has_lock_file (link->port))
    return EBUSY;
  link->fd = open (path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
  if (link->fd < 0)
    return errno;
  if (!isatty (link->fd))
    return errno == EIO ? EIO : ENOTTY;
  return flock (link->fd, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
}

static ssize_t
terminal_read (PelLink *link, uint8_t *buffer, size_t size)
{
  return read (link->fd, buffer, size);
}

static ssize_t
terminal_write (PelLink *link, const uint8_t *bytes, size_t size)
{
  return write (link->fd, bytes, size);
}

static bool
terminal_set_baud (PelLink *link, int baud, GError **error)
{
  tcflush (link->fd, TCIFLUSH);
  return true;
}

static int
open_terminal (PelLink *link)
{
  static const PelLinkClass class = { terminal_read, terminal_write, terminal_set_baud, NULL };
  struct termios settings;
  if (tcgetattr (link->fd, &settings) != 0)
    return errno;
  cfmakeraw (&settings);
  settings.c_iflag &= ~(tcflag_t) IXOFF;
  settings.c_cflag |= CLOCAL | CREAD;
  link->class = &class;
  return tcsetattr (link->fd, TCSANOW, &settings) == 0 ? 0 : errno;
}

static ssize_t
port_read (PelLink *link, uint8_t *buffer, size_t size)
{
  const int got = sp_nonblocking_read (link->port, buffer, size);
  if (got == 0)
    errno = EAGAIN;
  return got > 0 ? got : -1;
}

static ssize_t
port_write (PelLink *link, const uint8_t *bytes, size_t size)
{
  if (sp_output_waiting (link->port) > MAX_QUEUED_BYTES)
    return 0;
  return sp_nonblocking_write (link->port, bytes, size);
}

static bool
port_set_baud (PelLink *link, int baud, GError **error)
{
  if (baud <= 0 || sp_set_baudrate (link->port, baud) != SP_OK)
    return pel_link_fail (error, PEL_LINK_ERROR_FAILED, link->address,
                          _ ("The port cannot run at %d baud. Choose another rate."), baud);
  sp_flush (link->port, SP_BUF_INPUT);
  link->byte_time_ns = link->has_wire ? BITS_PER_BYTE * PEL_NS_PER_S / baud : 0;
  return true;
}

static void
port_close (PelLink *link)
{
  if (link->is_port_open) {
    if (sp_output_waiting (link->port) > 0)
      sp_flush (link->port, SP_BUF_OUTPUT); /* or closing would wait for it */
    ioctl (link->fd, TIOCNXCL);
    sp_close (link->port);
  }
  sp_free_port (link->port);
}

/* Otherwise FTDI adapters hold bytes back for 16 ms. Most other drivers ignore it. */
static void
ask_for_low_latency (int fd)
{
  struct serial_struct settings;
  if (ioctl (fd, TIOCGSERIAL, &settings) == 0) {
    settings.flags |= (int) ASYNC_LOW_LATENCY;
    ioctl (fd, TIOCSSERIAL, &settings);
  }
}

static int
open_port (PelLink *link)
{
  struct sp_port *port = link->port;
  int handle;
  link->is_port_open = sp_open (port, SP_MODE_READ_WRITE) == SP_OK;
  if (!link->is_port_open || sp_set_bits (port, 8) != SP_OK
      || sp_set_parity (port, SP_PARITY_NONE) != SP_OK || sp_set_stopbits (port, 1) != SP_OK
      || sp_set_flowcontrol (port, SP_FLOWCONTROL_NONE) != SP_OK
      || sp_get_port_handle (port, &handle) != SP_OK)
    return errno != 0 ? errno : EINVAL;
  fcntl (handle, F_SETFD, FD_CLOEXEC);
  ioctl (link->fd, TIOCEXCL);
  ask_for_low_latency (link->fd);
  link->has_wire = !g_str_has_prefix (sp_get_port_name (port), "/dev/ttyACM");
  return 0;
}

bool
pel_serial_open (PelLink *link, const char *path, int baud, GError **error)
{
  static const PelLinkClass class = { port_read, port_write, port_set_baud, port_close };
  link->port = find_port (path);
  if (link->port != NULL) {
    link->class = &class;
    path = sp_get_port_name (link->port);
  }
  int code = claim (link, path);
  if (code == 0)
    code = link->port != NULL ? open_port (link) : open_terminal (link);
  return code == 0 ? pel_link_set_baud (link, baud, error) : fail_open (link, path, code, error);
}
