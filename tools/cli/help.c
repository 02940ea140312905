/* The text of --help. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "tools/cli/arguments.h"

enum {
    WIDTH = 80,
    OPTION_COLUMN = 26
};

/* Breaks lines at spaces, and keeps the breaks and indents that the text has. */
static void print_wrapped(const char *text, int indent)
{
    while (*text) {
        int length = (int)strcspn(text, "\n");
        if (length > WIDTH - indent && text[0] != ' ') {
            const char *space = memrchr(text, ' ', WIDTH - indent + 1);
            length = space ? (int)(space - text) : length;
        }
        printf("%.*s\n", length, text);
        text += length + (text[length] != '\0');
        if (*text)
            printf("%*s", indent, "");
    }
}

static void print_option(const sz_option *option)
{
    int column = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
    column += printf("--%s%s%s", option->name, option->value ? " " : "",
                     option->value ? option->value : "");
    if (column + 2 > OPTION_COLUMN) {
        putchar('\n');
        column = 0;
    }
    printf("%*s", OPTION_COLUMN - column, "");
    print_wrapped(option->help, OPTION_COLUMN);
}

void sz_command_help(const sz_command *command, const char *program)
{
    const char *summary = command->summary;
    printf("usage: %s %s\n\n", program, command->usage);
    printf("%c%s%s\n", toupper((unsigned char)summary[0]), summary + 1,
           summary[strlen(summary) - 1] == '.' ? "" : ".");
    if (command->description) {
        putchar('\n');
        print_wrapped(command->description, 0);
    }
    printf("\nOptions:\n");
    for (int i = 0; sz_command_option(command, i); i++)
        print_option(sz_command_option(command, i));
    if (command->takes_config)
        printf("\nExample configs are in %s.\n", sz_examples_folder);
}
