/* soundzone: hands the command line to one of its subcommands. */
#include <stdio.h>
#include <string.h>

#include "control/params/nearest.h"
#include "dsp/base/blas.h"
#include "tools/cli/command.h"

static void print_help(FILE *out)
{
    fputs("usage: soundzone COMMAND [ARGUMENT]...\n\n"
          "Designs, judges and measures personal sound zones, and talks to soundzoned.\n\n"
          "Commands:\n",
          out);
    for (const sz_command *const *command = sz_commands; *command; command++)
        fprintf(out, "  %-12s %s\n", (*command)->name, (*command)->summary);
    fputs("\n\"soundzone COMMAND --help\" describes one, and --version prints the version.\n"
          "Exit status: 0 done, 1 failed while running, 2 bad usage or bad input.\n",
          out);
    fprintf(out, "\nExample configs are in %s,\nand the manual is in %s.\n", sz_examples_folder,
            sz_manual_folder);
}

static int run(const char *name, int argc, char **argv)
{
    sz_nearest nearest = {0};
    for (const sz_command *const *command = sz_commands; *command; command++) {
        if (!strcmp(name, (*command)->name)) {
            char program[64];
            snprintf(program, sizeof program, "soundzone %s", name);
            return sz_command_main(*command, program, argc, argv);
        }
        sz_nearest_offer(&nearest, name, (*command)->name);
    }
    if (nearest.close)
        fprintf(stderr, "soundzone: unknown command \"%s\"; did you mean %s?\n", name,
                nearest.best);
    else
        fprintf(stderr, "soundzone: unknown command \"%s\"; --help lists them\n", name);
    return SZ_BAD_INPUT;
}

int main(int argc, char **argv)
{
    sz_blas_single_thread();
    if (argc < 2) {
        print_help(stderr);
        return SZ_BAD_INPUT;
    }
    if (!strcmp(argv[1], "help") && argc > 2)
        return run(argv[2], 2, (char *[]){argv[2], "--help", NULL});
    if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help")) {
        print_help(stdout);
        return sz_exit_status("soundzone", SZ_OK);
    }
    if (!strcmp(argv[1], "--version")) {
        puts("soundzone " SZ_VERSION);
        return sz_exit_status("soundzone", SZ_OK);
    }
    return run(argv[1], argc - 1, argv + 1);
}
