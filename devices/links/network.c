/* UDP and TCP links. */
#include "devices/links/link-private.h"

#include <errno.h>
#include <glib/gi18n.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#define CONNECT_TIMEOUT_MS 3000
#define RECEIVE_BUFFER_BYTES (1 << 20)
#define DEAD_PEER_MS 4000

typedef struct {
  const char *name;
  int socket_type;
  bool listens;
  PelLinkClass class;
} Scheme;

static ssize_t
stream_read (PelLink *link, uint8_t *buffer, size_t size)
{
  return recv (link->fd, buffer, size, 0);
}

static ssize_t
connected_write (PelLink *link, const uint8_t *bytes, size_t size)
{
  return send (link->fd, bytes, size, MSG_NOSIGNAL);
}

/* Neither an empty datagram nor a refused one ends the link. */
static ssize_t
datagram_read (PelLink *link, uint8_t *buffer, size_t size)
{
  struct sockaddr_storage sender;
  socklen_t sender_size = sizeof sender;
  const ssize_t got =
      recvfrom (link->fd, buffer, size, 0, (struct sockaddr *) &sender, &sender_size);
  if (got <= 0) {
    errno = EAGAIN;
    return -1;
  }
  link->peer = sender;
  link->peer_size = sender_size;
  return got;
}

static ssize_t
reply (PelLink *link, const uint8_t *bytes, size_t size)
{
  if (link->peer_size == 0)
    return 0;
  return sendto (link->fd, bytes, size, 0, (struct sockaddr *) &link->peer, link->peer_size);
}

static const Scheme schemes[] = {
  { "udp", SOCK_DGRAM, true, { .read = datagram_read, .write = reply } },
  { "udpout", SOCK_DGRAM, false, { .read = datagram_read, .write = connected_write } },
  { "tcp", SOCK_STREAM, false, { .read = stream_read, .write = connected_write } },
};

/* The caller frees `host`, even on failure. */
static const Scheme *
parse (const char *address, char **host, int *port, GError **error)
{
  g_autofree char *name = NULL, *user = NULL, *path = NULL, *query = NULL, *fragment = NULL;
  if (g_uri_split (address, G_URI_FLAGS_NONE, &name, &user, host, port, &path, &query, &fragment,
                   NULL)
      && name != NULL && *host != NULL && **host != '\0' && *port > 0 && user == NULL
      && query == NULL && fragment == NULL && strlen (path) <= 1)
    for (size_t i = 0; i < G_N_ELEMENTS (schemes); i++)
      if (g_str_equal (name, schemes[i].name))
        return &schemes[i];
  pel_link_fail (error, PEL_LINK_ERROR_CONFIG, address,
                 _ ("This is not an address. Write udp://HOST:PORT to listen there, "
                    "udpout://HOST:PORT to send there, or tcp://HOST:PORT."));
  return NULL;
}

bool
pel_network_check (const char *address, GError **error)
{
  g_autofree char *host = NULL;
  int port;
  return parse (address, &host, &port, error) != NULL;
}

static int
finish_connecting (PelLink *link)
{
  int code = ETIMEDOUT;
  socklen_t size = sizeof code;
  if (pel_interrupt_wait (link->interrupt, link->fd, POLLOUT, CONNECT_TIMEOUT_MS) != 0)
    getsockopt (link->fd, SOL_SOCKET, SO_ERROR, &code, &size);
  return code;
}

static void
set_option (int fd, int level, int name, int value)
{
  setsockopt (fd, level, name, &value, sizeof value);
}

/* Returns an errno code, or 0. */
static int
open_socket (PelLink *link, const Scheme *scheme, GInetAddress *host, int port)
{
  g_autoptr (GSocketAddress) address = g_inet_socket_address_new (host, (guint16) port);
  struct sockaddr_storage native;
  const socklen_t size = (socklen_t) g_socket_address_get_native_size (address);
  if (!g_socket_address_to_native (address, &native, sizeof native, NULL))
    return EAFNOSUPPORT;

  if (link->fd >= 0)
    close (link->fd);
  link->fd = socket (native.ss_family, scheme->socket_type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (link->fd < 0)
    return errno;
  if (scheme->socket_type == SOCK_STREAM) {
    /* A peer that lost power says nothing: find out by asking. */
    set_option (link->fd, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option (link->fd, IPPROTO_TCP, TCP_KEEPIDLE, 1);
    set_option (link->fd, IPPROTO_TCP, TCP_KEEPINTVL, 1);
    set_option (link->fd, IPPROTO_TCP, TCP_USER_TIMEOUT, DEAD_PEER_MS);
    set_option (link->fd, IPPROTO_TCP, TCP_NODELAY, 1);
  } else {
    set_option (link->fd, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER_BYTES);
  }
  if (scheme->listens)
    return bind (link->fd, (struct sockaddr *) &native, size) == 0 ? 0 : errno;
  if (connect (link->fd, (struct sockaddr *) &native, size) == 0)
    return 0;
  return errno == EINPROGRESS ? finish_connecting (link) : errno;
}

static bool
fail_open (const PelLink *link, int code, GError **error)
{
  switch (code) {
  case EADDRINUSE:
    return pel_link_fail (error, PEL_LINK_ERROR_BUSY, link->address,
                          _ ("The port is in use. Close the other program, such as a ground "
                             "station, or choose another port number."));
  case EACCES:
  case EPERM:
    return pel_link_fail (error, PEL_LINK_ERROR_DENIED, link->address,
                          _ ("Permission denied. Use a port number above 1023, and check the "
                             "firewall."));
  case EADDRNOTAVAIL:
    return pel_link_fail (error, PEL_LINK_ERROR_ABSENT, link->address,
                          _ ("This computer has no such address. Connect its network, or write "
                             "udpout:// to reach another computer."));
  default:
    return pel_link_fail (error, PEL_LINK_ERROR_ABSENT, link->address,
                          _ ("Cannot connect: %s. Check the address, and that the device is on."),
                          g_strerror (code));
  }
}

/* Devices seldom speak IPv6, and UDP cannot tell that it chose wrongly. */
static int
compare_families (const void *a, const void *b)
{
  return (int) g_inet_address_get_family ((GInetAddress *) a)
         - (int) g_inet_address_get_family ((GInetAddress *) b);
}

static GList *
resolve (const char *host, const PelInterrupt *interrupt)
{
  GInetAddress *literal = g_inet_address_new_from_string (host);
  if (literal != NULL)
    return g_list_append (NULL, literal);
  g_autoptr (GResolver) resolver = g_resolver_get_default ();
  return g_list_sort (
      g_resolver_lookup_by_name (resolver, host, pel_interrupt_cancellable (interrupt), NULL),
      compare_families);
}

bool
pel_network_open (PelLink *link, const char *address, GError **error)
{
  g_autofree char *host = NULL;
  int port;
  const Scheme *scheme = parse (address, &host, &port, error);
  if (scheme == NULL)
    return false;
  link->class = &scheme->class;

  g_autolist (GInetAddress) candidates = resolve (host, link->interrupt);
  int code = 0;
  for (const GList *item = candidates; item != NULL; item = item->next) {
    code = open_socket (link, scheme, item->data, port);
    if (code == 0)
      return true;
    if (scheme->listens)
      break;
  }
  if (pel_interrupt_is_raised (link->interrupt))
    return pel_link_fail (error, PEL_LINK_ERROR_CANCELLED, address, _ ("Cancelled."));
  if (candidates == NULL)
    return pel_link_fail (error, PEL_LINK_ERROR_ABSENT, address,
                          _ ("The host's name is unknown. Check it, or give its IP address."));
  return fail_open (link, code, error);
}
