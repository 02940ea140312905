/* Prints a man page, or docs/keys.md, from the tables of commands and parameters. */
#include <stdio.h>
#include <string.h>

#include "control/params/param.h"
#include "tools/cli/arguments.h"
#include "tools/daemon/daemon.h"

static void print_escaped(const char *text, size_t length)
{
    fputs("\\&", stdout);
    for (const char *c = text; c < text + length; c++) {
        if (*c == '\\' || *c == '-')
            fputs(*c == '-' ? "\\-" : "\\e", stdout);
        else
            putchar(*c);
    }
    putchar('\n');
}

/* A blank line starts a paragraph, and an indented one is an example. */
static void print_text(const char *text)
{
    while (*text) {
        const size_t length = strcspn(text, "\n");
        fputs(!length ? ".sp\n" : text[0] == ' ' ? ".nf\n" : "", stdout);
        if (length)
            print_escaped(text, length);
        fputs(text[0] == ' ' ? ".fi\n" : "", stdout);
        text += length + (text[length] != '\0');
    }
}

static void print_heading(const char *name, int section, const char *summary)
{
    printf(".TH %s %d \"\" \"soundzone " SZ_VERSION "\"\n.SH NAME\n%s \\- %s\n", name, section,
           name, summary);
}

static void print_options(const sz_command *command)
{
    for (int i = 0; sz_command_option(command, i); i++) {
        const sz_option *option = sz_command_option(command, i);
        if (!strcmp(option->name, "help"))
            break;
        puts(".TP");
        if (option->letter)
            printf("\\fB\\-%c\\fR, ", option->letter);
        printf("\\fB\\-\\-%s\\fR \\fI%s\\fR\n", option->name, option->value ? option->value : "");
        print_text(option->help);
    }
}

static void print_files(void)
{
    puts(".SH FILES\n.TP");
    print_text(sz_examples_folder);
    puts("Example configs. Start from a copy of lab.conf.\n.TP");
    print_text(sz_manual_folder);
    puts("The manual.");
}

static void print_ending(const char *others)
{
    printf(".SH EXIT STATUS\n0 when done, 1 after a failure while running, and 2 for bad usage or "
           "bad input.\n");
    print_files();
    printf(".SH SEE ALSO\n%s, \\fBsoundzone.conf\\fR(5)\n", others);
}

static void print_soundzone(void)
{
    print_heading("soundzone", 1, "design, judge and measure personal sound zones");
    puts(".SH SYNOPSIS\n\\fBsoundzone\\fR \\fICOMMAND\\fR [\\fIARGUMENT\\fR]...\n"
         ".SH DESCRIPTION\nEvery command also takes \\fB\\-\\-help\\fR and "
         "\\fB\\-\\-version\\fR.\n.SH COMMANDS");
    for (const sz_command *const *command = sz_commands; *command; command++) {
        printf(".SS %s: %s\n\\fBsoundzone %s\\fR\n", (*command)->name, (*command)->summary,
               (*command)->name);
        print_text((*command)->usage);
        if ((*command)->description) {
            puts(".PP");
            print_text((*command)->description);
        }
        print_options(*command);
    }
    print_ending("\\fBsoundzoned\\fR(1)");
}

static void print_soundzoned(void)
{
    print_heading("soundzoned", 1, sz_command_daemon.summary);
    puts(".SH SYNOPSIS\n\\fBsoundzoned\\fR");
    print_text(sz_command_daemon.usage);
    puts(".SH DESCRIPTION");
    print_text(sz_command_daemon.description);
    puts(".SH OPTIONS");
    print_options(&sz_command_daemon);
    print_ending("\\fBsoundzone\\fR(1)");
}

static const char *text_of(const cJSON *row, const char *field)
{
    return cJSON_GetStringValue(cJSON_GetObjectItem(row, field));
}

typedef void (*key_printer)(const cJSON *row, const char *initial, const char *change);

static void print_keys(key_printer print)
{
    cJSON *rows = sz_params_describe();
    for (const cJSON *row = rows ? rows->child : NULL; row; row = row->next) {
        if (strstr(text_of(row, "key"), ">.design.") || strstr(text_of(row, "key"), ">.tolerance."))
            continue;
        char *initial = cJSON_PrintUnformatted(cJSON_GetObjectItem(row, "default"));
        print(row, initial,
              cJSON_IsTrue(cJSON_GetObjectItem(row, "live"))     ? "live"
              : cJSON_IsTrue(cJSON_GetObjectItem(row, "reload")) ? "reload"
                                                                 : "restart");
        cJSON_free(initial);
    }
    cJSON_Delete(rows);
}

static void print_man_key(const cJSON *row, const char *initial, const char *change)
{
    printf(".TP\n\\fB%s\\fR%s%s (%s)\n", text_of(row, "key"), initial ? " = " : "",
           initial ? initial : "", change);
    print_text(text_of(row, "help"));
    puts("Takes");
    print_text(text_of(row, "allowed"));
}

static void print_cell(const char *text)
{
    for (putchar(' '); *text; text++)
        printf("%s%c", strchr("<|*", *text) ? "\\" : "", *text);
    fputs(" |", stdout);
}

static void print_markdown_key(const cJSON *row, const char *initial, const char *change)
{
    const char *tick = initial ? "`" : "";
    printf("| `%s` | %s%s%s |", text_of(row, "key"), tick, initial ? initial : "", tick);
    print_cell(text_of(row, "help"));
    print_cell(text_of(row, "allowed"));
    printf(" %s |\n", change);
}

static const char about_keys[] =
    "A dot stands for a group: design.xi is written design = { xi = 0.5; };. Only array and zones "
    "are required.\n"
    "A zone may hold its own design group, with any of its keys but taps and delay.\n"
    "A \"live\" key can change over OSC, a \"reload\" key on SIGHUP, and the others need a "
    "restart.\n";

int main(int argc, char **argv)
{
    const char *page = argc == 2 ? argv[1] : "";
    if (!strcmp(page, "soundzone.1")) {
        print_soundzone();
    } else if (!strcmp(page, "soundzoned.1")) {
        print_soundzoned();
    } else if (!strcmp(page, "soundzone.conf.5")) {
        print_heading("soundzone.conf", 5, "the config of soundzone and soundzoned");
        printf(".SH DESCRIPTION\nThe syntax is libconfig's. Units are metres, hertz and "
               "decibels.\n%s.SH KEYS\n",
               about_keys);
        print_keys(print_man_key);
        print_files();
        puts(".SH SEE ALSO\n\\fBsoundzone\\fR(1), \\fBsoundzoned\\fR(1)");
    } else if (!strcmp(page, "keys.md")) {
        printf("<!-- Made from the parameter table: build/tools/manual/manual keys.md > "
               "docs/keys.md -->\n"
               "# Config keys\n\n%s[Config](config.md) describes the syntax.\n\n"
               "| Key | Default | Meaning | Takes | Changes by |\n|---|---|---|---|---|\n",
               about_keys);
        print_keys(print_markdown_key);
    } else {
        fputs("usage: manual soundzone.1 | soundzoned.1 | soundzone.conf.5 | keys.md\n", stderr);
        return SZ_BAD_INPUT;
    }
    return sz_exit_status("manual", SZ_OK);
}
