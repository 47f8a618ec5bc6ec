/* Sends packets to a port of this computer's loopback address. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct PelRtpSender PelRtpSender;

/* For port 0 it chooses one that is free. */
PelRtpSender *pel_rtp_sender_new (int port, GError **error);
void pel_rtp_sender_free (PelRtpSender *sender);

/* Where a camera has to listen. */
char *pel_rtp_sender_uri (const PelRtpSender *sender);
/* Whether anyone listens, as an empty datagram tells. */
bool pel_rtp_sender_is_heard (PelRtpSender *sender);
/* Sends an array of GBytes. What cannot be sent is lost, as on a network. */
void pel_rtp_sender_send (PelRtpSender *sender, const GPtrArray *packets);
