/* A parsed command line, for the files of this folder. */
#pragma once

#include "dsp/base/workers.h"
#include "tools/cli/command.h"

/* An option and its value, or with no option an operand. */
typedef struct {
    const sz_option *option;
    const char *value;
} sz_argument;

/* Started by the first command that asks for it. */
typedef struct {
    sz_workers *workers;
    sz_job job;
} sz_command_pool;

struct sz_arguments {
    const sz_command *command;
    int count;
    sz_argument *given;
    sz_command_pool *pool;
};

/* The command's own options, then the common ones; NULL past the last. */
const sz_option *sz_command_option(const sz_command *command, int index);

void sz_command_help(const sz_command *command, const char *program);
