#include "devices/virtual/rtp-sender.h"

#include <gio/gio.h>
#include <glib/gi18n-lib.h>
#include <sys/socket.h>

#define LOOPBACK "127.0.0.1"
#define REFUSAL_WAIT_US (5 * G_TIME_SPAN_MILLISECOND)

struct PelRtpSender {
  GSocket *socket;
  int port;
};

static GSocket *
bind_free_port (GError **error)
{
  g_autoptr (GSocketAddress) any_port = g_inet_socket_address_new_from_string (LOOPBACK, 0);
  g_autoptr (GSocket) socket =
      g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, error);
  return socket != NULL && g_socket_bind (socket, any_port, false, error)
             ? g_steal_pointer (&socket)
             : NULL;
}

static bool
find_free_port (int *port, GError **error)
{
  g_autoptr (GSocket) socket = bind_free_port (error);
  g_autoptr (GSocketAddress) address =
      socket != NULL ? g_socket_get_local_address (socket, error) : NULL;
  if (address != NULL)
    *port = g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (address));
  return address != NULL;
}

PelRtpSender *
pel_rtp_sender_new (int port, GError **error)
{
  /* Ours is bound first, so that it cannot take the port chosen for the listener. */
  g_autoptr (GSocket) socket = bind_free_port (error);
  g_autoptr (GSocketAddress) listener = NULL;
  if (socket != NULL && (port > 0 || find_free_port (&port, error)))
    listener = g_inet_socket_address_new_from_string (LOOPBACK, port);
  if (listener == NULL || !g_socket_connect (socket, listener, NULL, error)) {
    g_prefix_error_literal (error, _ ("Cannot send video on the loopback network. "));
    return NULL;
  }
  PelRtpSender *sender = g_new (PelRtpSender, 1);
  *sender = (PelRtpSender){ g_steal_pointer (&socket), port };
  return sender;
}

void
pel_rtp_sender_free (PelRtpSender *sender)
{
  g_object_unref (sender->socket);
  g_free (sender);
}

char *
pel_rtp_sender_uri (const PelRtpSender *sender)
{
  return g_strdup_printf ("rtp://" LOOPBACK ":%d", sender->port);
}

/* Also clears it: the kernel would fail the next send in its place. */
static bool
was_refused (PelRtpSender *sender)
{
  int code = 0;
  return !g_socket_get_option (sender->socket, SOL_SOCKET, SO_ERROR, &code, NULL) || code != 0;
}

bool
pel_rtp_sender_is_heard (PelRtpSender *sender)
{
  if (send (g_socket_get_fd (sender->socket), "", 0, MSG_DONTWAIT) != 0)
    return false;
  g_socket_condition_timed_wait (sender->socket, G_IO_ERR, REFUSAL_WAIT_US, NULL, NULL);
  return !was_refused (sender);
}

void
pel_rtp_sender_send (PelRtpSender *sender, const GPtrArray *packets)
{
  was_refused (sender);
  for (guint i = 0; i < packets->len; i++) {
    size_t size;
    const void *bytes = g_bytes_get_data (packets->pdata[i], &size);
    if (send (g_socket_get_fd (sender->socket), bytes, size, MSG_DONTWAIT) < 0)
      return;
  }
}
