/* Prints the bash completion: the tables of commands and parameters, then the script that is named
 * as the argument, which reads them. */
#include <stdio.h>
#include <stdlib.h>

#include "control/params/param.h"
#include "formats/text/encoding.h"
#include "tools/cli/arguments.h"
#include "tools/daemon/daemon.h"

static void print_command(const sz_command *command, const char *name)
{
    const sz_option *option;
    printf("_soundzone_options[%s]='", name);
    for (int i = 0; (option = sz_command_option(command, i)); i++)
        printf(" --%s", option->name);
    puts("'");
    for (int i = 0; (option = sz_command_option(command, i)); i++) {
        if (option->value)
            printf("_soundzone_takes['%s --%s']='%s'\n", name, option->name, option->value);
        if (option->value && option->letter)
            printf("_soundzone_takes['%s -%c']='%s'\n", name, option->letter, option->value);
    }
}

static void print_key(const char *owner, const sz_section *section, const sz_param *param)
{
    printf("_soundzone_values['%s%s%s%s']='%s", owner, section->prefix,
           section->prefix[0] ? "." : "", param->key,
           param->type == SZ_PARAM_BOOL ? "true false" : "");
    for (int i = 0; param->choice && param->choice(i); i++)
        printf(" %s", param->choice(i));
    puts("'");
}

int main(int argc, char **argv)
{
    char *script = NULL;
    sz_error error = {"usage: completion completion.bash"};
    if (argc != 2 || sz_text_read(argv[1], &script, &error)) {
        fprintf(stderr, "%s\n", error.text);
        return SZ_BAD_INPUT;
    }
    puts("# bash completion for soundzone and soundzoned\n"
         "declare -gA _soundzone_options _soundzone_takes _soundzone_values");
    for (const sz_command *const *command = sz_commands; *command; command++)
        print_command(*command, (*command)->name);
    print_command(&sz_command_daemon, "soundzoned");
    const sz_section *section;
    for (int i = 0; (section = sz_section_at(i)); i++) {
        for (const sz_param *param = section->params; param->key; param++) {
            if (section->per_programme)
                print_key("programmes.<name>.", section, param);
            if (section->per_zone || !section->per_programme)
                print_key(section->per_zone ? "zones.<name>." : "", section, param);
        }
    }
    fputs(script, stdout);
    free(script);
    return sz_exit_status("completion", SZ_OK);
}
