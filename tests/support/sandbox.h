/* A USB serial adapter that exists only for processes started in umockdev's sandbox, where
 * libserialport takes it for real. Its far end is any pseudo-terminal. Samples are dated back by
 * their time on the wire, so give it a baud rate that could carry them, such as 921600. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define TEST_SANDBOX_ALIAS "/dev/serial/by-id/usb-Pelorus_Test_Adapter-if00-port0"

typedef struct TestSandbox TestSandbox;

/* Starts unplugged. Where umockdev is absent, marks the test as skipped and returns NULL. */
TestSandbox *test_sandbox_new (void);
void test_sandbox_free (TestSandbox *sandbox);
/* This process's environment, with what puts a child in the sandbox. Free it with g_strfreev. */
char **test_sandbox_environ (const TestSandbox *sandbox);
/* /dev/ttyUSB0; or a later one, if this machine really has that. */
const char *test_sandbox_port (const TestSandbox *sandbox);
/* `terminal` is a pseudo-terminal's path, or a link to it. Plugging again replaces it. */
void test_sandbox_plug (TestSandbox *sandbox, const char *terminal);
/* The port vanishes. To end a connection too, close the pseudo-terminal. */
void test_sandbox_unplug (TestSandbox *sandbox);
/* Whether libserialport has opened the port. */
bool test_sandbox_was_opened (const TestSandbox *sandbox);
/* Writes a file, or makes a symbolic link, at a path such as "sys/class/tty/ttyS0". */
void test_sandbox_write (TestSandbox *sandbox, const char *path, const char *text);
void test_sandbox_link (TestSandbox *sandbox, const char *path, const char *target);

/* For a test that itself runs in a sandbox. In the parent, it runs the test again in a subprocess,
 * asserts that this passed and returns NULL; there, it returns the sandbox. */
TestSandbox *test_sandbox_enter (void);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestSandbox, test_sandbox_free)
