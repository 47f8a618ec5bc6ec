/* Ends another thread's waits, for good. */
#pragma once

#include <gio/gio.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct PelInterrupt PelInterrupt;

PelInterrupt *pel_interrupt_new (void);
void pel_interrupt_free (PelInterrupt *interrupt);
/* From any thread. */
void pel_interrupt_raise (PelInterrupt *interrupt);
/* Here and below, a NULL interrupt is never raised. */
bool pel_interrupt_is_raised (const PelInterrupt *interrupt);
/* Waits for poll's `events` on `fd` (-1 merely sleeps) and returns those that came: none after the
 * time-out or the interrupt. */
int pel_interrupt_wait (const PelInterrupt *interrupt, int fd, short events, int timeout_ms);

/* For waits inside GIO. Borrowed. */
GCancellable *pel_interrupt_cancellable (const PelInterrupt *interrupt);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelInterrupt, pel_interrupt_free)
