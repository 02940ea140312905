#include "tools/cli/command.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "control/params/nearest.h"
#include "control/params/unused.h"
#include "dsp/base/memory.h"
#include "tools/cli/arguments.h"

const sz_option *sz_command_option(const sz_command *command, int index)
{
    static const sz_option common[] = {
        {"set", 0, "KEY=VALUE", "override a key of CONF, such as design.xi=0.5; may be repeated"},
        {"help", 'h', NULL, "print this help"},
        {"version", 0, NULL, "print the version"},
    };
    for (const sz_option *option = command->options; option && option->name; option++)
        if (index-- == 0)
            return option;
    index += !command->takes_config;
    return index < SZ_COUNT(common) ? &common[index] : NULL;
}

static sz_status find_option(const sz_command *command, const char *word, const sz_option **option,
                             sz_error *error)
{
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word + 2, "="), word + 2);
    sz_nearest nearest = {0};
    for (int i = 0; (*option = sz_command_option(command, i)); i++) {
        if (word[1] == '-' ? !strcmp(name, (*option)->name) : word[1] == (*option)->letter)
            return SZ_OK;
        sz_nearest_offer(&nearest, name, (*option)->name);
    }
    if (word[1] == '-' && nearest.close)
        return sz_refuse(error, "unknown option %s; did you mean --%s?", word, nearest.best);
    return sz_refuse(error, "unknown option %s", word);
}

static bool is_option(const char *word)
{
    char *end;
    strtod(word, &end);
    return word[0] == '-' && word[1] && end == word;
}

static sz_status parse(sz_arguments *arguments, int argc, char **argv, sz_error *error)
{
    bool options_ended = false;
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        if (!options_ended && !strcmp(word, "--")) {
            options_ended = true;
            continue;
        }
        sz_argument *next = &arguments->given[arguments->count++];
        next->value = word;
        if (options_ended || !is_option(word))
            continue;
        const sz_status status = find_option(arguments->command, word, &next->option, error);
        if (status)
            return status;
        const char *equals = strchr(word, '=');
        const char *joined =
            word[1] == '-' ? (equals ? equals + 1 : NULL) : (word[2] ? word + 2 : NULL);
        if (!next->option->value && joined)
            return sz_refuse(error, "--%s takes no value", next->option->name);
        if (next->option->value && !joined && i + 1 == argc)
            return sz_refuse(error, "%s needs %s", word, next->option->value);
        if (next->option->value)
            next->value = joined ? joined : argv[++i];
    }
    return SZ_OK;
}

/* A NULL name stands for the operands. */
static const char *nth(const sz_arguments *arguments, const char *name, int index)
{
    for (int i = 0; i < arguments->count; i++) {
        const sz_option *option = arguments->given[i].option;
        if ((name ? option && !strcmp(option->name, name) : !option) && index-- == 0)
            return arguments->given[i].value;
    }
    return NULL;
}

static sz_status check_operands(const sz_arguments *arguments, sz_error *error)
{
    const sz_command *command = arguments->command;
    const int count = sz_operand_count(arguments);
    if (command->takes_config && !sz_config_path(arguments))
        return sz_refuse(error, "the config file is missing");
    if (count < command->min_operands)
        return sz_refuse(error, "too few arguments");
    if (command->max_operands >= 0 && count > command->max_operands)
        return sz_refuse(error, "unexpected argument \"%s\"",
                         sz_operand(arguments, command->max_operands));
    return SZ_OK;
}

static sz_status run(sz_arguments *arguments, const char *program, int argc, char **argv)
{
    sz_error error = {"failed"};
    sz_status status = parse(arguments, argc, argv, &error);
    if (sz_option_given(arguments, "help")) {
        sz_command_help(arguments->command, program);
        return SZ_OK;
    }
    if (sz_option_given(arguments, "version")) {
        printf("%.*s %s\n", (int)strcspn(program, " "), program, SZ_VERSION);
        return SZ_OK;
    }
    if (status || check_operands(arguments, &error)) {
        fprintf(stderr, "%s: %s\nusage: %s %s (--help says more)\n", program, error.text, program,
                arguments->command->usage);
        return SZ_BAD_INPUT;
    }
    status = arguments->command->run(arguments, &error);
    if (status)
        fprintf(stderr, "%s: %s\n", program, error.text);
    return status;
}

/* Otherwise the next file that is opened would take a closed stream's place, and get its text. */
static void hold_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            return;
}

int sz_exit_status(const char *program, sz_status status)
{
    if ((fflush(stdout) || ferror(stdout)) && !status) {
        fprintf(stderr, "%s: cannot write to standard output\n", program);
        return SZ_FAILED;
    }
    return status == SZ_CANCELLED ? SZ_FAILED : (int)status;
}

int sz_command_main(const sz_command *command, const char *program, int argc, char **argv)
{
    hold_closed_streams();
    sz_command_pool pool = {0};
    sz_arguments arguments = {command, 0, calloc(argc, sizeof *arguments.given), &pool};
    const sz_status status = arguments.given ? run(&arguments, program, argc, argv) : SZ_FAILED;
    sz_workers_free(pool.workers);
    free(arguments.given);
    return sz_exit_status(program, status);
}

int sz_operand_count(const sz_arguments *arguments)
{
    int count = 0;
    while (sz_operand(arguments, count))
        count++;
    return count;
}

const char *sz_operand(const sz_arguments *arguments, int index)
{
    return nth(arguments, NULL, index + arguments->command->takes_config);
}

const char *sz_config_path(const sz_arguments *arguments)
{
    return nth(arguments, NULL, 0);
}

const char *sz_option_nth(const sz_arguments *arguments, const char *name, int index)
{
    return nth(arguments, name, index);
}

bool sz_option_given(const sz_arguments *arguments, const char *name)
{
    return nth(arguments, name, 0);
}

const char *sz_option_text(const sz_arguments *arguments, const char *name, const char *fallback)
{
    for (int i = 0; nth(arguments, name, i); i++)
        fallback = nth(arguments, name, i);
    return fallback;
}

static sz_status read_number(const sz_arguments *arguments, const char *name, double min,
                             double max, bool whole, double *value, sz_error *error)
{
    const char *text = sz_option_text(arguments, name, NULL);
    if (!text)
        return SZ_OK;
    char *end;
    const double number = strtod(text, &end);
    if (end == text || *end || !(number >= min && number <= max) ||
        (whole && number != floor(number)))
        return sz_refuse(error, "--%s must be a %snumber from %.10g to %.10g, not \"%s\"", name,
                         whole ? "whole " : "", min, max, text);
    *value = number;
    return SZ_OK;
}

sz_status sz_option_number(const sz_arguments *arguments, const char *name, double min, double max,
                           double *value, sz_error *error)
{
    return read_number(arguments, name, min, max, false, value, error);
}

sz_status sz_option_integer(const sz_arguments *arguments, const char *name, int min, int max,
                            int *value, sz_error *error)
{
    double number = *value;
    const sz_status status = read_number(arguments, name, min, max, true, &number, error);
    *value = (int)number;
    return status;
}

static void print_warning(const char *text)
{
    fprintf(stderr, "warning: %s\n", text);
}

void sz_warn_of_unused(const sz_key_set *keys, const sz_settings *settings)
{
    sz_keys_warn_unused(keys, settings, print_warning);
}

const sz_job *sz_command_job(const sz_arguments *arguments)
{
    sz_command_pool *pool = arguments->pool;
    if (!pool->workers) {
        pool->workers = sz_workers_new(0);
        pool->job = sz_workers_job(pool->workers);
    }
    return &pool->job;
}
