#include "devices/links/detect.h"
#include "devices/threads.h"
#include "tests/support/peer.h"
#include "tests/support/sandbox.h"

#define MAX_JOBS 16
#define MAX_TRIES 3

typedef struct {
  TestPeer *peer;
  const char *address;
  PelInterrupt *interrupt;
  pthread_t thread;
  PelDetection found;
  GError *error;
  _Atomic bool is_done;
} Job;

/* On an overloaded machine the emulator may sleep through a greeting, so a search that finds
 * nothing is repeated. One that finds the wrong thing is not. */
static void *
detect (void *data)
{
  Job *job = data;
  for (int i = 0; i < MAX_TRIES; i++) {
    g_clear_error (&job->error);
    pel_detect (job->address, job->interrupt, &job->found, &job->error);
    if (!g_error_matches (job->error, PEL_LINK_ERROR, PEL_LINK_ERROR_UNRECOGNISED))
      break;
  }
  job->is_done = true;
  return NULL;
}

static void
start (Job *job, TestPeer *peer, const char *address)
{
  job->peer = peer;
  job->address = address;
  job->thread = pel_thread_start ("detect", detect, job);
}

static void
finish (Job *jobs, size_t count)
{
  for (size_t waited = 0; waited < count; waited++) {
    while (!jobs[waited].is_done)
      for (size_t i = 0; i < count; i++)
        if (!jobs[i].is_done)
          test_peer_step (jobs[i].peer);
    pthread_join (jobs[waited].thread, NULL);
  }
}

static void
test_every_protocol (void)
{
  Job jobs[MAX_JOBS] = { 0 };
  size_t count = 0;
  for (const PelProtocol *protocol; (protocol = pel_protocol_at (count)) != NULL; count++) {
    g_assert_cmpuint (count, <, MAX_JOBS);
    TestPeer *peer = test_peer_new (protocol->default_baud != 0 ? NULL : "udp");
    test_peer_emulate (peer, protocol->name);
    start (&jobs[count], peer, peer->address);
  }
  finish (jobs, count);
  for (size_t i = 0; i < count; i++) {
    g_test_message ("%s: %u bytes of greetings", pel_protocol_at (i)->name,
                    jobs[i].peer->received->len);
    g_assert_no_error (jobs[i].error);
    g_assert_cmpstr (jobs[i].found.protocol->name, ==, pel_protocol_at (i)->name);
    g_assert_cmpint (jobs[i].found.baud, ==, pel_protocol_at (i)->default_baud);
    test_peer_free (jobs[i].peer);
  }
}

static void
test_baud (void)
{
  g_autoptr (TestSandbox) sandbox = test_sandbox_enter ();
  if (sandbox == NULL)
    return;
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  peer->speed = B57600;
  test_peer_emulate (peer, "mavlink");
  test_sandbox_plug (sandbox, peer->address);
  Job job = { 0 };
  start (&job, peer, TEST_SANDBOX_ALIAS);
  finish (&job, 1);
  g_assert_no_error (job.error);
  g_assert_cmpstr (job.found.protocol->name, ==, "mavlink");
  g_assert_cmpint (job.found.baud, ==, 57600);
}

static void
test_cancel (void)
{
  g_autoptr (TestPeer) peer = test_peer_new (NULL);
  g_autoptr (PelInterrupt) interrupt = pel_interrupt_new ();
  Job job = { .interrupt = interrupt };
  pel_interrupt_raise (interrupt);
  start (&job, peer, peer->address);
  finish (&job, 1);
  g_assert_error (job.error, PEL_LINK_ERROR, PEL_LINK_ERROR_CANCELLED);
  g_error_free (job.error);
  test_peer_step (peer);
  g_assert_cmpuint (peer->received->len, ==, 0); /* it listens before it talks */
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/detect/baud", test_baud);
  g_test_add_func ("/detect/cancel", test_cancel);
  g_test_add_func ("/detect/every-protocol", test_every_protocol);
  return g_test_run ();
}
