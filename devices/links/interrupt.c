#include "devices/links/interrupt.h"

#include <errno.h>
#include <poll.h>
#include <stdatomic.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct PelInterrupt {
  atomic_bool is_raised;
  int event_fd; /* if the process had none to spare, waits run to their time-outs */
  GCancellable *cancellable;
};

PelInterrupt *
pel_interrupt_new (void)
{
  PelInterrupt *interrupt = g_new0 (PelInterrupt, 1);
  interrupt->event_fd = eventfd (0, EFD_CLOEXEC | EFD_NONBLOCK);
  interrupt->cancellable = g_cancellable_new ();
  return interrupt;
}

void
pel_interrupt_free (PelInterrupt *interrupt)
{
  if (interrupt->event_fd >= 0)
    close (interrupt->event_fd);
  g_object_unref (interrupt->cancellable);
  g_free (interrupt);
}

void
pel_interrupt_raise (PelInterrupt *interrupt)
{
  atomic_store (&interrupt->is_raised, true);
  g_cancellable_cancel (interrupt->cancellable);
  eventfd_write (interrupt->event_fd, 1);
}

bool
pel_interrupt_is_raised (const PelInterrupt *interrupt)
{
  return interrupt != NULL && atomic_load (&interrupt->is_raised);
}

int
pel_interrupt_wait (const PelInterrupt *interrupt, int fd, short events, int timeout_ms)
{
  struct pollfd fds[] = {
    { .fd = fd, .events = events },
    { .fd = interrupt != NULL ? interrupt->event_fd : -1, .events = POLLIN },
  };
  while (poll (fds, G_N_ELEMENTS (fds), timeout_ms) < 0)
    if (errno != EINTR)
      return 0;
  return pel_interrupt_is_raised (interrupt) ? 0 : fds[0].revents;
}

GCancellable *
pel_interrupt_cancellable (const PelInterrupt *interrupt)
{
  return interrupt != NULL ? interrupt->cancellable : NULL;
}
