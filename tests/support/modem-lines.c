/* Preloaded, it gives pseudo-terminals the modem lines without which libserialport refuses them. */
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static void
leave_mark (void)
{
  const char *path = getenv ("PELORUS_TEST_SERIAL_MARK");
  const int fd = path != NULL ? open (path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600) : -1;
  if (fd >= 0)
    close (fd);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved */
int
ioctl (int fd, unsigned long request, ...)
{
  va_list arguments;
  va_start (arguments, request);
  void *argument = va_arg (arguments, void *);
  va_end (arguments);

  if (request == TIOCMGET) {
    *(int *) argument = TIOCM_DTR | TIOCM_RTS;
    leave_mark ();
    return 0;
  }
  if (request == TIOCMSET || request == TIOCMBIS || request == TIOCMBIC)
    return 0;
  /* The pseudo-terminal answers the rest, which umockdev would refuse. */
  return (int) syscall (SYS_ioctl, fd, request, argument);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
