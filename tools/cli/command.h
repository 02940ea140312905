/* What the programs and their subcommands share: options, help and loading a config. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "control/params/settings.h"
#include "dsp/base/job.h"

typedef struct {
    const char *name;  /* the long form, without its dashes */
    char letter;       /* the short form, or 0 */
    const char *value; /* what help calls its value, or NULL for a flag */
    const char *help;
} sz_option;

typedef struct sz_arguments sz_arguments;

typedef struct {
    const char *name;
    const char *usage;        /* what follows the name: "CONF -o DIR" */
    const char *summary;      /* one line */
    const char *description;  /* more for --help and the man page, or NULL */
    const sz_option *options; /* ends with a NULL name; may be NULL. --help is always there. */
    bool takes_config;        /* the first operand is CONF, and --set is accepted */
    bool warns_of_unused;     /* itself, since it changes the settings; otherwise loading does */
    int min_operands, max_operands; /* besides CONF; -1 for any number */
    /* The caller prints the error, and exits with the status. */
    sz_status (*run)(const sz_arguments *arguments, sz_error *error);
} sz_command;

/* The subcommands of soundzone; ends with NULL. */
extern const sz_command *const sz_commands[];

/* Where the example configs and the manual are installed. */
extern const char sz_examples_folder[], sz_manual_folder[];

/* Parses argv from argv[1], answers --help and --version, runs the command and prints any error
 * after `program`, such as "soundzone design". Returns the exit status. */
int sz_command_main(const sz_command *command, const char *program, int argc, char **argv);

/* What main returns: a failure too if standard output could not be written. */
int sz_exit_status(const char *program, sz_status status);

/* Operands after CONF. A negative number is an operand, not an option. */
int sz_operand_count(const sz_arguments *arguments);
const char *sz_operand(const sz_arguments *arguments, int index);
const char *sz_config_path(const sz_arguments *arguments);

bool sz_option_given(const sz_arguments *arguments, const char *name);
/* The last value given, or `fallback`. */
const char *sz_option_text(const sz_arguments *arguments, const char *name, const char *fallback);
/* Each value of a repeated option in turn; NULL past the last. */
const char *sz_option_nth(const sz_arguments *arguments, const char *name, int index);
/* These leave *value alone when the option is absent, and refuse what is out of range. */
sz_status sz_option_number(const sz_arguments *arguments, const char *name, double min, double max,
                           double *value, sz_error *error);
sz_status sz_option_integer(const sz_arguments *arguments, const char *name, int min, int max,
                            int *value, sz_error *error);

/* Reads CONF, applies each --set, loads any measured responses and checks the whole. */
sz_status sz_load(const sz_arguments *arguments, sz_settings **settings, sz_error *error);
/* The same for any config, with the values of the repeated option `set_option` on top. */
sz_status sz_load_from(const sz_arguments *arguments, const char *path, const char *set_option,
                       sz_settings **settings, sz_error *error);
/* Only reads CONF and applies each --set, for work that comes before the responses exist. */
sz_status sz_load_unchecked(const sz_arguments *arguments, sz_settings **settings, sz_error *error);
/* Frees loaded settings and their responses. Accepts NULL. */
void sz_unload(sz_settings *settings);

/* Prints a warning for each of `keys` that has no effect in these settings. */
void sz_warn_of_unused(const sz_key_set *keys, const sz_settings *settings);

/* A job that spreads over all cores, for the main thread. */
const sz_job *sz_command_job(const sz_arguments *arguments);
