/* The OSC client behind the subcommands that talk to a running daemon. */
#pragma once

#include <cJSON.h>

#include "tools/cli/command.h"

/* The first rows of such a subcommand's options. */
#define SZ_REMOTE_OPTIONS                                                                          \
    {"host", 0, "HOST", "the daemon's computer (default 127.0.0.1)"},                              \
    {                                                                                              \
        "port", 'p', "PORT", "its osc.port (default 9000)"                                         \
    }

typedef struct {
    int fd;
    char name[300];
} sz_remote;

sz_status sz_remote_open(const sz_arguments *arguments, sz_remote *remote, sz_error *error);
sz_status sz_remote_connect(const char *host, int port, sz_remote *remote, sz_error *error);
void sz_remote_close(const sz_remote *remote);

/* Sends the messages as one bundle, whose replies come here whatever osc.reply_port says. It
 * deletes them. */
sz_status sz_remote_send(const sz_remote *remote, cJSON *const *messages, int count,
                         sz_error *error);

/* The next reply, for the caller to delete. Whenever the daemon is quiet it is asked for its
 * /status, and this fails if it gives none. */
sz_status sz_remote_receive(const sz_remote *remote, cJSON **message, sz_error *error);

/* The object in a /status reply, for the caller to delete; NULL for any other message. */
cJSON *sz_remote_status(const cJSON *message);
